"""Williams' eigenvalues of a sharp V-notch, and the constants of its stress field."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq

from bayesfatigue.errors import InputError


@dataclass(frozen=True)
class WilliamsConstants:
    """λ and χ of Susmel et al., Eqs. 9-10 and Table 6. Stress goes as distance**(λ - 1)."""

    opening_eigenvalue: float  # λ1
    opening_ratio: float  # χ1
    sliding_eigenvalue: float  # λ2
    sliding_ratio: float  # χ2


def williams_constants(angle: float) -> WilliamsConstants:
    """The constants for a full opening from 0° up to, but without, 180°.

    With γ half the material's angle, sin 2λγ = ∓λ sin 2γ in modes I and II, and
    χ = -sin((1 - λ)γ) / sin((1 + λ)γ).
    """
    if not 0 <= angle < 180:
        raise InputError(f"angle: {angle:g}° is no notch. Give the full opening, 0 to below 180.")
    half = math.pi - math.radians(angle) / 2

    def opening(eigenvalue: float) -> float:
        return math.sin(2 * eigenvalue * half) + eigenvalue * math.sin(2 * half)

    def sliding(eigenvalue: float) -> float:
        # Divided by λ - 1, since that root is a rigid rotation; λ2 crosses it at 102.5°.
        quotient = 2 * half * np.sinc((eigenvalue - 1) * half / math.pi)
        return float(quotient * math.cos((eigenvalue + 1) * half) - math.sin(2 * half))

    def ratio(eigenvalue: float) -> float:
        return -math.sin((1 - eigenvalue) * half) / math.sin((1 + eigenvalue) * half)

    first = brentq(opening, 0.4, 0.75 * math.pi / half, xtol=1e-14)
    second = brentq(sliding, 0.4, 2 * math.pi / half - 1.1, xtol=1e-14)
    return WilliamsConstants(first, ratio(first), second, ratio(second))
