"""The cycles that a part sees in service."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from bayesfatigue.data.mapping import ColumnMapping
from bayesfatigue.findings import Finding, WithFindings


@dataclass(frozen=True, eq=False)
class Spectrum(WithFindings):
    """One entry per block of equal cycles. Together they are one pass of the file."""

    amplitude: NDArray[np.float64]  # in `unit`, whatever measure the file gave; above zero
    mean: NDArray[np.float64] | None  # None if the file and the user leave it open
    cycles: NDArray[np.float64]  # in each block, never cumulative; above zero
    measure: str = "amplitude"  # what the file gave: "amplitude", "range", "maximum" or "history"
    unit: str = "MPa"  # as it is printed after a number; empty for a pure number
    source: str = "spectrum"  # the file's name, for messages
    checksum: str | None = None  # SHA-256 of the file's bytes
    findings: tuple[Finding, ...] = ()  # how the file was understood, and what was assumed
    mapping: ColumnMapping | None = None  # which column held what; None if there was no table

    def __len__(self) -> int:
        return len(self.amplitude)

    def rows(self) -> list[dict[str, object]]:
        """One dict per block. They read back as this spectrum."""
        unit = f"[{self.unit or '-'}]"
        columns = {f"amplitude {unit}": self.amplitude.tolist()}
        if self.mean is not None:
            columns[f"mean {unit}"] = self.mean.tolist()
        columns["cycles"] = self.cycles.tolist()
        return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
