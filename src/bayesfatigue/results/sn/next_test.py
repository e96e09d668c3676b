"""Where to run the next specimen, and what further specimens are expected to gain.

The posterior is a set of weighted particles. Each result that a test could have reweights them,
so the variance that it would leave is known beforehand. This is a preposterior analysis.
"""

from dataclasses import asdict, dataclass, field, replace

import numpy as np

from bayesfatigue.data.specimens import FatigueTests
from bayesfatigue.errors import InputError
from bayesfatigue.results.base import MEASURE_WORDS, Margin, Row, figure, quantity
from bayesfatigue.results.sn.evaluation import Case
from bayesfatigue.results.sn.fits import Fits
from bayesfatigue.results.sn.result import SNAnswers
from bayesfatigue.results.sn.wording import at_ratio
from bayesfatigue.results.staircase.grid import Grid

FURTHER = (1, 5, 10)  # specimens whose gain is stated
_FUTURES = 150  # simulated continuations of the campaign
_PARTICLES = 3000
_STAIRCASE_STRESSES, _CURVE_STRESSES, _LIFE_CLASSES = 41, 17, 28


@dataclass(frozen=True)
class Outlook:
    """Particles, and the chance that each gives to every result of a test at every stress."""

    weights: np.ndarray  # (particle,)
    log_quantile: np.ndarray  # (particle,)
    stresses: np.ndarray
    chances: np.ndarray  # (particle, stress, result); the last result is a run-out

    def best(self, weights: np.ndarray) -> np.ndarray:
        """For each row of weights, the stress whose result is expected to leave least variance."""
        flat = self.chances.reshape(len(self.chances), -1)
        centred = self.log_quantile - (weights @ self.log_quantile)[:, None]
        mass, moment = (rows.astype(flat.dtype) @ flat for rows in (weights, weights * centred))
        explained = (moment**2 / np.maximum(mass, 1e-12)).reshape(-1, *self.chances.shape[1:])
        return explained.sum(-1).argmax(-1)

    @property
    def choice(self) -> int:
        return int(self.best(self.weights[None])[0])

    def bounds(self, weights: np.ndarray, confidence: float) -> np.ndarray:
        """The design strength under each row of weights."""
        order = np.argsort(self.log_quantile)
        below = np.cumsum(weights[:, order], 1) - weights[:, order] / 2
        return np.exp([np.interp(1 - confidence, row, self.log_quantile[order]) for row in below])

    def gains(self, confidence: float, rng: np.random.Generator) -> list[Row]:
        """By how much the design strength is expected to rise, with each specimen at its best."""

        def room(weights: np.ndarray) -> np.ndarray:
            # Tests leave the quantile's mean as it is on average, so the bound gains what this
            # room loses. The room varies far less between futures than the bound does.
            return np.exp(weights @ self.log_quantile) - self.bounds(weights, confidence)

        now = room(self.weights[None])[0]
        joint = self.weights * self.chances[:, self.choice].T
        joint = joint[joint.sum(1) > 1e-9]
        left = {1: joint.sum(1) @ room(joint / joint.sum(1, keepdims=True))}
        shares = (np.arange(_FUTURES) + 0.5) / _FUTURES
        order = np.argsort(self.log_quantile)
        truths = order[np.searchsorted(np.cumsum(self.weights[order]), shares)]
        weights = np.tile(self.weights, (_FUTURES, 1))
        for count in range(1, max(FURTHER) + 1):
            chosen = self.best(weights)
            below = np.cumsum(self.chances[truths, chosen], 1)
            results = (below[:, :-1] < rng.random((_FUTURES, 1))).sum(1)
            weights = weights * np.maximum(self.chances[:, chosen, results].T, 1e-20)
            weights /= weights.sum(1, keepdims=True)
            if count in FURTHER[1:]:
                left[count] = room(weights).mean()
        return [{"specimens": count, "gain": float(now - left[count])} for count in FURTHER]


