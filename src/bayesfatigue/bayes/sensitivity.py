"""How far a design value leans on the prior, by power-scaling (Kallioinen et al. 2024)."""

import math

import numpy as np

# The prior is raised to this power and to its inverse; further out, reweighting gets noisy.
_POWER = 1.25
LEANING = 0.02  # a shift of this share, for a prior of twice the weight, earns a warning


def prior_shift(values: np.ndarray, log_prior: np.ndarray, share: float) -> float:
    """The relative change of a quantile of positive values as the prior's weight doubles."""
    order = np.argsort(values)
    ordered, centred = values[order], (log_prior - np.median(log_prior))[order]
    ends = []
    for power in (1 / _POWER, _POWER):
        weights = np.exp(np.minimum((power - 1) * centred, 5.0))
        below = (np.cumsum(weights) - weights / 2) / weights.sum()
        # Averaging neighbouring quantiles keeps the gaps between single draws out of the answer.
        nearby = share + min(share, 1 - share) * np.linspace(-0.3, 0.3, 13)
        ends.append(np.mean(np.log(np.interp(nearby, below, np.clip(ordered, 1e-300, 1e300)))))
    return float((ends[1] - ends[0]) / math.log2(_POWER**2))
