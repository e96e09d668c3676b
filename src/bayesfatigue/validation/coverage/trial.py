"""What a coverage study is made of: claims, and an experiment that puts them to trial."""

from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np

from bayesfatigue.bayes.sampling import Posterior, Sampling


@dataclass(frozen=True)
class Claim:
    """A bound or an interval that is meant to hold with the probability `nominal`."""

    quantity: str
    method: str
    cycles: float | None
    nominal: float


def verdict(truth: float, low: float, high: float | None, converged: bool = True) -> dict[str, Any]:
    """`margin` is the share of the true value that a bound gives away, or an interval's width."""
    if np.isnan(low):
        return FAILED
    held = low <= truth <= (np.inf if high is None else high)
    margin = ((truth if high is None else high) - low) / truth
    return {"held": bool(held), "margin": float(margin), "converged": converged}


FAILED: dict[str, Any] = {"held": False, "margin": None, "converged": None}


class Experiment(Protocol):
    def claims(self) -> list[Claim]: ...

    def description(self) -> dict[str, Any]:
        """Everything that decides the verdicts, the truth included."""

    def __call__(self, number: int) -> list[dict[str, Any]]:
        """Repeat the campaign, refit it, and give a verdict on each claim."""


def replicate_sampling(sampling: Sampling, number: int) -> Sampling:
    """A replicate's own seed."""
    seed = int(sampling.rng(100, number).integers(2**63))
    return Sampling(seed, sampling.draws, sampling.chains, quiet=True)


def medians(posterior: Posterior) -> dict[str, float]:
    return {name: float(np.median(values)) for name, values in posterior.values.items()}


def resized(stress: np.ndarray, count: int | None) -> np.ndarray:
    """Indices of `count` specimens that are spread over the stresses as these are."""
    order = np.argsort(stress, kind="stable")
    return (
        order if count is None else order[np.linspace(0, len(order) - 1, count).round().astype(int)]
    )
