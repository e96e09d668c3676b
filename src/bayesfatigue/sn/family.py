"""A law with its life distribution and defect law: all P-S-N curves that parameters can give."""

from dataclasses import dataclass, replace

import numpy as np

from bayesfatigue.compute import ops
from bayesfatigue.compute.ops import Value
from bayesfatigue.data.tests import FatigueTests
from bayesfatigue.sn import defects, fga
from bayesfatigue.sn.law import Law, Parameter, Point, Values, geometric_mean
from bayesfatigue.sn.life import Life, Outcome


@dataclass(frozen=True)
class Family:
    law: Law
    life: Life
    anchors: dict[str, float]

    @classmethod
    def around(cls, tests: FatigueTests, law: Law, life: Life) -> "Family":
        """Anchored at these tests, which hold only the columns that are to be modelled."""
        anchors = law.anchors(tests)
        for name, column in (
            ("reference_size", tests.defect_size),
            ("reference_fga", tests.fga_size),
            ("reference_volume", tests.volume),
        ):
            if not np.isnan(column).all():
                anchors[name] = geometric_mean(column)
        return cls(law, life, anchors)

    @property
    def has_defects(self) -> bool:
        return "reference_size" in self.anchors

    @property
    def has_fga(self) -> bool:
        return "reference_fga" in self.anchors

    def parameters(self, tests: FatigueTests) -> list[Parameter]:
        return [
            *self.law.parameters(tests, self.anchors),
            *(defects.parameters(tests) if self.has_defects else []),
            *(fga.parameters(tests) if self.has_fga else []),
        ]

    def log_volume(self, volume: Value) -> Value:
        """ln(volume / reference), or zero where volumes are not modelled."""
        if "reference_volume" not in self.anchors:
            return np.zeros(np.shape(volume))
        return np.log(volume / self.anchors["reference_volume"])

    def is_latent(self, at: Point) -> bool:
        return self.has_defects and at.size is None and at.origin != "surface"

    def over_defects(
        self, outcome: Outcome, p: Values, at: Point, volume: Value
    ) -> tuple[Value, Value]:
        """Log sizes along the last axis, and the log of each one's share of `log_term`."""
        p = {**self.anchors, **p}
        edges = self.law.size_edges(p, self.life, at)
        size, log_weight = defects.quadrature(p, volume, edges, self.life.node_factor)
        return size, log_weight + self.law.log_term(outcome, p, self.life, replace(at, size=size))

    def log_term(self, outcome: Outcome, p: Values, at: Point, volume: Value = 0.0) -> Value:
        """The law's term, with an unknown defect integrated out (Tridello Eqs. 5 and 6)."""
        if self.is_latent(at):
            return ops.logsumexp(self.over_defects(outcome, p, at, volume)[1], -1)
        return self.law.log_term(outcome, {**self.anchors, **p}, self.life, at)
