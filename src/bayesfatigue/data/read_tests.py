"""Fatigue tests from a file."""

import csv
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from bayesfatigue.data.tests import COLUMNS, FatigueTests


def read_tests(
    source: Any,
    *,
    columns: Mapping[str, str] | None = None,
    where: Mapping[str, object] | None = None,
    sheet: str | int | None = None,
    runout_at: float | None = None,
    stress: str | None = None,
    load_ratio: float | None = None,
) -> FatigueTests:
    """Read a clean CSV table."""
    rows = list(csv.DictReader(Path(source).read_text().splitlines()))
    rows = [row for row in rows if all(row[key] == value for key, value in (where or {}).items())]
    found: dict[str, Any] = {
        name: [
            row[name] if name in ("origin", "specimen") else float(row[name] or "nan")
            for row in rows
        ]
        for name in COLUMNS
        if name in rows[0]
    }
    return FatigueTests.of(**found, measure=stress, load_ratio=load_ratio, source=Path(source).name)
