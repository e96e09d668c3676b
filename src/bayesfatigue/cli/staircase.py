"""`staircase` and `next`: the fatigue limit from outcomes, and where to run the next specimen."""

import contextlib
from pathlib import Path
from typing import Annotated

import typer

from bayesfatigue.cli.reading import By, Column, LoadRatio, RunoutAt, Sheet, Stress, Where, pairs
from bayesfatigue.cli.run import NOT_CONVERGED, Material, Output, Seed, fit_and_tell

Reliability = Annotated[float, typer.Option(help="Share of parts that survive.")]
Confidence = Annotated[float, typer.Option(help="Confidence in that share.")]
_TABLE = "A text table, a workbook, or - for standard input."
_HEADER_BYTES = 2000


def staircase(
    data: Annotated[str, typer.Argument(help=_TABLE)],
    output: Output = None,
    cycles: Annotated[
        float | None,
        typer.Option(metavar="N", help="The stopping life, or a shorter one to count outcomes at."),
    ] = None,
    reliability: Reliability = 0.9,
    confidence: Confidence = 0.9,
    by: By = None,
    seed: Seed = None,
    draws: Annotated[int | None, typer.Option(metavar="N", help="In each of four chains.")] = None,
    column: Column = None,
    where: Where = None,
    sheet: Sheet = None,
    runout_at: RunoutAt = None,
    stress: Stress = None,
    load_ratio: LoadRatio = None,
) -> None:
    """The strength at one life from a staircase: posterior, Dixon-Mood and Hück."""
    from bayesfatigue.study.files import default_folder
    from bayesfatigue.study.inputs import Inputs
    from bayesfatigue.study.schema import StaircaseStudy, validated
    from bayesfatigue.study.staircase import StaircaseModel

    keys = {
        "file": data,
        "column": pairs(column, "--column"),
        "where": pairs(where, "--where"),
        "sheet": sheet,
        "runout_at": runout_at,
        "stress": stress,
        "load_ratio": load_ratio,
        "by": by,
        "design": {"reliability": reliability, "confidence": confidence, "cycles": cycles},
        "sampling": {"draws": draws},
    }
    model = StaircaseModel._of_study(validated(StaircaseStudy, keys), Inputs())
    fit_and_tell(model, output or default_folder(data), seed)


def next_specimen(
    data: Annotated[str | None, typer.Argument(help=f"The tests so far. {_TABLE}")] = None,
    cycles: Annotated[
        float | None,
        typer.Option(metavar="N", help="The life to design to [default: the longest tested]."),
    ] = None,
    guess: Annotated[
        float | None,
        typer.Option(metavar="S", help="A guess of the median strength, to start a staircase."),
    ] = None,
    material: Material = None,
    reliability: Reliability = 0.9,
    confidence: Confidence = 0.9,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
    seed: Seed = None,
    column: Column = None,
    where: Where = None,
    sheet: Sheet = None,
    runout_at: RunoutAt = None,
    stress: Stress = None,
    load_ratio: LoadRatio = None,
) -> None:
    """The stress at which the next specimen teaches most, and what more specimens would gain."""
    from dataclasses import asdict

    from bayesfatigue.data.specimens import FatigueTests, read_tests
    from bayesfatigue.results.base import Margin
    from bayesfatigue.results.storage import to_json
    from bayesfatigue.study.schema import Sampler, Study, validated
    from bayesfatigue.study.staircase_next import next_test

    validated(Study, {"stress": stress, "load_ratio": load_ratio})
    margin, seed = Margin(reliability, confidence), validated(Sampler, {"seed": seed}).seed
    if data is None or _has_no_rows(Path(data)):
        tests = FatigueTests.of([], [], measure=stress, load_ratio=load_ratio, unit="")
        cycles = cycles or runout_at
    else:
        tests = read_tests(
            data, columns=pairs(column, "--column"), where=pairs(where, "--where"), sheet=sheet,
            runout_at=runout_at, stress=stress, load_ratio=load_ratio,
        )  # fmt: skip
    found = next_test(tests, margin, cycles, guess, seed, material)
    typer.echo(to_json(asdict(found)).rstrip() if as_json else "\n".join(found.answer()))
    for kind, texts in (("Note", found.notes), ("Warning", found.warnings)):
        for text in texts:
            typer.echo(f"{kind}: {text}", err=True)
    if any(text.startswith("Not converged") for text in found.warnings):
        raise typer.Exit(NOT_CONVERGED)


def _has_no_rows(path: Path) -> bool:
    """An empty file, or one line of names."""
    with contextlib.suppress(OSError, ValueError):
        if path.is_file() and path.stat().st_size < _HEADER_BYTES:
            text = path.read_bytes().strip()
            return len(text.splitlines()) < 2 and not text[:1].isdigit()
    return False
