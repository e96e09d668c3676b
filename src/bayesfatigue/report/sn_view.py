"""A P-S-N result as its report needs it, whatever the format it was stored in."""

from dataclasses import asdict, replace
from functools import cached_property

import numpy as np
import xarray as xr

from bayesfatigue.data.specimens import FatigueTests
from bayesfatigue.report.common import stress_label
from bayesfatigue.results.base import Margin, Result
from bayesfatigue.results.sn import wording
from bayesfatigue.results.sn.evaluation import Case
from bayesfatigue.results.sn.fits import METHOD_WORDS
from bayesfatigue.results.sn.ratios import untested
from bayesfatigue.results.storage import tests_from
from bayesfatigue.sn.mean_stress import Walker, tested_ratios


class View:
    def __init__(self, result: Result) -> None:
        self.result, self.tree = result, result.tree
        self.summary = summary = wording.completed(result.summary)
        self.margin = Margin(summary["reliability"], summary["confidence"])
        self.methods: list[str] = list(summary["failures_below"])
        self.lead = wording.lead_method(summary)
        self.leading = wording.leading_rows(summary)
        self.groups: list[str] = [row["group"] for row in summary["groups"]]
        self.ratios = list(dict.fromkeys(row["load_ratio"] for row in self.leading))
        self.tests = self.read("observed_data")
        self.tested_ratios = tested_ratios(self.tests)
        self.residuals = self.tree["fitted"]["residual"].to_numpy()
        self.stress_label = stress_label(summary)

    def read(self, group: str) -> FatigueTests:
        known = {key: self.summary[key] for key in ("load_ratio", "unit")}
        return tests_from(self.tree[group], **known)

    @cached_property
    def _curves(self) -> xr.Dataset:
        return self.tree["curves"].to_dataset()

    @property
    def lives(self) -> np.ndarray:
        """At which the curves are stored."""
        return self._curves["cycles"].to_numpy()

    def curve(self, name: str, case: Case, method: str | None = None) -> np.ndarray:
        """The median, quantile or strength at `lives`."""
        labels = {key: value for key, value in asdict(case).items() if key in self._curves.dims}
        return self._curves[name].sel({"method": method or self.lead, **labels}).to_numpy()

    def below(self, method: str) -> np.ndarray:
        return self.tree["fitted"]["below"].sel({"method": method}).to_numpy().astype(bool)

    def tested_lives(self, case: Case) -> tuple[float, float]:
        """The range of a group's or a load ratio's own tests; of all tests if it has none."""
        own = np.ones(len(self.tests), bool)
        if self.groups:
            own = self.tests.group == case.group
        elif len(self.ratios) > 1:
            own = self.tests.ratio == case.load_ratio
        lives = self.tests.cycles[own] if own.any() else self.tests.cycles
        return lives.min(), lives.max()

    def is_untested(self, ratio: float | None) -> bool:
        return bool(untested(self.tests, ratio))

    def tests_at(self, ratio: float | None) -> FatigueTests:
        """With each stress replaced by the one of equal damage at this load ratio."""
        found, tests = self.summary["mean_stress"], self.tests
        if not found or self.tested_ratios == [ratio]:
            return tests
        walker = Walker(found["reference_ratio"], self.summary["stress"])
        own = tests.ratio if tests.load_ratio is None else tests.load_ratio
        offset = walker.offset(own) - walker.offset(ratio)
        shift = walker.shift(found["walker_exponent"]["q50"], offset)
        return replace(tests, stress=tests.stress * np.exp(shift))

    def law_of(self, method: str) -> str | None:
        return next(row["law"] for row in self.summary["design"] if row["method"] == method)

    def named(self, method: str) -> str:
        return f"{self.margin} {METHOD_WORDS[method]}"

    def conditions(self, ratios: list[float | None]) -> str:
        """For the caption of stresses at these load ratios."""
        ratio = wording.at_ratio(ratios[0]) if len(ratios) == 1 else "at each load ratio shown"
        assumed = " (the measure is assumed)" * self.summary["stress_assumed"]
        return (
            f"{self.stress_label}{assumed}, {ratio}{wording.refers_to(self.summary)}; net or gross "
            "section is unknown."
        )