def _candidates(low: float, high: float, count: int) -> np.ndarray:
    """Stresses of three significant digits, from logs."""
    return np.unique([float(f"{stress:.3g}") for stress in np.exp(np.linspace(low, high, count))])


def staircase_outlook(grid: Grid, reliability: float) -> Outlook:
    centre = grid.weights @ grid.log_strength
    reach = 3 * np.sqrt(grid.weights @ ((grid.log_strength - centre) ** 2 + grid.scatter**2))
    stresses = _candidates(centre - reach, centre + reach, _STAIRCASE_STRESSES)
    failure = grid.failure_probability(stresses)
    chances = np.stack([failure, 1 - failure], -1)
    return Outlook(grid.weights, grid.log_quantile(reliability), stresses, chances)


def curve_stop(tests: FatigueTests, cycles: float) -> float:
    """The life at which a further test is taken to be stopped."""
    longest = tests.cycles[tests.runout].max() if tests.runout.any() else tests.cycles.max()
    return max(cycles, float(f"{longest:.3g}"))


def curve_outlook(fits: Fits, case: Case, cycles: float, reliability: float) -> Outlook:
    """A test's result is the class that its life falls in.

    A stress lies above the tested ones only if the design quantile may do so.
    """
    fits, tests = replace(fits, draws=fits.thinned(_PARTICLES)), fits.model.tests
    stop = curve_stop(tests, cycles)

    def strengths(life: float, share: float) -> np.ndarray:
        question = fits.question("stress", share, cycles=[life], **asdict(case))
        return np.clip(fits.answers("posterior", question)[:, 0], -60, 60)

    if fits.model.family.has_defects:  # each answer is then an integral
        fits = replace(fits, draws=fits.thinned(_PARTICLES / 3))
    logs, shortest = strengths(cycles, reliability), min(tests.cycles.min(), cycles)
    low, high = np.quantile(strengths(stop, reliability), 0.1), np.log(tests.stress.max())
    if case != Case(None, tests.load_ratio):  # the tested stresses are then of other cases too
        high = np.median(strengths(tests.cycles.min(), 0.5))
    high = max(high, np.quantile(logs, 0.9))
    stresses = _candidates(max(low, high - 3), high, _CURVE_STRESSES)
    edges = np.geomspace(shortest / 2, stop, _LIFE_CLASSES)
    stress, lives = (axis.ravel() for axis in np.meshgrid(stresses, edges, indexing="ij"))
    question = fits.question(None, stress=stress, cycles=lives, **asdict(case))
    failed = np.exp(fits.answers("posterior", question)).reshape(len(logs), len(stresses), -1)
    chances = np.diff(failed, prepend=0, append=1)
    chances = np.where(chances > 1e-12, chances, 0).astype(np.float32)
    return Outlook(np.full(len(logs), 1 / len(logs)), logs, stresses, chances)


@dataclass(frozen=True, repr=False)
class NextTest:
    """The advice with its conditions. Print it for sentences."""

    stress: float
    failure_probability: float  # of that specimen, before `stop_at`
    stop_at: float | None  # cycles; None if the stopping life is unknown
    cycles: float | None  # of the design strength
    design_strength: float | None  # so far
    gains: list[Row]  # `specimens`, and the expected `gain` of the design strength
    reliability: float
    confidence: float
    law: str
    measure: str
    unit: str
    load_ratio: float | None
    group: str | None = None
    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def answer(self) -> list[str]:
        of = "" if self.group is None else f" of '{self.group}'"
        stop = "the usual stopping life" if self.stop_at is None else _cycles(self.stop_at)
        lines = [
            f"Run the next specimen{of} at {quantity(self.stress, self.unit)} "
            f"{MEASURE_WORDS[self.measure]} {at_ratio(self.load_ratio)}, to failure or {stop}. "
            f"It fails with a probability of about {100 * self.failure_probability:.0f} %."
        ]
        if self.design_strength is None:
            return lines
        gains = [f"{figure(row['gain'], 2)} {self.unit}".rstrip() for row in self.gains]
        counts = [str(row["specimens"]) for row in self.gains]
        life = "the stopping life" if self.cycles is None else _cycles(self.cycles)
        return [
            *lines,
            f"At {life} the {Margin(self.reliability, self.confidence)} design strength is now "
            f"{quantity(self.design_strength, self.unit)}, by the posterior of the law "
            f"'{self.law}'. With {', '.join(counts[:-1])} or {counts[-1]} more specimens it is "
            f"expected to rise by {', '.join(gains[:-1])} or {gains[-1]}. These are averages: a "
            "low result can also lower it.",
        ]

    def __repr__(self) -> str:
        return "\n".join([*self.answer(), *(f"Warning: {text}" for text in self.warnings)])


