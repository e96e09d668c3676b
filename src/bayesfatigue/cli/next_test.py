"""`next`: where to run the next specimen."""

import contextlib
from pathlib import Path
from typing import Annotated, Any

import typer

from bayesfatigue.cli.flags import with_flags
from bayesfatigue.cli.run import print_findings
from bayesfatigue.options import FitOptions

_HEADER_BYTES = 2000


@with_flags(FitOptions, lambda name, _: name not in ("title", "methods", "replicates"))
def next_specimen(
    data: Annotated[
        str | None,
        typer.Argument(help="The tests so far: a text table, a workbook, or - for standard input."),
    ] = None,
    guess: Annotated[
        float | None,
        typer.Option(metavar="S", help="A guess of the median strength, to start a staircase."),
    ] = None,
    group: Annotated[
        str | None, typer.Option(metavar="G", help="With --by, the next specimen's group.")
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
    **options: Any,
) -> None:
    """The stress at which the next specimen teaches most, and what more specimens would gain."""
    from dataclasses import asdict

    from bayesfatigue.storage.files import to_json
    from bayesfatigue.study.next_test import plan_next_test

    source = None if data is None or _has_no_rows(Path(data)) else data
    found = plan_next_test(source, options, guess, group)
    typer.echo(to_json(asdict(found)).rstrip() if as_json else "\n".join(found.answer()))
    print_findings(found.findings)


def _has_no_rows(path: Path) -> bool:
    """An empty file, or one line of names."""
    with contextlib.suppress(OSError, ValueError):
        if path.is_file() and path.stat().st_size < _HEADER_BYTES:
            text = path.read_bytes().strip()
            return len(text.splitlines()) < 2 and not text[:1].isdigit()
    return False
