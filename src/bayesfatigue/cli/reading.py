"""The options of every command that reads a table."""

from typing import Annotated

import typer

from bayesfatigue.errors import InputError

Column = Annotated[
    list[str] | None,
    typer.Option(
        "--column",
        metavar="ROLE=NAME",
        help="Which column holds what, such as stress=Sa. Roles: stress, cycles, runout, failure, "
        "defect_size, fga_size, origin, volume, specimen, load_ratio, mean, minimum, count. "
        "May be repeated.",
    ),
]
Where = Annotated[
    list[str] | None,
    typer.Option(
        "--where", metavar="COLUMN=VALUE", help="Use only the rows that match. May be repeated."
    ),
]
Sheet = Annotated[
    str | None,
    typer.Option("--sheet", metavar="NAME", help="The workbook's sheet, by name or number."),
]
RunoutAt = Annotated[
    float | None,
    typer.Option(
        "--runout-at", metavar="N", help="Unmarked tests that reached N cycles are run-outs."
    ),
]
Stress = Annotated[
    str | None,
    typer.Option(
        "--stress",
        metavar="amplitude|range|maximum",
        help="What the stresses are, where the header does not say.",
    ),
]
LoadRatio = Annotated[
    float | None,
    typer.Option("--load-ratio", metavar="R", help="Minimum over maximum stress."),
]
By = Annotated[
    str | None,
    typer.Option(
        "--by",
        metavar="COLUMN",
        help="The column that sorts the tests into groups, such as batches.",
    ),
]


def pairs(entries: list[str] | None, flag: str) -> dict[str, str]:
    """The KEY=VALUE entries of a repeated option."""
    found: dict[str, str] = {}
    for entry in entries or []:
        key, equals, value = (part.strip() for part in entry.partition("="))
        if not (key and equals):
            example = "stress=Sa" if flag.endswith("column") else "batch=A"
            raise InputError(f"{flag} {entry}: write two names joined by '=', such as {example}.")
        if found.setdefault(key, value) != value:
            raise InputError(f"{flag}: '{key}' is given twice. Give it once.")
    return found
