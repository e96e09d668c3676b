"""`export`: a stored result in the forms that other programs take."""

from pathlib import Path
from typing import Annotated

import typer

from bayesfatigue.cli.life import Confidence, Group, Part, Reliability, StoredResult, heard, tell
from bayesfatigue.errors import InputError


def export(
    result: StoredResult,
    to: Annotated[
        str,
        typer.Option(
            metavar="pylife|csv|woehler",
            help="pyLife's parameters, a table of the design curve, or the Wöhler numbers.",
        ),
    ],
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="FILE", help="[default: standard output]"),
    ] = None,
    method: Annotated[
        str | None,
        typer.Option(metavar="M", help="Whose design curve. Without it, pylife is the median."),
    ] = None,
    reliability: Reliability = None,
    confidence: Confidence = None,
    group: Group = None,
    load_ratio: Annotated[
        float | None, typer.Option(metavar="R", help="[default: the design ratio]")
    ] = None,
    part: Part = None,
) -> None:
    """Write the Wöhler numbers, the design curve or pyLife's parameters."""
    from bayesfatigue.results.export import Choice, exported
    from bayesfatigue.study.outputs import load
    from bayesfatigue.writing import write_file

    result = result / "result.nc" if result.is_dir() else result
    loaded = load(result)
    if output and output.resolve() == result.resolve():
        raise InputError(f"{output}: the export would replace the result. Choose another name.")
    if output and output.suffix.lower() in (".xlsx", ".xls", ".ods"):
        raise InputError(f"{output}: the export is text, not a workbook. End its name in .csv.")
    choice = Choice(method, reliability, confidence, group, load_ratio, part)
    with heard() as warnings:
        found = exported(loaded, to, choice, bool(output and output.suffix.lower() == ".csv"))
    if output:
        typer.echo(f"Written: {write_file(output, found.text)}")
    else:
        typer.echo(found.text, nl=False)
    tell(found.notes, warnings, loaded)