def _cycles(life: float) -> str:
    return f"{figure(life)} cycles"


def advice(
    outlook: Outlook, fits: Fits, case: Case, margin: Margin, cycles: float | None, seed: int = 0
) -> NextTest:
    tests, law, choice = fits.model.tests, fits.model.family.law, outlook.choice
    bounded = tests.failed.any() and (law.uses_lives or tests.runout.any())
    now = float(outlook.bounds(outlook.weights[None], margin.confidence)[0])
    return NextTest(
        float(outlook.stresses[choice]),
        float(1 - outlook.weights @ outlook.chances[:, choice, -1]),
        curve_stop(tests, cycles) if law.uses_lives and cycles else cycles,
        cycles,
        now if bounded else None,
        outlook.gains(margin.confidence, np.random.default_rng(seed)) if bounded else [],
        margin.reliability, margin.confidence, law.name, tests.measure or "amplitude", tests.unit,
        case.load_ratio, case.group,
    )  # fmt: skip


def curve_advice(fits: Fits, case: Case, margin: Margin, cycles: float, seed: int = 0) -> NextTest:
    outlook = curve_outlook(fits, case, cycles, margin.reliability)
    found, tests = advice(outlook, fits, case, margin, cycles, seed), fits.model.tests
    question = fits.question("stress", margin.reliability, cycles=[cycles], **asdict(case))
    now = np.exp(fits.bound("posterior", question, margin.confidence)).item()  # from all draws
    if not tests.cycles.min() <= cycles <= tests.cycles.max():
        found.warnings.append(
            f"{_cycles(cycles)} lie outside the tested lives, so the design strength is "
            "extrapolated. Do not design to it until tests have reached that life."
        )
    if case == Case(None, tests.load_ratio) and found.stress > 1.1 * tests.stress.max():
        found.warnings.append(
            "The advised stress lies well above every tested one. Check it against the yield "
            "strength before you run it."
        )
    return replace(found, design_strength=now)


class NextTestQuestions(SNAnswers):
    def next_test(
        self,
        cycles: float | None = None,
        reliability: float | None = None,
        confidence: float | None = None,
        *,
        group: str | None = None,
        load_ratio: float | None = None,
    ) -> NextTest:
        """The stress that is expected to narrow the design quantile at `cycles` most.

        The default life is the longest of the fit's design values.
        """
        if "posterior" not in self.tree:
            raise InputError("methods: the next test needs the posterior. Fit again with it.")
        if cycles is not None and (np.ndim(cycles) or not 0 < cycles < np.inf):
            raise InputError("cycles: give one life above zero.")
        case, margin = self._one_case(group, load_ratio), self._margin(reliability, confidence)
        if case.group not in (None, *self._evaluation.lead.model.family.groups):
            raise InputError(f"group: no specimen belongs to '{group}'. Choose a tested group.")
        return self._next_test(self._fits_for("posterior", case), case, margin, cycles)

    def _next_test(self, fits: Fits, case: Case, margin: Margin, cycles: float | None) -> NextTest:
        life = cycles or max(row["cycles"] for row in self.summary["design"])
        return curve_advice(fits, case, margin, float(life), self.summary["seed"])
