"""The axial tests that Benedetti 2019 and Benedetti 2020 share (Benedetti 2020 Tables 11-15)."""

from dataclasses import dataclass

from bayesfatigue.notch.curve import Curve
from bayesfatigue.notch.curves import kf_curve
from bayesfatigue.notch.specimen import Geometry
from bayesfatigue.notch.threshold import threshold_curve

DIAMETER = 20.0
Strength = tuple[float, float]  # mean and standard deviation


@dataclass(frozen=True)
class Material:
    """Stress amplitudes in MPa; the threshold is a range in MPa·√m."""

    name: str
    poisson: float
    plain: Strength
    threshold: Strength
    notched: dict[float, Strength]  # by root radius

    def series(self, radius: float | None) -> Strength:
        """No radius means the threshold, halved so that it compares with amplitudes."""
        if radius is None:
            return self.threshold[0] / 2, self.threshold[1] / 2
        return self.notched[radius]

    def curve(self, radius: float | None, method: str = "line") -> Curve:
        if radius is None:
            return threshold_curve(method, self.poisson)
        return kf_curve(bar(radius), method, "axial", self.poisson)

    def length(self, radius: float | None, method: str = "line") -> float:
        """At the mean strengths."""
        return float(self.curve(radius, method).length(self.plain[0] / self.series(radius)[0]))


def bar(radius: float) -> Geometry:
    return Geometry("optimal_bar", DIAMETER, root_radius=radius, angle=90)


ALUMINIUM_REVERSED = Material(
    "7075-T6, ratio -1", 0.33, (159, 5.23), (4.2, 0.30),
    {0.12: (38.2, 2.19), 0.21: (42.0, 2.69), 1.0: (62.3, 2.86)},
)  # fmt: skip
ALUMINIUM_PULSATING = Material(
    "7075-T6, ratio 0.1", 0.33, (116, 9.4), (2.5, 0.18),
    {0.12: (24.9, 1.46), 0.21: (27.0, 1.43), 1.0: (45.0, 2.72)},
)  # fmt: skip
STEEL_REVERSED = Material(
    "42CrMo4, ratio -1", 0.30, (390, 20.7), (9.1, 0.66), {0.21: (87.5, 2.93), 1.0: (163, 12.1)}
)
STEEL_PULSATING = Material(
    "42CrMo4, ratio 0.1", 0.30, (337, 5.3), (7.2, 0.52), {0.21: (80.5, 2.65), 1.0: (119, 3.71)}
)
