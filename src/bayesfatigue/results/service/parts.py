"""The part whose life is asked for: its curves, from an S-N fit or from a notch study."""

import math
from abc import ABC, abstractmethod
from dataclasses import asdict
from functools import cached_property
from typing import Any

import numpy as np

from bayesfatigue.errors import InputError
from bayesfatigue.results.base import ASSUMED_MEASURE, Row
from bayesfatigue.results.notch.result import METHOD_WORDS, NotchAnswers
from bayesfatigue.results.sn import ratios, woehler, wording
from bayesfatigue.results.sn.evaluation import Case, Evaluation
from bayesfatigue.results.sn.fits import normal_scores, thinned
from bayesfatigue.results.sn.result import SNAnswers
from bayesfatigue.results.storage import tests_from
from bayesfatigue.sn.damage import PartCurves
from bayesfatigue.sn.mean_stress import EXPONENT, Walker, tested_ratios
from bayesfatigue.sn.solve import solve

_STEP = 0.125  # in ln N, between the nodes of a curve over the tested lives
_MOST_STEPS, _FLATTEST, _FAR = 100, 1e-3, 40.0


class Part(ABC):
    """Its stresses are logs, in the result's measure and at the load ratio `ratio`."""

    conditions: Row
    ratio: float | None
    design_ratios: list[Any]
    tested_ratios: list[float]
    tested_lives: tuple[float, float]
    highest_stress: float  # that a test stands behind
    is_quick = True  # whether a curve needs no root search
    has_knee = False
    mean_has_a_sign = True  # whether a mean below zero is compression

    @abstractmethod
    def exponents(self, most: float) -> np.ndarray:
        """Walker's exponent for each of at most this many draws."""

    @abstractmethod
    def curves(self, reliability: float, most: float) -> PartCurves:
        """The curves that this share of parts exceeds, for the same draws."""

    def life_at(self, stress: np.ndarray, reliability: float, most: float) -> np.ndarray:
        """Each draw's log life at a stress of its own, both as a column."""
        return self.curves(reliability, most).constant_amplitude(stress)


class PlainPart(Part):
    """A part like the specimens of an S-N fit."""

    def __init__(
        self, evaluation: Evaluation, group: str | None = None, load_ratio: float | None = None
    ) -> None:
        tests = evaluation.lead.model.tests
        walker = Walker.of(tests)
        self.design_ratios = evaluation.ratios if load_ratio is None else [load_ratio]
        several = len(self.design_ratios) > 1
        self.ratio = walker.reference_ratio if walker and several else self.design_ratios[0]
        self._case = Case(group, self.ratio)
        self._fits = evaluation.at_any_ratio if walker else evaluation.lead
        family = self._fits.model.family
        self.tested_ratios = tested_ratios(tests)
        own = tests.group == group if group in family.groups else np.ones(len(tests), bool)
        self._all_lives = tests.cycles[tests.failed].min(), tests.cycles.max()
        broken = own & tests.failed if np.any(own & tests.failed) else own
        self.tested_lives = tests.cycles[broken].min(), tests.cycles[own].max()
        self.highest_stress = ratios.tested_stresses(self._fits, self._case)[own].max()
        self.is_quick = family.law.has_parallel_quantiles
        self._cut_off = family.law.limit_cuts_off
        self.conditions = {
            "stress_measure": tests.measure or "amplitude",
            "stress_unit": tests.unit,
        }

    @classmethod
    def of(cls, result: SNAnswers, group: str | None, load_ratio: float | None) -> "PlainPart":
        if "posterior" not in result._methods:
            raise InputError(
                "methods: a service life needs the posterior, and this result has none. Fit again "
                "with the method 'posterior'."
            )
        summary, evaluation = result._full, result._evaluation
        if load_ratio is not None:
            evaluation.require_ratio(load_ratio)
        # The ratio is judged with the loads, so only the group is chosen here.
        group = result._one_case(
            group, [*tested_ratios(evaluation.lead.model.tests), None][0]
        ).group
        part = cls(evaluation, group, load_ratio)
        part.conditions |= {
            "stress_assumed": summary["stress_assumed"],
            "section": wording.SECTION,
            "law": summary["law"],
            "group": group,
            "part": None,
            "method": "posterior",
            "basis": f"the posterior of the law '{summary['law']}'{wording.refers_to(summary)}",
        }
        return part

    @cached_property
    def has_knee(self) -> bool:  # type: ignore[override]
        return self._cut_off or woehler.woehler_curve(self._fits, self._case).has_knee

    def exponents(self, most: float) -> np.ndarray:
        draws = self._draws(most)
        return draws.get(EXPONENT.name, np.ones(len(next(iter(draws.values())))))

    def life_at(self, stress: np.ndarray, reliability: float, most: float) -> np.ndarray:
        question = self._asked("cycles", reliability, stress=np.exp(stress))
        return solve(self._fits.model.family, self._draws(most), question)

    def curves(self, reliability: float, most: float) -> PartCurves:
        family, draws = self._fits.model.family, self._draws(most)
        lives, tested = self._nodes()
        question = self._asked("stress", reliability, cycles=np.exp(lives))

        def table(values: dict[str, np.ndarray]) -> np.ndarray:
            return np.minimum.accumulate(np.clip(solve(family, values, question), -60, 60), 1)

        stress = table(draws)
        if self._cut_off:
            uncut = table(woehler.without_the_limit(family.law, draws))
            last = np.flatnonzero(tested)[-1] + 7
            fall = (uncut[:, last - 1] - uncut[:, last]) / (lives[last] - lives[last - 1])
            return PartCurves(lives, stress, uncut, 1 / np.maximum(fall, _FLATTEST), stress[:, -1])
        pieces = woehler.two_pieces if self.has_knee else woehler.one_piece
        centre, strength, fall = pieces(lives[tested], stress[:, tested])[:3]
        line = strength[:, None] - fall[:, None] * (lives - centre[:, None])
        knee = strength if self.has_knee else np.full(len(fall), -np.inf)
        return PartCurves(lives, stress, line, 1 / fall, knee)

    def _asked(self, unknown: Any = "cycles", reliability: float = 0.5, **given: Any) -> Any:
        return self._fits.question(unknown, reliability, **asdict(self._case), **given)

    def _draws(self, most: float) -> dict[str, np.ndarray]:
        return thinned(self._fits.sample_for("posterior", self._asked()), most)

    def _nodes(self) -> tuple[np.ndarray, np.ndarray]:
        """Log lives, close over the tested ones and ever wider outside, and which are tested."""
        first, last = np.log(self._all_lives)
        last = max(last, first + 1)
        inner = np.linspace(first, last, min(math.ceil((last - first) / _STEP), _MOST_STEPS) + 1)
        outer = np.cumsum(_STEP * 1.25 ** np.r_[1:13, 14:23:3])
        lives = np.r_[first - outer[-3::-1], inner, last + outer]
        return lives, (lives >= first) & (lives <= last)


