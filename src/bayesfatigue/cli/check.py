"""`bayesfatigue check`: a file as it is understood."""

import sys
from typing import Annotated

import typer

from bayesfatigue.cli.reading import Column, LoadRatio, RunoutAt, Sheet, Stress, Where, pairs
from bayesfatigue.errors import InputError


def check(
    data: Annotated[str, typer.Argument(help="A text table, a workbook, or - for standard input.")],
    path: Annotated[
        bool, typer.Option("--path", help="Read a stress path (roles: distance, stress).")
    ] = False,
    column: Column = None,
    where: Where = None,
    sheet: Sheet = None,
    runout_at: RunoutAt = None,
    stress: Stress = None,
    load_ratio: LoadRatio = None,
) -> None:
    """Print the tests as understood, as CSV. Each assumption goes to standard error."""
    from bayesfatigue.data.paths import StressPath, read_path
    from bayesfatigue.data.tests import FatigueTests, read_tests
    from bayesfatigue.data.writing import csv_text

    columns, selection = pairs(column, "--column"), pairs(where, "--where")
    table: FatigueTests | StressPath
    if path:
        if (runout_at, stress, load_ratio) != (None, None, None):
            raise InputError("--runout-at, --stress and --load-ratio do not apply to --path.")
        table = read_path(data, columns=columns, where=selection, sheet=sheet)
        extent = f"{len(table.distance)} points over {table.distance[-1]:g} mm"
    else:
        table = read_tests(
            data,
            columns=columns,
            where=selection,
            sheet=sheet,
            runout_at=runout_at,
            stress=stress,
            load_ratio=load_ratio,
        )
        extent = f"{len(table)} tests, {table.failed.sum()} failed, {table.runout.sum()} ran out"
    # Bytes, because a Windows pipe would use a code page that lacks some specimens' names.
    typer.echo(csv_text(table.rows()).encode(errors="replace"), nl=False)
    print(f"{table.source}: {extent}.", file=sys.stderr)
    for note in table.notes:
        print(f"Note: {note}", file=sys.stderr)
    for warning in table.warnings:
        print(f"Warning: {warning}", file=sys.stderr)
