"""`life`: the life under service loads, from a stored result."""

import contextlib
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any

import typer

from bayesfatigue.cli.reading import Sheet, Where, pairs
from bayesfatigue.cli.run import NOT_CONVERGED
from bayesfatigue.errors import InputError

StoredResult = Annotated[Path, typer.Argument(metavar="DIR/result.nc", help="A saved result.")]
Group = Annotated[str | None, typer.Option(metavar="G", help="One group of a fit with --by.")]
Part = Annotated[str | None, typer.Option(metavar="NAME", help="A part of a notch study.")]
Reliability = Annotated[
    float | None, typer.Option(help="Share of parts that survive [default: the fit's].")
]
Confidence = Annotated[
    float | None, typer.Option(help="Confidence in that share [default: the fit's].")
]


def life(
    result: StoredResult,
    stress: Annotated[
        str | None,
        typer.Option(
            metavar="S",
            help="One stress, in the measure and unit of the fit's answer. Beside --spectrum: "
            "amplitude, range or maximum, where its header does not say.",
        ),
    ] = None,
    spectrum: Annotated[
        str | None, typer.Option(metavar="FILE", help="Blocks of cycles, one in each row.")
    ] = None,
    history: Annotated[
        str | None, typer.Option(metavar="FILE", help="Loads in the order of time.")
    ] = None,
    scale: Annotated[float | None, typer.Option(metavar="X", help="Multiply every load.")] = None,
    damage_sum: Annotated[
        str | None,
        typer.Option(
            metavar="D[,LOG_SD]",
            help="Miner's sum at failure: fixed, or lognormal [default: 0.5,0.55; 1 for --stress].",
        ),
    ] = None,
    rule: Annotated[str, typer.Option(help="curve, elementary, haibach or original.")] = "curve",
    wanted_life: Annotated[
        float | None,
        typer.Option(metavar="N", help="Adds its failure probability and the factor on the loads."),
    ] = None,
    reliability: Reliability = None,
    confidence: Confidence = None,
    group: Group = None,
    load_ratio: Annotated[
        float | None,
        typer.Option(metavar="R", help="Of loads without a mean [default: the design ratio]."),
    ] = None,
    part: Part = None,
    method: Annotated[
        str | None,
        typer.Option(metavar="M", help="A method of a notch study [default: its first]."),
    ] = None,
    column: Annotated[
        list[str] | None,
        typer.Option(
            metavar="ROLE=NAME",
            help="Which column holds what. Roles: stress and time in a history; stress, cycles, "
            "cumulative, mean, minimum and load_ratio in a spectrum. May be repeated.",
        ),
    ] = None,
    where: Where = None,
    sheet: Sheet = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print the answer as JSON.")] = False,
) -> None:
    """Give the life under one stress, a spectrum or a load history."""
    from bayesfatigue.results.storage import to_json
    from bayesfatigue.study.outputs import load

    loaded = load(result / "result.nc" if result.is_dir() else result)
    with heard() as said:
        found = loaded.service_life(
            _number_or_word(stress), spectrum=spectrum, history=history, scale=scale,
            damage_sum=_numbers(damage_sum), rule=rule, wanted_life=wanted_life,
            reliability=reliability, confidence=confidence, group=group, load_ratio=load_ratio,
            part=part, method=method, columns=pairs(column, "--column"),
            where=pairs(where, "--where"), sheet=sheet,
        )  # fmt: skip
    summary = found.summary | {"warnings": said}
    typer.echo(to_json(summary).rstrip() if as_json else "\n".join(found.answer()))
    tell(summary["notes"], said, loaded)


@contextlib.contextmanager
def heard() -> Iterator[list[str]]:
    """Afterwards, the list holds each warning that a question gave."""
    said: list[str] = []
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        yield said
    said += dict.fromkeys(str(one.message) for one in caught if one.category is UserWarning)


def tell(notes: list[str], said: list[str], result: Any) -> None:
    """Ends the command as the fit ended, if that did not converge."""
    of_fit = [text for text in result.warnings if text not in said]
    for label, texts in (("Note", notes), ("Warning", said), ("Warning from the fit", of_fit)):
        for text in texts:
            typer.echo(f"{label}: {text}", err=True)
    if not result.converged:
        raise typer.Exit(NOT_CONVERGED)


def _number_or_word(text: str | None) -> float | str | None:
    try:
        return None if text is None else float(text)
    except ValueError:
        return text


def _numbers(text: str | None) -> tuple | None:
    try:
        return None if text is None else tuple(map(float, text.split(",")))
    except ValueError:
        raise InputError(
            f"--damage-sum {text}: give a number, or a median and a log-sd, as in 0.5,0.55."
        ) from None
