"""What the analysis hands to the part that only a curve or only a staircase has, and gets back."""

from dataclasses import dataclass

import numpy as np
import xarray as xr

from bayesfatigue.bayes.sampling import Posterior, Sampling
from bayesfatigue.figures import Row
from bayesfatigue.findings import Finding
from bayesfatigue.strength.evaluation import Evaluation
from bayesfatigue.strength.margin import Margin


@dataclass(frozen=True)
class Fitted:
    evaluation: Evaluation
    posterior: Posterior | None
    sampling: Sampling
    margin: Margin
    design: xr.Dataset  # the curves at the lives that were asked for
    scores: np.ndarray  # each test's expected residual


@dataclass(frozen=True)
class Details:
    arrays: dict[str, xr.Dataset]  # groups of the tree
    keys: Row  # of the summary
    doubts: list[Finding]  # that the model suits the tests
    weaknesses: list[Finding]  # of the evidence
