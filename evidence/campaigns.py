"""Simulated campaigns with known parameters, shared by the long studies and the tests."""

from dataclasses import dataclass

import numpy as np

from bayesfatigue.data.specimens import FatigueTests
from bayesfatigue.sn.family import Family
from bayesfatigue.sn.laws import LAWS
from bayesfatigue.sn.life import LIVES
from bayesfatigue.sn.simulate import campaign

ANCHORS = {"reference_stress": 300.0, "surface_reference_stress": 400.0}
LINE = {"life": 1e6, "slope": 8.0, "life_scatter": 0.45}
LIMIT = {"limit": 262.0, "limit_scatter": 0.05}
SURFACE = {"surface_life": 1e4, "surface_slope": 9.0, "surface_life_scatter": 0.35}
TRUTHS = {
    "linear": LINE,
    "limit": LINE | LIMIT,
    "duplex": LINE | LIMIT | SURFACE | {"transition": 350.0, "transition_scatter": 0.04},
    "random_limit": {**LINE, "slope": 10.0, "life_scatter": 0.3, **LIMIT, "limit": 235.0},
}
KNOTS = {"reference_cycles": 1e6, "shortest_life": 1e5, "longest_life": 1e7}
SHAPE = {"bend": 0.1, "scatter_trend": 0.3, "skew": 0.2, "tail": 0.2}
BENDS = {f"bend_{k + 1}": bend for k, bend in enumerate((0.1, -0.2, 0.1, 0.6, 0.3, -0.1))}
TRUTHS["flexible"] = LINE | SHAPE | BENDS
DEFECTS = {"defect_exponent": 1.2, "gumbel_location": 60.0, "gumbel_scale": 22.0}


@dataclass(frozen=True)
class Plan:
    """Stresses spread evenly on a log scale. Only failures have their defect measured."""

    law: str = "linear"
    life: str = "lognormal"
    specimens: int = 24
    stresses: tuple[float, float] = (240.0, 420.0)
    runout_at: float | None = 1e7
    defects: bool = False

    @property
    def family(self) -> Family:
        sized = {"reference_size": 70.0} if self.defects else {}
        knots = KNOTS if self.law == "flexible" else {}
        return Family(LAWS[self.law], LIVES[self.life], ANCHORS | sized | knots)

    @property
    def truth(self) -> dict[str, float]:
        exponent = {"limit_exponent": 0.2} if "limit" in TRUTHS[self.law] else {}
        return TRUTHS[self.law] | (DEFECTS | exponent if self.defects else {})

    def template(self) -> FatigueTests:
        """A campaign without scatter, which shows `campaign` what is stopped and measured."""
        stress = np.geomspace(*self.stresses, self.specimens)
        runout = (stress == stress[0]) & (self.runout_at is not None)
        cycles = np.where(runout, self.runout_at or 0, LINE["life"] / 20)
        origin = np.where(stress > 350, "surface", "internal") if self.law == "duplex" else ""
        measured = ~runout & (origin != "surface") & self.defects
        size = np.where(measured, 70.0, np.nan)
        return FatigueTests.of(
            stress, cycles, runout, defect_size=size, origin=np.where(runout, "", origin)
        )

    def tests(self, seed: int) -> FatigueTests:
        return campaign(self.family, self.truth, self.template(), np.random.default_rng(seed))

    def truth_at(self, anchors: dict[str, float]) -> dict[str, float]:
        """The same curves, in the parameters of a fit that is anchored elsewhere."""
        p, old = self.truth, self.family.anchors
        ratio = {name: value / old[name] for name, value in anchors.items()}
        moved = dict(p)
        if self.law == "random_limit":
            intercept, power = LAWS[self.law].coefficients(old | p)
            headroom = anchors["reference_stress"] - p["limit"]
            moved["life"] = np.exp(intercept) * headroom**power
            moved["slope"] = -power * anchors["reference_stress"] / headroom
            return moved
        moved["life"] *= ratio["reference_stress"] ** -p["slope"]
        if self.law == "duplex":
            moved["surface_life"] *= ratio["surface_reference_stress"] ** -p["surface_slope"]
        if self.defects:
            moved["life"] *= ratio["reference_size"] ** -p["defect_exponent"]
        if self.defects and self.law != "linear":
            moved["limit"] *= ratio["reference_size"] ** -p["limit_exponent"]
        return moved
