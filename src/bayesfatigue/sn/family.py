"""A law with its life distribution and defect law: all P-S-N curves that parameters can give.

Groups and load ratios enter here, as a change of the stress and of parameters that the law sees.
"""

from dataclasses import dataclass, replace

import numpy as np

from bayesfatigue.compute import ops
from bayesfatigue.compute.ops import Value
from bayesfatigue.data.specimens import FatigueTests
from bayesfatigue.sn import defects, fga, mean_stress
from bayesfatigue.sn.groups import DEFECT_SIZE, SCATTER, SLOPE, STRENGTH, Effect
from bayesfatigue.sn.law import Law, Parameter, Point, Values, geometric_mean
from bayesfatigue.sn.levelling import Levelling
from bayesfatigue.sn.life import Life, Outcome


@dataclass(frozen=True)
class Family:
    law: Law
    life: Life
    anchors: dict[str, float]
    groups: tuple[str, ...] = ()  # in sorted order; empty for one series
    walker: mean_stress.Walker | None = None  # only where the exponent is a parameter
    fixed: frozenset[str] = frozenset()  # parameters with a given value, which holds in each group

    @classmethod
    def around(cls, tests: FatigueTests, law: Law, life: Life) -> "Family":
        """Anchored at these tests, which hold only the columns that are to be modelled."""
        names = tuple(np.unique(tests.group).tolist())
        several = len(mean_stress.tested_ratios(tests)) > 1
        walker = mean_stress.Walker.of(tests) if several else None
        family = cls(law, life, {}, names if len(names) > 1 else (), walker)
        anchors = law.anchors(family.levelled(tests))
        for name, column in (
            ("reference_size", tests.defect_size),
            ("reference_fga", tests.fga_size),
            ("reference_volume", tests.volume),
        ):
            if not np.isnan(column).all():
                anchors[name] = geometric_mean(column)
        return replace(family, anchors=anchors)

    @property
    def has_defects(self) -> bool:
        return "reference_size" in self.anchors

    @property
    def has_fga(self) -> bool:
        return "reference_fga" in self.anchors

    @property
    def effects(self) -> list[Effect]:
        """What differs between the groups."""
        varies = {
            STRENGTH: True,
            SLOPE: self.law.uses_lives and "slope" not in self.fixed,
            SCATTER: not self.fixed.issuperset(self.law.scatters),
            DEFECT_SIZE: self.has_defects,
        }
        return [effect for effect in varies if varies[effect] and self.groups]

    def levelling(self, tests: FatigueTests) -> Levelling:
        return Levelling.of(tests, self.groups, self.walker, self.law.uses_lives)

    def levelled(self, tests: FatigueTests) -> FatigueTests:
        """The tests moved roughly to the average group and the reference load ratio."""
        return self.levelling(tests).applied(tests) if self.groups or self.walker else tests

    def starts(self, tests: FatigueTests) -> list[dict[str, float]]:
        rough = {"walker_exponent": self.levelling(tests).exponent} if self.walker else {}
        return [start | rough for start in self.law.starts(self.levelled(tests), self.anchors)]

    def parameters(self, tests: FatigueTests) -> list[Parameter]:
        return [
            *([mean_stress.EXPONENT] if self.walker else []),
            *(effect.spread for effect in self.effects),
            *self.law.parameters(self.levelled(tests), self.anchors),
            *(defects.parameters(tests) if self.has_defects else []),
            *(fga.parameters(tests) if self.has_fga else []),
        ]

    def log_volume(self, volume: Value) -> Value:
        """ln(volume / reference), or zero where volumes are not modelled."""
        if "reference_volume" not in self.anchors:
            return np.zeros(np.shape(volume))
        return np.log(volume / self.anchors["reference_volume"])

    def ratio_offsets(self, tests: FatigueTests) -> np.ndarray:
        """Zero for tests at one load ratio."""
        if self.walker is None or np.isnan(tests.ratio).all():
            return np.zeros(tests.ratio.shape)
        return self.walker.offset(tests.ratio)

    def group_indices(self, tests: FatigueTests) -> np.ndarray:
        if not self.groups:
            return np.zeros(tests.group.shape, int)
        return np.searchsorted(self.groups, tests.group)

    def stress_map(self, p: Values, at: Point) -> tuple[Value, Value]:
        """The factor and the constant that turn a point's log stress into the one the law sees.

        Where `at` has no group, the effects in `p` are those of the one group in question.
        """
        stretch, shift = 1.0, 0.0
        if self.walker and at.ratio is not None:
            shift = self.walker.shift(p["walker_exponent"], at.ratio)
        if self.groups:
            shift = shift - _of_group(p[STRENGTH.name], at)
        if SLOPE in self.effects:
            centre = np.log(self.anchors["reference_stress"])
            stretch = _of_group(ops.exp(p[SLOPE.name]), at)
            shift = centre + stretch * (shift - centre)
        return stretch, shift

    def local(self, p: Values, at: Point) -> tuple[Values, Point]:
        """The parameters and the point as the law sees them."""
        local = {**self.anchors, **p}
        if not (self.groups or self.walker):
            return local, at
        scaled = {SCATTER: self.law.scatters, DEFECT_SIZE: ("gumbel_location", "gumbel_scale")}
        for effect in self.effects:
            for name in (name for name in scaled.get(effect, ()) if name in p):
                local[name] = _of_group(p[name] * ops.exp(p[effect.name]), at)
        stretch, shift = self.stress_map(p, at)
        stress = None if at.stress is None else stretch * at.stress + shift
        return local, Point(stress, at.cycles, at.size, at.origin)

    def is_latent(self, at: Point) -> bool:
        return self.has_defects and at.size is None and at.origin != "surface"

    def over_defects(
        self, outcome: Outcome, p: Values, at: Point, volume: Value
    ) -> tuple[Value, Value]:
        """Log sizes along the last axis, and the log of each one's share of `log_term`."""
        p, at = self.local(p, at)
        edges = self.law.size_edges(p, self.life, at)
        size, log_weight = defects.quadrature(p, volume, edges, self.life.node_factor)
        return size, log_weight + self.law.log_term(outcome, p, self.life, replace(at, size=size))

    def log_term(self, outcome: Outcome, p: Values, at: Point, volume: Value = 0.0) -> Value:
        """The law's term, with an unknown defect integrated out (Tridello Eqs. 5 and 6)."""
        if self.is_latent(at):
            return ops.logsumexp(self.over_defects(outcome, p, at, volume)[1], -1)
        p, at = self.local(p, at)
        return self.law.log_term(outcome, p, self.life, at)


def _of_group(row: Value, at: Point) -> Value:
    return row if at.group is None else ops.gather(row, at.group)
