"""The stresses of a cycle, and how they follow from each other."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

MEASURES = ("amplitude", "range", "maximum")
# Each stress of a cycle as a sum of (mean, amplitude) with these weights.
WEIGHTS = {
    "mean": (1, 0), "minimum": (1, -1), "maximum": (1, 1), "amplitude": (0, 1), "range": (0, 2),
}  # fmt: skip
SAME_RATIO = 0.02  # measured load ratios of one series differ by less


def mean_and_amplitude(stresses: dict[str, Floats]) -> tuple[Floats, Floats]:
    """From two stresses of each cycle, by their kinds."""
    (kind, one), (other_kind, other) = stresses.items()
    (a, b), (c, d) = WEIGHTS[kind], WEIGHTS[other_kind]
    with np.errstate(all="ignore"):
        return (d * one - b * other) / (a * d - b * c), (a * other - c * one) / (a * d - b * c)


def independent(kind: str, other_kind: str) -> bool:
    """Whether two stresses fix a cycle, as an amplitude and a range do not."""
    return kind != other_kind and {kind, other_kind} != {"amplitude", "range"}


def amplitude_at(ratio: Floats, stress: Floats, kind: str) -> Floats:
    """The amplitude of cycles of these load ratios, from a stress of this kind."""
    of_mean, of_amplitude = WEIGHTS[kind]
    with np.errstate(all="ignore"):
        return stress / (of_mean * (1 + ratio) / (1 - ratio) + of_amplitude)
