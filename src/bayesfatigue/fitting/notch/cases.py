"""A notch study, taken apart into the posteriors that it needs."""

from dataclasses import dataclass

from bayesfatigue.bayes.distributions import LogNormal
from bayesfatigue.bayes.model_error import ModelError
from bayesfatigue.bayes.notch import Joint, SingleSource
from bayesfatigue.figures import Row, figure
from bayesfatigue.notch.curve import Curve, plain_factor
from bayesfatigue.notch.curves import inverse_curve, kf_curve
from bayesfatigue.notch.specimen import Geometry
from bayesfatigue.notch.threshold import threshold_curve
from bayesfatigue.strength.calibration import PartNotch
from bayesfatigue.strength.margin import Margin

JOINT, THRESHOLD = "joint", "threshold"


@dataclass(frozen=True)
class NamedNotch:
    """A notch that was tested, or whose strength is to be predicted."""

    name: str
    geometry: Geometry
    applied: float | None = None
    section: str | None = None  # "net" or "gross"; None for a user's result that does not say


@dataclass(frozen=True)
class LengthCase:
    """One posterior: the length by one method, from one source or all, at one life."""

    method: str
    source: str
    cycles: float | None
    model: SingleSource | Joint
    error: ModelError  # of a prediction from this length
    error_on_source: bool = False  # the one calibrating notch has that error too

    @property
    def label(self) -> str:
        life = f", {figure(self.cycles, 6)} cycles" if self.cycles else ""
        return f"{self.method}, {self.source}{life}"

    @property
    def labels(self) -> Row:
        return {"method": self.method, "source": self.source, "cycles": self.cycles}

    @property
    def place(self) -> str:
        """What a finding says that it holds for."""
        return self.method + (f", {figure(self.cycles)} cycles" if self.cycles else "")


@dataclass(frozen=True)
class Setting:
    """What a study's cases share."""

    measure: str
    range_per_stress: float | None  # None for maximum stresses without a load ratio
    loading: str
    poisson: float
    plain_diameter: float | None  # where the plain bar's own gradient is corrected for
    notched: dict[str, Geometry]  # by the series' name
    parts: list[NamedNotch]
    margin: Margin
    load_ratio: float | None
    sections: dict[str, str | None]  # of the notched series, as for a `NamedNotch`

    def curve(self, geometry: Geometry | None, method: str) -> Curve:
        """Kf; no geometry means the crack."""
        if geometry is None:
            return threshold_curve(method, self.poisson)
        return kf_curve(geometry, method, self.loading, self.poisson)

    def inverse_curve(self, geometry: Geometry | None, method: str) -> Curve:
        """Kf, for the inverse search."""
        if geometry is None:
            return self.curve(None, method)
        return inverse_curve(geometry, method, self.loading, self.poisson)

    def measured_curve(self, geometry: Geometry | None, method: str) -> Curve:
        """The ratio of the plain bar's nominal strength to the other's."""
        curve = self.inverse_curve(geometry, method)
        return curve.over_plain_bar(method, self.plain_diameter) if self.plain_diameter else curve

    def part_notch(self, part: NamedNotch, method: str) -> PartNotch:
        geometry, radius = part.geometry, radius_prior(part.geometry)
        unnotched = geometry.unnotched_kf(self.loading) if geometry.own_result is None else 0.0
        curve = self.curve(geometry, method)
        return PartNotch(
            curve, method, self.plain_diameter, unnotched, radius.log_sd if radius else 0.0
        )

    def plain_factor(self, method: str, length: object) -> float:
        """The material's strength per unit of the plain bar's."""
        return plain_factor(method, length, self.plain_diameter) if self.plain_diameter else 1.0


def radius_prior(geometry: Geometry) -> LogNormal | None:
    if not (geometry.root_radius and geometry.root_radius_sd):
        return None
    return LogNormal(geometry.root_radius, geometry.root_radius_sd / geometry.root_radius)
