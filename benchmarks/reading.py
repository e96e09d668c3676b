"""How the time to read a table grows with its rows."""

import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np
import openpyxl

from bayesfatigue.data.paths import read_path
from bayesfatigue.data.specimens import read_tests
from benchmarks.table import Row
from benchmarks.timing import call, in_turns, with_own_peak

FEW, MANY = 5_000, 50_000


def simulated_tests(count: int) -> list[tuple[float, int, int]]:
    random = np.random.default_rng(1)
    stress = random.uniform(250, 450, count).round(1)
    cycles = np.minimum(1e7, 1e6 * (stress / 320) ** -10 * random.lognormal(0, 0.5, count))
    return [
        (float(level), int(life), int(life == 1e7))
        for level, life in zip(stress, cycles, strict=True)
    ]


def write_clean(path: Path, count: int) -> None:
    rows = (f"{stress},{cycles},{runout}\n" for stress, cycles, runout in simulated_tests(count))
    path.write_text("stress,cycles,runout\n" + "".join(rows))


def write_german(path: Path, count: int) -> None:
    rows = (
        f"P{at};{stress};{cycles:,};{'Durchläufer' if runout else 'Bruch'}\n"
        for at, (stress, cycles, runout) in enumerate(simulated_tests(count))
    )
    body = "".join(rows).translate(str.maketrans(".,", ",."))
    path.write_text("Probe;Spannung [N/mm²];Schwingspielzahl;Ergebnis\n" + body, encoding="cp1252")


def write_workbook(path: Path, count: int) -> None:
    book = openpyxl.Workbook(write_only=True)
    page = book.create_sheet()
    for row in [("stress", "cycles", "runout"), *simulated_tests(count)]:
        page.append(row)
    book.save(path)


def write_path(path: Path, count: int) -> None:
    distance = np.linspace(0, 2, count)
    np.savetxt(path, np.column_stack([distance, 300 / (1 + distance)]), header="distance stress")


def growth() -> Iterator[Row]:
    forms: dict[str, tuple[Callable[[Path, int], None], Callable[[Path], object]]] = {
        "clean CSV": (write_clean, read_tests),
        "German Excel CSV": (write_german, read_tests),
        "workbook": (write_workbook, read_tests),
        "stress path": (write_path, read_path),
    }
    with tempfile.TemporaryDirectory() as folder:
        small, large = Path(folder) / "small", Path(folder) / "large"
        for name, (write, read) in forms.items():
            write(small, FEW)
            write(large, MANY)
            sides = [partial(call, partial(read, path)) for path in (small, large)]
            few, many = in_turns(3, *sides)
            title = f"Reading {MANY:,} rows, {name}"
            yield Row(title, with_own_peak(many), f"{FEW:,} rows", few, within=12)
