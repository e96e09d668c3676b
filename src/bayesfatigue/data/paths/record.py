"""The stress ahead of a notch, from the user's own finite elements."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from bayesfatigue.data.mapping import ColumnMapping
from bayesfatigue.findings import Finding, WithFindings


@dataclass(frozen=True, eq=False)
class StressPath(WithFindings):
    """Stress in MPa against the distance in mm from the root, which starts at 0 and rises."""

    distance: NDArray[np.float64]
    stress: NDArray[np.float64]
    source: str = "path"  # the file's name, for messages
    findings: tuple[Finding, ...] = ()  # how the file was understood, and what was assumed
    nominal_stress: float | None = None  # MPa; the load that the path was solved for, if stated
    mapping: ColumnMapping | None = None  # which column held what; None if there was no table

    def rows(self) -> list[dict[str, object]]:
        """One dict per point. They read back as this path."""
        nominal = {} if self.nominal_stress is None else {"nominal_mpa": self.nominal_stress}
        points = zip(self.distance.tolist(), self.stress.tolist(), strict=True)
        return [{"distance_mm": at, "stress_mpa": stress, **nominal} for at, stress in points]
