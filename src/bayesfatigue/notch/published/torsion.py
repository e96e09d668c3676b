"""The line and point methods in torsion: Santus 2021 Section 3.

Lengths l are over the outer radius; the radius ratio ρ is the root radius over the depth. The
singular length l0 is the one that a perfectly sharp notch would need for the same Kf.
"""

from typing import Any

import numpy as np

from bayesfatigue.findings import warning
from bayesfatigue.notch.curve import Array, Curve
from bayesfatigue.notch.geometry import Notch
from bayesfatigue.notch.published.coefficients import at_angle, within

RADIUS_RATIOS = (0.01, 1.0)
_ACCURATE_FROM = 0.02
_INVERSE_POWERS = {"line": (0, 1, 1.5), "point": (0, 0.5, 1, 1.5, 2)}  # Eqs. 16 and 26
_EQUATIONS = {"line": "13-18", "point": "23-28"}


def covers(notch: Notch, method: str) -> bool:
    return method in _INVERSE_POWERS and within(notch.root_radius / notch.depth, RADIUS_RATIOS)


def stress_concentration(notch: Notch) -> float:
    """Kt by Eq. 5."""
    terms = at_angle("torsion", notch.angle)["t"]
    return float(10 ** np.polyval(terms, np.log10(notch.root_radius / notch.depth)))


def singular_length(notch: Notch, method: str, kf: float) -> float:
    """l0 by Eq. 8 or 19."""
    intensity, exponent = _singular_term(notch, method)
    return (intensity / kf) ** (1 / exponent)


def anchors(notch: Notch, method: str) -> tuple[Array, Array]:
    """The evenly spaced lengths (Eqs. 13, 23) and their l0 (Eqs. 14, 24) that the fits join."""
    fit, ratio = at_angle("torsion", notch.angle), notch.root_radius / notch.depth

    def evaluate(rows: list[list[float]]) -> Array:
        rest = [a + b * ratio + c * ratio**power for a, b, c, power in rows[1:]]
        return np.array([np.polyval(rows[0], ratio), *rest])

    singular = evaluate(fit["p"][2:] if method == "line" else fit["q"])
    shortest, longest = evaluate(fit["p"][:2])
    return np.linspace(shortest, longest, len(singular)), singular


def direct_kf(notch: Notch, method: str, length: float) -> float:
    """Kf at a length in mm by the paper's own direct fit, Eq. 15 or 25."""
    lengths, singular = anchors(notch, method)
    intensity, exponent = _singular_term(notch, method)
    found = _through(lengths, singular, range(len(lengths)), length / (notch.size / 2))
    return float(intensity / found**exponent)


def curve(notch: Notch, method: str) -> Curve:
    """The inverse fit, joined to Kt by a straight piece below l_min."""
    lengths, singular = anchors(notch, method)
    intensity, exponent = _singular_term(notch, method)
    nodes = np.geomspace(singular[0], singular[-1], 80)
    found = _through(singular, lengths, _INVERSE_POWERS[method], nodes) * notch.size / 2
    ratio = notch.root_radius / notch.depth
    rough = warning(
        "published_fit_rough",
        f"The root radius is only {ratio:.3f} of the depth. Below {_ACCURATE_FROM} the published "
        "fit's Kf can be 2.5 % under finite elements, which the shape 'round_bar' uses.",
    )
    return Curve(
        lengths=np.append(0.0, found),
        factors=np.append(stress_concentration(notch), intensity / nodes**exponent),
        exponent=exponent,
        valid=(float(found[0]), float(found[-1])),
        origin=f"published fit, Santus 2021 Eqs. 5 and {_EQUATIONS[method]}",
        findings=() if within(ratio, (_ACCURATE_FROM, 1.0)) else (rough,),
    )


def _singular_term(notch: Notch, method: str) -> tuple[float, float]:
    """The constant and the exponent of Kf = constant / l0**exponent (Eqs. 7 and 20)."""
    fit = at_angle("torsion", notch.angle)
    exponent = fit["s_3"]
    average = 2**-exponent / (1 - exponent) if method == "line" else 2**exponent
    return fit["K_N3UU"] * average, exponent


def _through(x: Array, y: Array, powers: Any, at: Any) -> Any:
    """The sum of powers that passes through the points (Eqs. 17, 18, 27, 28)."""
    return np.power.outer(at, powers) @ np.linalg.solve(np.power.outer(x, powers), y)
