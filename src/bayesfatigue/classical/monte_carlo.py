"""The papers' Monte Carlo: one specimen of each kind per trial (Benedetti 2020 Section 3)."""

from typing import Any

import numpy as np

from bayesfatigue.notch.curve import Array, Curve


def length_draws(
    curve: Curve,
    plain_mean: Any,
    plain_sd: Any,
    other_mean: Any,
    other_sd: Any,
    rng: np.random.Generator,
    size: int,
    shift: Any = 0.0,
) -> Array:
    """The lengths in mm of `size` pairs of normal strengths; `other` is notched, or a threshold.

    Every draw is kept, as in the paper, so lengths may be negative or outside the valid range.
    The means, the standard deviations and `shift` may be arrays, with an entry for each draw.
    """
    plain = _strengths(plain_mean, plain_sd, rng, size)
    return curve.length(plain / _strengths(other_mean, other_sd, rng, size), shift)


def independent_prediction(
    curve: Curve, lengths: Array, plain_mean: float, plain_sd: float, rng: np.random.Generator
) -> Array:
    """Another notch's strength, or the threshold, for each length (Section 3.4, Tables 14-15).

    The plain strength is drawn afresh although the lengths were computed from it. That is the
    paper's way, and it overstates the scatter of a notch like the tested one.
    """
    return _strengths(plain_mean, plain_sd, rng, len(lengths)) / curve.kf(lengths)


def _strengths(mean: Any, sd: Any, rng: np.random.Generator, size: int) -> Array:
    # The normal law's tail below zero is no strength. Such a draw counts as a very weak specimen.
    return np.maximum(rng.normal(mean, sd, size), 0.01 * np.abs(mean))