def _tested_at_each_series(result: NotchAnswers, lives: np.ndarray) -> tuple[float, float]:
    """The span of the study's lives that the tests of every series cover."""
    tested = [
        lives,
        *(
            tests_from(node).cycles
            for name, node in result.tree.children.items()
            if name.startswith("tests_") and not node.attrs.get("staircase")
        ),
    ]
    last = min(map(np.max, tested))
    return min(max(map(np.min, tested)), last), last


class NotchedPart(Part):
    """A predicted part of a notch study. Its curve goes on straight beyond the study's lives."""

    def __init__(
        self, result: NotchAnswers, part: str | None, method: str | None, load_ratio: float | None
    ) -> None:
        summary, self._result, self._chosen = result.summary, result, (part, method)
        lives, curves = result._part_curves(part, method, 0.5)
        self._count, self.ratio = len(curves), summary.get("load_ratio")
        self.tested_ratios = [] if self.ratio is None else [self.ratio]
        if load_ratio is not None and self.ratio is None:
            raise InputError(
                "load_ratio: the load ratio of the study is unknown, so no other can be reached "
                "from it. Give the study its `load_ratio`, and run it again."
            )
        self.mean_has_a_sign = summary["loading"] == "axial" or abs(self.ratio or 0) > 1
        if load_ratio is not None and abs(load_ratio) > 1 and not self.mean_has_a_sign:
            raise InputError(
                f"load_ratio: in {summary['loading']}, a mean below zero is no milder than one "
                f"above. Give the ratio of the mirrored cycle, {1 / load_ratio:.4g}."
            )
        self.design_ratios = [self.ratio if load_ratio is None else load_ratio]
        self.tested_lives = _tested_at_each_series(result, lives)
        self.highest_stress = np.log(np.median(curves[:, 0]))
        method = method or summary["lengths"][0]["method"]
        row = self.prediction = next(
            row
            for row in summary["predictions"]
            if row["method"] == method and part in (None, row["name"])
        )
        error = "with" if row["model_error"]["scale"] else "without"
        self.conditions = {
            "stress_measure": summary["stress"],
            "stress_assumed": ASSUMED_MEASURE in summary["notes"],
            "stress_unit": "MPa",
            "section": row.get("section") or "unknown",
            "law": None,
            "group": None,
            "part": row["name"],
            "method": method,
            "basis": f"the {METHOD_WORDS[method]} under {summary['loading']} loading, {error} "
            "model error",
        }

    def exponents(self, most: float) -> np.ndarray:
        drawn = EXPONENT.centre + EXPONENT.spread * normal_scores(self._count, 100)
        return thinned({"": drawn}, most)[""]

    def curves(self, reliability: float, most: float) -> PartCurves:
        lives, stress = map(np.log, self._result._part_curves(*self._chosen, reliability))
        stress = thinned({"": stress}, most)[""]
        fall = np.maximum((stress[:, 0] - stress[:, -1]) / np.ptp(lives), _FLATTEST)
        ends = stress[:, 0] + _FAR * fall, stress[:, -1] - _FAR * fall
        stress = np.column_stack([ends[0], stress, ends[1]])
        lives = np.r_[lives[0] - _FAR, lives, lives[-1] + _FAR]
        return PartCurves(lives, stress, stress, 1 / fall, np.full(len(fall), -np.inf))
