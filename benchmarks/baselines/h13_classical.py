"""R90C90 bounds of the duplex law in SciPy loops: h13_classical.py TESTS.csv LIFE,LIFE,...

The LRCB is the root of the profile likelihood at each life, and the bootstrap refits 1,000
simulated campaigns. The likelihood is vectorised, and each fit starts from a nearby one.
"""

import json
import sys
from collections.abc import Callable

import numpy as np
import pandas as pd
from scipy import optimize
from scipy.special import log_ndtr, ndtr, ndtri

SHARE, CONFIDENCE, REPLICATES = 0.1, 0.9, 1000
SURFACE, INTERNAL, RUNOUT = range(3)
# Stress is 10 ln(S / 650 MPa), so that every parameter is of order one. Each line has an
# intercept, a slope and a log scatter; the transition and the limit a mean and a log scatter.
REFERENCE = 650.0
LINE, STEP = [(-20, 60), (0.01, 100), (np.log(0.046), 3.4)], [(-15, 15), (np.log(0.01), 2.3)]
BOUNDS = [*LINE, *LINE, *STEP, *STEP]
Objective = Callable[[np.ndarray], float]


def scores(p: np.ndarray, x: np.ndarray | float, y: np.ndarray | float) -> list[np.ndarray]:
    """Standardised: the surface life, the internal life, and the stress over each step."""
    return [
        (y - p[0] + p[1] * x) / np.exp(p[2]),
        (y - p[3] + p[4] * x) / np.exp(p[5]),
        (x - p[6]) / np.exp(p[7]),
        (x - p[8]) / np.exp(p[9]),
    ]


def deviance(x: np.ndarray, y: np.ndarray, kind: np.ndarray) -> Objective:
    """Minus twice the log-likelihood, up to a constant."""
    s, i, r = (np.flatnonzero(kind == one) for one in (SURFACE, INTERNAL, RUNOUT))

    def of(p: np.ndarray) -> float:
        outer, inner, high, above = scores(p, x, y)
        surface = log_ndtr(high[s]) - outer[s] ** 2 / 2 - p[2]
        internal = log_ndtr(-high[i]) + log_ndtr(above[i]) - inner[i] ** 2 / 2 - p[5]
        inside = np.logaddexp(log_ndtr(above[r]) + log_ndtr(-inner[r]), log_ndtr(-above[r]))
        runouts = np.logaddexp(log_ndtr(high[r]) + log_ndtr(-outer[r]), log_ndtr(-high[r]) + inside)
        return -2 * (surface.sum() + internal.sum() + runouts.sum())

    return of


def failure(p: np.ndarray, x: np.ndarray | float, y: float) -> np.ndarray:
    outer, inner, high, above = map(ndtr, scores(p, x, y))
    return high * outer + (1 - high) * above * inner


def strength(p: np.ndarray, y: float) -> float:
    """The lowest stress that reaches the probability; the curve need not be monotone."""
    grid = np.linspace(-8, 8, 161)
    first = int(np.argmax(failure(p, grid, y) >= SHARE))
    if first == 0:
        return grid[0]
    return optimize.brentq(lambda x: failure(p, x, y) - SHARE, grid[first - 1], grid[first])


def fit(
    objective: Objective, starts: list[np.ndarray], **options: object
) -> optimize.OptimizeResult:
    found = [
        optimize.minimize(objective, p, method="SLSQP", bounds=BOUNDS, **options) for p in starts
    ]
    return min(found, key=lambda one: (not one.success, one.fun))


def leaning(objective: Objective) -> Objective:
    """Of the equally likely steps within a gap between tests, prefer the lowest and sharpest."""
    return lambda p: objective(p) + 2e-4 * (p[6] + p[8] + p[7] + p[9])


def widened(p: np.ndarray) -> np.ndarray:
    """A second start, since a scatter that has collapsed has no gradient."""
    wide = p.copy()
    wide[[7, 9]] = np.log(0.4)
    return wide


def lowered(p: np.ndarray, x: float) -> np.ndarray:
    """A third start: the profile has another peak, with a sharp limit just below the stress."""
    low = p.copy()
    low[8] = min(p[8], x - 0.02)
    return low


def lrcb(objective: Objective, best: np.ndarray, y: float) -> float:
    limit, near = objective(best) + ndtri(CONFIDENCE) ** 2, [best, widened(best)]

    def excess(x: float) -> float:
        reached = {"type": "ineq", "fun": lambda p: np.log(failure(p, x, y) / SHARE + 1e-300)}
        profile = fit(objective, [*near, lowered(best, x)], constraints=reached)
        near[0] = profile.x
        return profile.fun - limit

    high = strength(best, y)
    while excess(high - 0.2) < 0:
        high -= 0.2
    return optimize.brentq(excess, high - 0.2, high, xtol=1e-3)


def replicate(
    p: np.ndarray, x: np.ndarray, y: np.ndarray, kind: np.ndarray, rng: np.random.Generator
) -> np.ndarray:
    """Refit a simulated campaign, in which each failure stays on its known branch."""
    _, _, high, above = scores(p, x, y)
    noise, stop = rng.standard_normal((3, len(x))), y[kind == RUNOUT].max()
    outside = np.where(kind == RUNOUT, noise[0] < high, kind == SURFACE)
    inner = np.where(noise[1] < above, p[3] - p[4] * x + np.exp(p[5]) * noise[2], np.inf)
    life = np.where(outside, p[0] - p[1] * x + np.exp(p[2]) * noise[2], inner)
    ends = np.where(life >= stop, RUNOUT, np.where(outside, SURFACE, INTERNAL))
    objective = leaning(deviance(x, np.minimum(life, stop), ends))
    return fit(objective, [p, widened(p)], tol=1e-8).x


def main(path: str, lives: np.ndarray) -> None:
    tests = pd.read_csv(path)
    x, y = 10 * np.log(tests.stress.to_numpy() / REFERENCE), np.log(tests.cycles.to_numpy())
    kind = np.where(tests.runout, RUNOUT, np.where(tests.origin == "surface", SURFACE, INTERNAL))
    lines = [np.polyfit(x[kind == one], y[kind == one], 1) for one in (SURFACE, INTERNAL)]
    start = [value for slope, level in lines for value in (level, -slope, 0.0)]
    start += [x[kind == SURFACE].min(), -1.0, x[kind == INTERNAL].min() - 0.1, -3.0]
    objective = deviance(x, y, kind)
    best = fit(leaning(objective), [np.array(start), widened(np.array(start))], tol=1e-10).x

    rng = np.random.default_rng(1)
    refits = [replicate(best, x, y, kind, rng) for _ in range(REPLICATES)]
    strengths = [[strength(p, life) for life in lives] for p in refits]
    bounds = {
        "lrcb": np.array([lrcb(objective, best, life) for life in lives]),
        "bootstrap": np.quantile(strengths, 1 - CONFIDENCE, axis=0),
    }
    print(json.dumps({name: list(REFERENCE * np.exp(x / 10)) for name, x in bounds.items()}))


if __name__ == "__main__":
    main(sys.argv[1], np.log([float(life) for life in sys.argv[2].split(",")]))
