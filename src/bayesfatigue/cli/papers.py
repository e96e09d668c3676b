"""`bayesfatigue validate papers`: the papers' numbers beside ours."""

import json
from collections import Counter
from dataclasses import asdict
from itertools import groupby
from typing import TYPE_CHECKING

import typer

from bayesfatigue.cli.notch import Json

if TYPE_CHECKING:
    from bayesfatigue.validation.papers.record import Comparison
    from bayesfatigue.validation.papers.skew_map import Cell


def papers(as_json: Json = False) -> None:
    """Recompute every checkable number of the five papers. Exit 1 if any differs."""
    from bayesfatigue.validation.papers import all_records
    from bayesfatigue.validation.papers.record import DIFFERS
    from bayesfatigue.validation.papers.skew_map import skew_map

    records, cells = all_records(), skew_map()
    if as_json:
        found = {"records": records, "skew_normal_map": cells}
        print(json.dumps(found, default=asdict, indent=2, allow_nan=False))
    else:
        _show_records(records)
        _show_map(cells)
        counts = Counter(record.verdict for record in records)
        print(f"\n{len(records)} numbers. " + "; ".join(f"{k}: {n}" for k, n in counts.items()))
    if any(record.verdict == DIFFERS for record in records):
        raise typer.Exit(1)


def _show_records(records: "list[Comparison]") -> None:
    width = max(len(record.quantity) for record in records)
    for source, group in groupby(records, lambda record: record.source):
        print(f"\n{source:<{width + 2}} {'printed':>10} {'ours':>10}")
        for record in group:
            numbers = (
                f"{'-' if x is None else f'{x:.5g}':>10}" for x in (record.printed, record.ours)
            )
            reason = f": {record.reason}" if record.reason else ""
            print(f"  {record.quantity:<{width}} {' '.join(numbers)}  {record.verdict}{reason}")


def _show_map(cells: "list[Cell]") -> None:
    print(
        "\nSkew-normal against Monte Carlo, in per cent: the largest gap between their\n"
        "distribution functions (- where no skew-normal exists) / the error of the standard\n"
        "deviation. * marks a case outside the papers' stated range."
    )
    for case, block in groupby(cells, lambda cell: cell.case):
        rows = [list(row) for _, row in groupby(block, lambda cell: cell.cv)]
        print(f"\n{case:<18}" + "".join(f"{f'κ = {cell.cv_ratio:g} ':>14}" for cell in rows[0]))
        for row in rows:
            print(f"{f'  Σ = {row[0].cv:g}':<18}" + "".join(f"{_entry(cell):>14}" for cell in row))


def _entry(cell: "Cell") -> str:
    gap = "-" if cell.distance is None else f"{100 * cell.distance:.1f}"
    return f"{gap} / {100 * cell.sd_error:+.1f}{' ' if cell.valid else '*'}"
