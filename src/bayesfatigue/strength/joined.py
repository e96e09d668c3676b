"""A staircase that also has lives: its own strength at the stopping life, and a curve elsewhere."""

import math
from dataclasses import dataclass

import numpy as np

from bayesfatigue.sn.staircase import SAME_LIFE
from bayesfatigue.strength.base import Question, Strength


@dataclass(frozen=True)
class JoinedStrength(Strength):
    """The curve, held above the staircase's strength before the stop, and below it afterwards."""

    staircase: Strength
    curve: Strength
    stop: float

    @property
    def basis(self) -> str:  # type: ignore[override]
        return self.staircase.basis

    @property
    def tested_lives(self) -> tuple[float, float]:
        return self.curve.tested_lives

    def walker_exponents(self, most: float) -> np.ndarray:
        return self.curve.walker_exponents(most)

    def draws(self, question: Question, most: float = math.inf) -> np.ndarray:
        """The two posteriors are paired by their rank at the stopping life."""
        at_stop = self._at_the_stop(question)
        ranks = self.curve.draws(at_stop, most).argsort(0).argsort(0)
        own = np.sort(self.staircase.draws(at_stop), 0)
        paired = np.take_along_axis(own, ((ranks + 0.5) / len(ranks) * len(own)).astype(int), 0)
        return self._joined(question, self.curve.draws(question, most), paired)

    def bound(self, question: Question, confidence: float, label: str | None = None) -> np.ndarray:
        if self.basis == "posterior":
            return super().bound(question, confidence)
        own = self.staircase.bound(self._at_the_stop(question), confidence)
        return self._joined(question, self.curve.bound(question, confidence, label), own)

    def estimate(self, question: Question) -> np.ndarray:
        if self.basis == "posterior":
            return super().estimate(question)
        own = self.staircase.estimate(self._at_the_stop(question))
        return self._joined(question, self.curve.estimate(question), own)

    def _at_the_stop(self, question: Question) -> Question:
        if question.unknown is None:
            return Question(None, stress=question.stress, cycles=[self.stop])
        return Question("stress", question.reliability, cycles=[self.stop])

    def _joined(self, question: Question, curve: np.ndarray, own: np.ndarray) -> np.ndarray:
        if question.unknown == "cycles":
            before, stop = np.log(self.stop * np.array([1 - 1.01 * SAME_LIFE, 1.0]))
            lasts = np.log(question.stress) <= own
            return np.where(lasts, np.fmax(curve, stop), np.minimum(curve, before))
        longer = np.asarray(question.cycles) / self.stop - 1
        # A longer life lowers a strength, and raises a probability.
        falls = (longer > 0) == (question.unknown == "stress")
        held = np.where(falls, np.fmin(curve, own), np.fmax(curve, own))
        return np.where(np.abs(longer) <= SAME_LIFE, own, held)
