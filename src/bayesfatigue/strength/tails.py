"""Small failure probabilities: integrals over what has a known distribution, for each draw.

Drawing such a quantity instead would end its tail at one in the number of draws.
"""

import numpy as np
from scipy import special

from bayesfatigue.bayes.model_error import ModelError

_FINE = np.linspace(-7.0, 7.0, 57)


def normal_weights(scores: np.ndarray) -> np.ndarray:
    """For a sum over evenly spaced scores."""
    return special.softmax(-scores * scores / 2)


def score_at(ranks: np.ndarray, levels: np.ndarray, asked: np.ndarray) -> np.ndarray:
    """The normal score of the part that has each `asked` level (draw, point).

    `levels` (draw, rank) belong to the parts with the scores `ranks`, and rise with them.
    """
    upper = np.clip((levels[:, None, :] < asked[..., None]).sum(-1), 1, len(ranks) - 1)
    low, high = (np.take_along_axis(levels, upper - back, 1) for back in (1, 0))
    along = (asked - low) / np.maximum(high - low, 1e-12)
    return ranks[upper - 1] + along * (ranks[upper] - ranks[upper - 1])


def share_below(
    ranks: np.ndarray, levels: np.ndarray, asked: np.ndarray, error: ModelError | None
) -> np.ndarray:
    """The share of parts below each `asked` level, over an `error` that is added to all levels."""
    if error is None or error.scale == 0:
        return special.ndtr(score_at(ranks, levels, asked - (error.bias if error else 0.0)))
    upper = np.clip(np.searchsorted(ranks, _FINE), 1, len(ranks) - 1)
    along = (_FINE - ranks[upper - 1]) / (ranks[upper] - ranks[upper - 1])
    fine = levels[:, upper - 1] + along * (levels[:, upper] - levels[:, upper - 1])
    weights = normal_weights(_FINE)
    return np.column_stack([error.share_below(one[:, None] - fine) @ weights for one in asked.T])
