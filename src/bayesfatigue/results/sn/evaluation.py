"""The fits behind one result, and which of them answers for a method, a group and a load ratio."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from bayesfatigue.bayes.distributions import LogNormal
from bayesfatigue.bayes.priors import Prior
from bayesfatigue.bayes.sn import default_priors
from bayesfatigue.errors import InputError
from bayesfatigue.results.sn.fits import Fits, normal_scores
from bayesfatigue.sn.groups import NEW
from bayesfatigue.sn.mean_stress import EXPONENT, Walker, tested_ratios

MOST_DESIGN_RATIOS = 6  # with more tested ratios than this, one curve stands for them


@dataclass(frozen=True)
class Case:
    """What one design curve is for. None means that there is no choice, or nothing is known."""

    group: str | None = None
    load_ratio: float | None = None


@dataclass
class Evaluation:
    lead: Fits  # of all tests, under the law of the posterior
    # By group, or under None. A group that has too few tests is missing.
    classical: dict[str | None, Fits] = field(default_factory=dict)
    # Straight lines, where the lead's law has no classical fit; otherwise the same as `classical`.
    baseline: dict[str | None, Fits] = field(default_factory=dict)
    design_ratio: float | None = None
    walker_prior: Any = None  # as a study gives it, for tests at one load ratio

    @property
    def groups(self) -> list[str | None]:
        tested = self.lead.model.family.groups
        return [*tested, NEW] if tested else [None]

    @property
    def ratios(self) -> list[float | None]:
        """The load ratios that the design curves are for."""
        if self.design_ratio is not None:
            return [self.design_ratio]
        tested, walker = tested_ratios(self.lead.model.tests), self.lead.model.family.walker
        if walker and len(tested) > MOST_DESIGN_RATIOS:
            return [walker.reference_ratio]
        return [*tested] or [None]

    @property
    def cases(self) -> list[Case]:
        return [Case(group, ratio) for group in self.groups for ratio in self.ratios]

    def fits_for(self, method: str, case: Case) -> Fits | None:
        """None where the method has no answer."""
        if method == "posterior":
            return self.lead if _reaches(self.lead, case.load_ratio) else self.at_any_ratio
        fits = (self.baseline if method == "tolerance" else self.classical).get(case.group)
        return fits if fits and _reaches(fits, case.load_ratio) else None

    def require_ratio(self, ratio: Any, key: str = "load_ratio") -> None:
        """Refuse a load ratio that Walker's rule cannot reach from these tests."""
        tests = self.lead.model.tests
        if not np.all(np.isfinite(ratio)):
            raise InputError(f"{key}: give a finite number, such as -1 or 0.1.")
        if not tested_ratios(tests):
            raise InputError(
                f"{key}: the load ratio of the tests is unknown, so no other can be reached from "
                "it. Fit again with the tests' own ratio (--load-ratio)."
            )
        if tests.load_ratio is not None and np.all(np.isclose(ratio, tests.load_ratio)):
            return
        if Walker.of(tests) is None or np.any(np.asarray(ratio) >= 1):
            raise InputError(
                f"{key}: Walker's rule has no meaning in pure compression, so it cannot lead to or "
                "from a load ratio of 1 or more. Keep to the tested ratio, or test at the wanted "
                "one."
            )

    @cached_property
    def at_any_ratio(self) -> Fits:
        """The posterior with Walker's exponent, which for one tested ratio comes from its prior."""
        model, draws = self.lead.model, self.lead.draws
        if model.family.walker:
            return self.lead
        assert draws is not None
        prior = exponent_prior(self.walker_prior)
        exponent = _spread_over(prior.distribution, len(next(iter(draws.values()))))
        wider = replace(
            model,
            family=replace(model.family, walker=Walker.of(model.tests)),
            priors=type(model.priors)({EXPONENT.name: prior, **model.priors}),
        )
        return Fits(wider, self.lead.part, draws | {EXPONENT.name: exponent})


def exponent_prior(given: Any) -> Prior:
    """Of Walker's exponent: the default, or what a study gives in its place."""
    default = default_priors([EXPONENT])[EXPONENT.name]
    return default if given is None else default.replaced(EXPONENT.name, given)


def _reaches(fits: Fits, ratio: float | None) -> bool:
    own = fits.model.tests.load_ratio
    if ratio is None or fits.model.family.walker:
        return True
    return own is not None and bool(np.isclose(ratio, own))


def _spread_over(distribution: Any, count: int) -> np.ndarray:
    scores = normal_scores(count, 100)
    if isinstance(distribution, float):
        return np.full(count, distribution)
    if isinstance(distribution, LogNormal):
        return distribution.median * np.exp(distribution.log_sd * scores)
    return distribution.mean + distribution.sd * scores
