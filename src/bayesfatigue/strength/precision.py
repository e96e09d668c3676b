"""Where the draws are too few for a number."""

import math
from typing import Any

import numpy as np

from bayesfatigue.compute.draws import mean_error
from bayesfatigue.findings import Finding, warning
from bayesfatigue.hints import option

# Relative standard errors. A life follows a stress with a power of about five to ten.
_MATTERS = {"strength": 0.02, "life": 0.10}
_RESOLVED = 0.12


def mean_probability(shares: np.ndarray) -> tuple[Any, Any]:
    """The mean of each draw's probability, and whether it hangs on too few of the draws."""
    mean = shares.mean(0)
    return mean, ~(mean_error(shares) < _RESOLVED * mean)


def unresolved_findings(unresolved: np.ndarray | bool) -> list[Finding]:
    text = (
        "A failure probability is too small for the draws to resolve: it comes from a few of them, "
        f"and may be many times larger. It is marked `unresolved`. More {option('draws')} reach "
        "further, and a bound at a confidence does not need them."
    )
    return [warning("unresolved_probability", text)] if np.any(unresolved) else []


def noise_findings(quantity: str, errors: np.ndarray | float) -> list[Finding]:
    """Of a design `quantity`, "strength" or "life", with these relative standard errors."""
    worst = float(np.max(np.nan_to_num(errors), initial=0.0))
    if worst <= _MATTERS[quantity]:
        return []
    size = f"about {100 * worst:.0f} %" if worst < 0.7 else "a factor of two or more"
    times = min(math.ceil((2 * worst / _MATTERS[quantity]) ** 2), 50)
    text = (
        f"With another seed the design {quantity} would move by {size}. Fit with {times} times "
        f"the {option('draws')} to steady it."
    )
    return [warning("monte_carlo_error", text)]
