"""A notched part's strength: the plain one over Kf, times the model error."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import special

from bayesfatigue.compute.draws import every_nth
from bayesfatigue.sn.damage import life_along
from bayesfatigue.strength.base import Question, Strength

_NO_STRENGTH = 1e-9  # MPa, in place of zero, which has no logarithm
_FAR, _FLATTEST = 40.0, 1e-3


@dataclass(frozen=True)
class NotchedStrength(Strength):
    """It is tabulated at some lives, and straight on log axes between and beyond them.

    Lives have posteriors of their own, so the draws are paired by rank: what is weak at one life
    is weak at all. Independent draws would cancel in a damage sum, which is unsafe.
    """

    lives: np.ndarray  # rising; a single one may be NaN
    median: np.ndarray  # (life, draw), without model error
    variation: np.ndarray  # (life, draw): sd over median
    errors: np.ndarray  # (life, draw): ln(true / predicted strength)
    exponents: np.ndarray  # Walker's, for each row of `draws`
    shift: Any = 0.0  # of each row's log strength, to another load ratio
    seed: int = 0

    @property
    def tested_lives(self) -> tuple[float, float]:
        return self.lives[0], self.lives[-1]

    @property
    def corners(self) -> np.ndarray:  # type: ignore[override]
        return np.log(self.lives)

    @cached_property
    def _order(self) -> np.ndarray:
        return np.random.default_rng(self.seed).permutation(self.median.shape[1])

    def walker_exponents(self, most: float) -> np.ndarray:
        return self.exponents[every_nth(len(self.exponents), most)]

    def _table(self, reliability: float) -> np.ndarray:
        """Logs (draw, life)."""
        share = np.maximum(1 - special.ndtri(reliability) * self.variation, 0.0)
        ranked = np.sort(self.median * np.exp(self.errors) * share).T
        falling = np.maximum(np.minimum.accumulate(ranked, 1), _NO_STRENGTH)
        return np.log(falling)[self._order] + np.reshape(self.shift, (-1, 1))

    def draws(self, question: Question, most: float = math.inf) -> np.ndarray:
        rows = every_nth(len(self._order), most)
        if question.unknown is None:
            at = np.searchsorted(self.lives, question.cycles).clip(0, len(self.lives) - 1)
            use = question.stress[:, None] / self.median[at] * np.exp(-self.errors[at])
            return special.log_ndtr((use - 1) / self.variation[at]).T[rows]
        table = self._table(question.reliability)[rows]
        if len(self.lives) == 1:
            return np.repeat(table, len(question), 1)
        lives = np.log(self.lives)
        fall = np.maximum((table[:, 0] - table[:, -1]) / np.ptp(lives), _FLATTEST)
        table = np.column_stack([table[:, 0] + _FAR * fall, table, table[:, -1] - _FAR * fall])
        lives = np.r_[lives[0] - _FAR, lives, lives[-1] + _FAR]
        if question.unknown == "cycles":
            stress = np.broadcast_to(np.log(question.stress), (len(table), len(question)))
            return life_along(stress, table, lives)
        place = np.interp(np.log(np.ravel(question.cycles)), lives, np.arange(len(lives)))
        left = np.minimum(place.astype(int), len(lives) - 2)
        return table[:, left] + (place - left) * (table[:, left + 1] - table[:, left])

    def bound(self, question: Question, confidence: float, label: str | None = None) -> np.ndarray:
        if question.unknown != "stress":
            return super().bound(question, confidence)
        return np.log(np.quantile(np.exp(self.draws(question)), 1 - confidence, axis=0))
