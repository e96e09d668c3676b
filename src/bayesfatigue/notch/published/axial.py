"""The line method under axial load: Benedetti 2020 Eqs. 5 and 6.

Lengths l are over the outer radius; the radius ratio ρ is the root radius over the depth.
"""

import numpy as np

from bayesfatigue.findings import warning
from bayesfatigue.notch.curve import Curve
from bayesfatigue.notch.geometry import Notch
from bayesfatigue.notch.published.coefficients import at_angle, within

RADIUS_RATIOS = (0.01, 1.0)
# The fit does not depend on Poisson's ratio, and within this range the stresses hardly do.
POISSON_RATIOS = (0.25, 0.35)
_ACCURATE_FROM = 0.04


def covers(notch: Notch, poisson: float) -> bool:
    ratio = notch.root_radius / notch.depth
    return within(ratio, RADIUS_RATIOS) and within(poisson, POISSON_RATIOS)


def curve(notch: Notch) -> Curve:
    """The straight line of Eq. 5b between l_min and l_max."""
    fit, ratio = at_angle("axial_line", notch.angle), notch.root_radius / notch.depth
    longest = fit["c"][0] + fit["c"][1] * ratio ** fit["c"][2]
    lengths = np.array([np.polyval(fit["p"], ratio), longest]) * notch.size / 2
    singular = np.array([np.polyval(fit["q"], ratio), longest])
    rough = warning(
        "published_fit_rough",
        f"The root radius is only {ratio:.3f} of the depth. Below {_ACCURATE_FROM} the published "
        "fit's Kf can be 2 to 4 % off finite elements, which the shape 'round_bar' uses.",
    )
    return Curve(
        lengths=lengths,
        factors=fit["K_NUU"] / (1 - fit["s"]) / (2 * singular) ** fit["s"],
        exponent=fit["s"],
        valid=(float(lengths[0]), float(lengths[1])),
        origin="published fit, Benedetti 2020 Eqs. 5-6",
        findings=() if within(ratio, (_ACCURATE_FROM, 1.0)) else (rough,),
    )
