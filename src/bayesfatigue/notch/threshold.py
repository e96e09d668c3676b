"""The long crack as one more curve."""

import math

import numpy as np

from bayesfatigue.errors import InputError, require_choice
from bayesfatigue.notch.curve import Curve
from bayesfatigue.notch.geometry import LOADINGS
from bayesfatigue.notch.specimen import require_supported


def threshold_curve(method: str, poisson: float = 0.3) -> Curve:
    """The plain strength's range in MPa over the threshold in MPa·√m, against length in mm.

    L = (ΔKth / Δσ)² / π (Benedetti 2020 Eq. 1; in torsion Santus 2021 Eq. 1). The control radius
    of the energy method is (1 + ν)(5 - 8ν) / 4 times that (Benedetti 2019 Eq. 23).
    """
    require_supported(method, "axial", poisson)
    share = (1 + poisson) * (5 - 8 * poisson) / 4 if method == "sed" else 1.0
    return Curve(
        lengths=np.array([0.0, 1000 * share / math.pi]),
        factors=np.array([math.inf, 1.0]),
        exponent=0.5,
        valid=(0.0, math.inf),
        origin="Benedetti 2019 Eq. 23" if method == "sed" else "Benedetti 2020 Eq. 1",
    )


def require_measured_threshold(loading: str) -> None:
    """Refuse to take a length from a threshold where no test measures one."""
    require_choice("loading", loading, LOADINGS)
    if loading == "torsion":
        raise InputError(
            "threshold: a length from the threshold is supported under axial loading and bending, "
            "not in torsion, where no standard test measures one. Use a notched series; the mode "
            "III threshold is then calculated from its length."
        )
