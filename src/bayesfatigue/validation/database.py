"""The notch fatigue limits that Susmel et al. collected, and each method's error on them."""

import csv
import statistics
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial
from importlib.resources import files

from bayesfatigue.notch import fe
from bayesfatigue.notch.geometry import Notch
from bayesfatigue.notch.profile import Profile
from bayesfatigue.notch.variants import error_index, lazzarin_point_factor, short_crack_length

POISSON = 0.3
PAPER_METHODS = ("point", "line", "area")
ERROR_BAND = 20.0  # per cent: the accuracy that the paper claims
LOAD_RATIO_GAP = 0.06  # two materials' constants are given at 0.1 and their notches at 0.05

_SHAPES = {
    "round_bar": "round_bar",
    "double_edge_plate": "edge_notched_plate",
    "centre_hole_plate": "holed_plate",
}


@dataclass(frozen=True)
class MeasuredLimit:
    """One measured notch fatigue limit. Stresses are ranges in MPa."""

    row: int  # of notch_limits.csv; 1 is the first below the header
    table: int  # of the paper
    material: str
    load_ratio: float
    notch_class: str  # short, sharp, blunt or open
    notch: Notch
    loading: str
    shape_factor: float | None  # F; the paper gives none for open notches
    plain_range: float
    threshold: float  # MPa·√m
    net_range: float  # the measured limit, as net nominal stress

    @property
    def threshold_length(self) -> float:
        """L in mm (Eq. 4)."""
        return short_crack_length(self.threshold, self.plain_range)

    @property
    def name(self) -> str:
        notch = self.notch
        shape, angle = notch.shape.replace("_", " "), f", {notch.angle:g}°" if notch.angle else ""
        return (
            f"{self.material}, load ratio {self.load_ratio:g}: {notch.size:g} mm {shape}, "
            f"{self.loading}, depth {notch.depth:g} mm, radius {notch.root_radius:g} mm{angle}"
        )

    def error(self, factor: float) -> float:
        """The error index in per cent of a predicted Kf. Negative is unsafe."""
        return error_index(factor * self.net_range, self.plain_range)


@dataclass(frozen=True)
class ErrorRow:
    """The error index of one variant over a set of limits, in per cent."""

    rows: str
    variant: str
    count: int
    mean: float
    sd: float
    within: int  # how many lie within ±ERROR_BAND


@cache
def limits() -> tuple[MeasuredLimit, ...]:
    """The limits whose material has a plain limit and a threshold."""
    materials = _read("notch_materials.csv")
    return tuple(
        _limit(row, record, material)
        for row, record in enumerate(_read("notch_limits.csv"), start=1)
        for material in materials
        if material["material"] == record["material"]
        and abs(float(material["load_ratio"]) - float(record["load_ratio"])) < LOAD_RATIO_GAP
    )


def profile(limit: MeasuredLimit, method: str) -> Profile:
    """Kf against length for a limit's notch, per unit net nominal stress."""
    if method in PAPER_METHODS:
        return _paper_profiles(limit.notch, limit.loading)[method]
    return fe.solve(limit.notch, limit.loading, POISSON).profile(method)


def error_table() -> list[ErrorRow]:
    """The paper's comparisons: the three methods, a0 against L, and the two point methods."""
    everything = limits()
    with_shape_factor = tuple(limit for limit in everything if limit.table <= 3)
    conventional = tuple(limit for limit in everything if limit.table <= 4)
    with_length = {method: partial(_with_length, method) for method in PAPER_METHODS}
    with_a0 = {f"{method} with a0": partial(_with_a0, method) for method in PAPER_METHODS}
    points: dict[str, Callable[[MeasuredLimit], float]] = {
        "point": with_length["point"],
        "Lazzarin-Tovo-Meneghetti point": _lazzarin,
    }
    return [
        _summary(rows, variant, [limit.error(factor(limit)) for limit in chosen])
        for rows, chosen, variants in (
            ("All", everything, with_length),
            ("Tables 2-3", with_shape_factor, with_length | with_a0),
            ("Tables 2-4", conventional, points),
        )
        for variant, factor in variants.items()
    ]


@cache
def _paper_profiles(notch: Notch, loading: str) -> dict[str, Profile]:
    """All three at once, so that no notch is solved again after its field has been dropped."""
    field = fe.solve(notch, loading, POISSON)
    return {method: field.profile(method) for method in PAPER_METHODS}


def _with_length(method: str, limit: MeasuredLimit) -> float:
    return profile(limit, method).factor_at(limit.threshold_length)


def _with_a0(method: str, limit: MeasuredLimit) -> float:
    assert limit.shape_factor is not None
    a0 = short_crack_length(limit.threshold, limit.plain_range, limit.shape_factor)
    return profile(limit, method).factor_at(a0)


def _lazzarin(limit: MeasuredLimit) -> float:
    point = profile(limit, "point")
    return lazzarin_point_factor(point, limit.threshold_length, limit.notch.root_radius)


def _summary(rows: str, variant: str, errors: list[float]) -> ErrorRow:
    within = sum(abs(error) <= ERROR_BAND for error in errors)
    mean, sd = statistics.fmean(errors), statistics.stdev(errors)
    return ErrorRow(rows, variant, len(errors), mean, sd, within)


def _read(name: str) -> list[dict[str, str]]:
    text = (files("bayesfatigue.validation") / "notch_database" / name).read_text("utf-8")
    return list(csv.DictReader(text.splitlines()))


def _limit(row: int, record: dict[str, str], material: dict[str, str]) -> MeasuredLimit:
    size = float(record["gross_width_mm"])
    notch = Notch(
        shape=_SHAPES[record["geometry"]],
        size=size,
        # Rounded, or the subtraction leaves a round hole a hair shorter than its radius.
        depth=round((size - float(record["net_width_mm"])) / 2, 9),
        root_radius=float(record["root_radius_mm"]),
        angle=float(record["opening_angle_deg"]),
    )
    return MeasuredLimit(
        row=row,
        table=int(record["table"]),
        material=record["material"],
        load_ratio=float(record["load_ratio"]),
        notch_class=record["notch_class"],
        notch=notch,
        loading=record["loading"],
        shape_factor=float(record["shape_factor"]) if record["shape_factor"] else None,
        plain_range=float(material["plain_limit_range_mpa"]),
        threshold=float(material["threshold_range_mpa_sqrt_m"]),
        net_range=float(record["gross_limit_range_mpa"]) * notch.net_over_gross(record["loading"]),
    )
