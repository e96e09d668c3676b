"""`export`: a stored result in the forms that other programs take."""

from pathlib import Path
from typing import Annotated, Any

import typer

from bayesfatigue.cli.flags import with_flags
from bayesfatigue.cli.run import StoredResult, print_findings
from bayesfatigue.errors import InputError
from bayesfatigue.options import CaseOptions, MarginOptions


@with_flags(MarginOptions, defaults=False)
@with_flags(CaseOptions)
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
    **options: Any,
) -> None:
    """Write the Wöhler numbers, the design curve or pyLife's parameters.

    pyLife gets the median curve, unless a method, a reliability or a confidence is given.
    """
    from bayesfatigue.questions.export import exported
    from bayesfatigue.results.loading import read_record
    from bayesfatigue.sn.conditions import Case
    from bayesfatigue.writing import write_file

    record, suffix = read_record(result), output.suffix.lower() if output else ""
    if output and output.resolve() in (result.resolve(), result.resolve() / "result.nc"):
        raise InputError(f"{output}: the export would replace the result. Choose another name.")
    if suffix in (".xlsx", ".xls", ".ods"):
        raise InputError(f"{output}: the export is text, not a workbook. End its name in .csv.")
    levels = options.pop("reliability", None), options.pop("confidence", None)
    margin = None if levels == (None, None) else record.margin.but(*levels)
    found = exported(record, to, Case(options), margin, suffix == ".csv")
    if output:
        typer.echo(f"Written: {write_file(output, found.text)}")
    else:
        typer.echo(found.text, nl=False)
    print_findings(found.findings, record.findings)
