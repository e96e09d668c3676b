"""One notch predicted from one other, over the database's pairs, each material left out."""

from dataclasses import dataclass
from functools import cache
from itertools import permutations

import numpy as np

from bayesfatigue.validation.notches.defaults import measured_errors
from bayesfatigue.validation.notches.held_out import from_one_notch
from bayesfatigue.validation.notches.models import specimens

LEAST_KT_RATIO = 1.5
SHARE = 0.1  # the quantile that a confidence of 90 % designs to


@dataclass(frozen=True)
class PairScore:
    count: int
    safe: float  # the share of measured limits above their predicted quantile
    margin: float  # the mean of ln(measured limit / predicted quantile)
    pinball_loss: float  # the proper score of a quantile; lower is better


@cache
def pair_scores(method: str) -> dict[tuple[str, bool], PairScore]:
    """By whether the predicted notch is "blunter" or "sharper", and the error on both notches.

    With the error on the predicted one alone, the calibrating notch is taken as exact.
    """
    margins: dict[tuple[str, bool], list[float]] = {}
    for known, asked in permutations(specimens(method), 2):
        if known.group != asked.group or known.measured >= 0 or known.own_length <= 0:
            continue
        ratio = known.curve.kt / asked.curve.kt
        if max(ratio, 1 / ratio) < LEAST_KT_RATIO:
            continue
        errors = measured_errors(method, known.limit.material)
        quantiles = {
            True: from_one_notch(asked, known, errors["joint"]).quantile(SHARE),
            False: asked.predicted(known.own_length) + errors["notch"].quantile(np.array(SHARE)),
        }
        for on_both, quantile in quantiles.items():
            key = ("blunter" if ratio > 1 else "sharper", on_both)
            margins.setdefault(key, []).append(float(asked.measured - quantile))
    return {key: _score(np.array(margins[key])) for key in sorted(margins)}


def _score(margins: np.ndarray) -> PairScore:
    loss = np.maximum(SHARE * margins, (SHARE - 1) * margins).mean()
    return PairScore(len(margins), float(np.mean(margins > 0)), float(margins.mean()), float(loss))
