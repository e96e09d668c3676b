"""Did the sampler converge? R-hat, effective sample size and divergences, in plain words."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

MOST_R_HAT = 1.01
LEAST_EFFECTIVE_DRAWS = 400


@dataclass(frozen=True)
class Diagnostics:
    r_hat: float  # the largest, and its parameter
    r_hat_of: str
    effective_draws: float  # the smallest of bulk and tail
    divergences: int

    @property
    def converged(self) -> bool:
        return not self.problems()

    def problems(self) -> list[str]:
        found = []
        if not self.r_hat < MOST_R_HAT:
            found.append(
                f"The chains disagree about {self.r_hat_of} (R-hat {self.r_hat:.3f}, wanted below "
                f"{MOST_R_HAT}), so the posterior numbers may change from run to run. Raise "
                "`draws` under [sampling]; if that fails, the tests allow two explanations, and "
                "a simpler model or a firmer prior has to choose."
            )
        if not self.effective_draws >= LEAST_EFFECTIVE_DRAWS:
            found.append(
                f"The draws are worth only {self.effective_draws:.0f} independent ones (wanted: "
                f"{LEAST_EFFECTIVE_DRAWS}), too few for a confidence bound. Raise `draws` under "
                "[sampling]."
            )
        if self.divergences:
            found.append(
                f"The sampler diverged {self.divergences} times: it could not enter part of the "
                "posterior, so the bounds may be too narrow. Usually the tests say too little "
                "about a scatter. Try a simpler model, a firmer prior or more tests."
            )
        return found


def diagnose(values: Mapping[str, np.ndarray], diverging: np.ndarray) -> Diagnostics:
    """Of draws (chain, draw, ...); those that are fixed are passed over."""
    from arviz_stats.base import array_stats

    names, series = [], []
    for name, draws in values.items():
        for entry in np.moveaxis(draws.reshape(*draws.shape[:2], -1), -1, 0):
            if np.ptp(entry) > 0:
                names.append(name)
                series.append(entry)
    if not series:
        return Diagnostics(np.inf, "every parameter", 0.0, int(diverging.sum()))
    stacked = np.array(series)
    # A lone chain is compared with itself, in parts.
    halves = stacked if stacked.shape[1] > 1 else _in_two(stacked)
    with np.errstate(all="ignore"):
        r_hat = np.nan_to_num(array_stats.rhat(halves), nan=np.inf, posinf=np.inf)
        bulk = array_stats.ess(stacked, method="bulk")
        tail = array_stats.ess(stacked, method="tail", prob=(0.05, 0.95))
    effective = float(np.nan_to_num(np.minimum(bulk, tail)).min())
    return Diagnostics(float(r_hat.max()), names[r_hat.argmax()], effective, int(diverging.sum()))


def _in_two(stacked: np.ndarray) -> np.ndarray:
    half = stacked.shape[2] // 2
    return stacked[:, 0, : 2 * half].reshape(len(stacked), 2, half)
