"""The strengths of a notch study's predicted parts, by each method and source of the length."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from bayesfatigue.compute.draws import normal_scores
from bayesfatigue.data.specimens import FatigueTests
from bayesfatigue.errors import InputError, require_choice
from bayesfatigue.figures import METHOD_WORDS, UNKNOWN, Row
from bayesfatigue.findings import Finding
from bayesfatigue.sn.conditions import Case, LoadRatio
from bayesfatigue.sn.conditions.load_ratio import EXPONENT
from bayesfatigue.sn.conditions.support import Support
from bayesfatigue.strength.base import Strengths
from bayesfatigue.strength.evaluation import other_life_findings
from bayesfatigue.strength.notched import NotchedStrength


@dataclass
class Notches(Strengths):
    summary: Row
    predictions: dict[str, np.ndarray]  # (draw, case, part), with the cases of `summary["lengths"]`
    curves: list[FatigueTests]  # the series that have lives

    standing_dimensions = ("part", "method", "source")
    to_curve = (
        "The study knows the length at one life only. Give it raw S-N tests and several lives, as "
        "in cycles = [1e5, 1e6]."
    )

    def __post_init__(self) -> None:
        summary, ratio = self.summary, self.summary["load_ratio"]
        self.measure, self.unit = summary["stress"], "MPa"
        self.lives = np.array(sorted({row["cycles"] or np.nan for row in summary["lengths"]}))
        self.has_curve, self.tested_ratios = len(self.lives) > 1, [] if ratio is None else [ratio]
        self.mean_stress = (
            None if ratio is None else LoadRatio(ratio, self.measure, ratio, ratio, False)
        )
        self.mean_has_a_sign = summary["loading"] == "axial" or abs(ratio or 0) > 1
        self._parts = list(dict.fromkeys(row["name"] for row in summary["predictions"]))

    @property
    def lead(self) -> Case:
        return Case(
            method=self.summary["lengths"][0]["method"], source=self.summary["leading_source"]
        )

    def choices(self, asked: Case) -> dict[str, list[Any]]:
        if not self._parts:
            raise InputError("predict: this study predicts no notch. Add a [[predict]] table.")
        found: dict[str, list[Any]] = {"part": self._parts}
        for name in ("method", "source"):
            found[name] = sorted({row[name] for row in self.summary["lengths"]})
        for name in asked.keys() - {*found, "load_ratio"}:
            raise InputError(f"{name}: this notch study has no choice of it. Leave it out.")
        for name in asked.keys() & found.keys():
            require_choice(name, asked[name], found[name])
            found[name] = [asked[name]]
        return found | {"load_ratio": [self._checked_ratio(asked["load_ratio"])]}

    def _checked_ratio(self, ratio: Any) -> float | None:
        if ratio is None:
            return self.summary["load_ratio"]
        if self.mean_stress is None:
            raise InputError(
                "load_ratio: the load ratio of the study is unknown, so no other can be reached "
                "from it. Give the study its `load_ratio`, and run it again."
            )
        ratio = self.mean_stress.checked(ratio, "load_ratio")
        if abs(ratio) > 1 and not self.mean_has_a_sign:
            raise InputError(
                f"load_ratio: in {self.summary['loading']}, a mean below zero is no milder than "
                f"one above. Give the ratio of the mirrored cycle, {1 / ratio:.4g}."
            )
        return ratio

    def _arrays(self, case: Case) -> list[np.ndarray]:
        rows = [
            number
            for number, row in enumerate(self.summary["lengths"])
            if (row["method"], row["source"]) == (case["method"], case["source"])
        ]
        names, part = (
            ("median_strength", "variation", "model_error"),
            self._parts.index(case["part"]),
        )
        return [self.predictions[name][:, rows, part].T for name in names]

    def strength(self, case: Case) -> NotchedStrength:
        median, variation, errors = self._arrays(case)
        exponents = EXPONENT.centre + EXPONENT.spread * normal_scores(median.shape[1], 100)
        rule, shift = self.mean_stress, 0.0
        if rule and case["load_ratio"] not in (None, rule.reference):
            shift = -rule.shift(exponents, rule.coordinates(case["load_ratio"]))
        seed = self.summary["seed"]
        return NotchedStrength(self.lives, median, variation, errors, exponents, shift, seed)

    def support(self, case: Case) -> Support:
        tested = [self.lives, *(tests.cycles for tests in self.curves)]
        last = min(map(np.max, tested))
        lives = (
            (min(max(map(np.min, tested)), last), last) if self.has_curve else (self.lives[0],) * 2
        )
        highest = np.median(np.exp(self.strength(case)._table(0.5)[:, 0]))
        untested: Any = None
        if self.mean_stress and case["load_ratio"] is not None:
            stand_in = FatigueTests.of([], [], load_ratio=self.mean_stress.reference)
            untested = self.mean_stress.untested(stand_in, case["load_ratio"])
        return Support(lives, (0.0, highest), (untested,) if untested else ())

    def life_findings(self, cycles: np.ndarray) -> list[Finding]:
        life = None if np.isnan(self.lives[0]) else self.lives[0]
        return [] if self.has_curve else other_life_findings(cycles, life)

    def description(self, case: Case) -> Row:
        row = next(
            row
            for row in self.summary["predictions"]
            if (row["name"], row["method"]) == (case["part"], case["method"])
        )
        loading, error = (
            self.summary["loading"],
            "with" if row["model_error"]["scale"] else "without",
        )
        return {
            "law": None,
            "defects": None,
            "part": case["part"],
            "loading": loading,
            "section": row["section"] or UNKNOWN,
            "basis": f"the {METHOD_WORDS[case['method']]} under {loading} loading, "
            f"{error} model error",
        }
