"""A table of fatigue tests, in the package's units."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from bayesfatigue.data.mapping import ColumnMapping
from bayesfatigue.findings import Finding, WithFindings

if TYPE_CHECKING:
    import pandas as pd

COLUMNS = (
    "stress", "cycles", "runout", "defect_size", "fga_size", "origin", "volume", "specimen",
    "group", "ratio",
)  # fmt: skip
_KINDS = {"runout": bool, "origin": str, "specimen": str, "group": str}


@dataclass(frozen=True, eq=False)
class FatigueTests(WithFindings):
    """One entry per specimen. A number that was not measured is NaN, such a text is empty."""

    stress: NDArray[np.float64]  # in `unit` and `measure`
    cycles: NDArray[np.float64]  # all NaN for a staircase that records only outcomes
    runout: NDArray[np.bool_]
    defect_size: NDArray[np.float64]  # sqrt(area), µm
    fga_size: NDArray[np.float64]  # sqrt(area) of the fine granular area, µm
    origin: NDArray[np.str_]  # "surface", "internal" or ""
    volume: NDArray[np.float64]  # mm³
    specimen: NDArray[np.str_]
    group: NDArray[np.str_]  # the value in the column `grouped_by`
    ratio: NDArray[np.float64]  # each test's load ratio where they differ; otherwise all NaN
    measure: str | None = None  # "amplitude", "range" or "maximum"; None where nothing says
    load_ratio: float | None = None  # of all tests; None if it is unknown, or if they differ
    unit: str = "MPa"  # of `stress`, as it is printed after a number; empty for a pure number
    grouped_by: str | None = None  # the name of the column that `group` was read from
    # The cells of each column that has no role, by its name.
    unused: Mapping[str, NDArray[np.str_]] = field(default_factory=dict)
    source: str = "tests"  # the file's name, for messages
    checksum: str | None = None  # SHA-256 of the file's bytes
    findings: tuple[Finding, ...] = ()  # how the file was understood, and what was assumed
    mapping: ColumnMapping | None = None  # which column held what; None if there was no table

    @classmethod
    def of(cls, stress: Any, cycles: Any, runout: Any = False, **more: Any) -> "FatigueTests":
        """Tests from arrays that are known to be sound; columns left out are unmeasured."""
        given = {"stress": stress, "cycles": cycles, "runout": runout, **more}
        columns: dict[str, Any] = {}
        for name in COLUMNS:
            kind = _KINDS.get(name, float)
            values: Any = np.asarray(given.pop(name, "" if kind is str else np.nan), kind)
            columns[name] = np.broadcast_to(values, np.shape(stress)).copy()
        return cls(**columns, **given)

    def __len__(self) -> int:
        return len(self.stress)

    @property
    def failed(self) -> NDArray[np.bool_]:
        return ~self.runout

    def take(self, rows: Any) -> "FatigueTests":
        """The tests at these indices, or under this mask."""
        unused = {name: cells[rows] for name, cells in self.unused.items()}
        return replace(self, unused=unused, **{name: getattr(self, name)[rows] for name in COLUMNS})

    def rows(self) -> list[dict[str, object]]:
        """One dict per test, of the columns that hold something. They read back as these tests."""
        columns: dict[str, list[object]] = {
            "stress"
            if self.unit == "MPa"
            else f"stress [{self.unit or '-'}]": self.stress.tolist(),
            "cycles": self.cycles.tolist(),
            "runout": self.runout.astype(int).tolist(),
        }
        for name in COLUMNS[3:]:
            values = getattr(self, name)
            if np.any(values != "" if values.dtype.kind == "U" else ~np.isnan(values)):
                columns["load_ratio" if name == "ratio" else name] = values.tolist()
        # Without these, a table of ranges would be read back as one of amplitudes.
        for name in ("measure", "load_ratio"):
            if getattr(self, name) is not None:
                columns[name] = [getattr(self, name)] * len(self)
        return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]

    def to_dataframe(self) -> "pd.DataFrame":
        """The `rows` as a DataFrame."""
        import pandas as pd

        return pd.DataFrame(self.rows())
