"""Working with draws, which lie along the first axis."""

import math

import numpy as np

_BATCHES = 40


def every_nth(count: int, most: float) -> slice:
    """At most this many of `count` draws, evenly apart."""
    return slice(None, None, max(math.ceil(count / most), 1))


def thinned(draws: dict[str, np.ndarray], most: float) -> dict[str, np.ndarray]:
    return {name: values[every_nth(len(values), most)] for name, values in draws.items()}


def normal_scores(count: int, purpose: int) -> np.ndarray:
    """Standard normal quantiles in a shuffled order that is always the same."""
    from scipy import special

    order = np.random.default_rng([count, purpose]).permutation(count)
    return special.ndtri((order + 0.5) / count)


def order_statistic(answers: np.ndarray, share: float) -> np.ndarray:
    """A quantile that is one of the answers, which may be infinite."""
    rank = math.ceil(share * len(answers) - 1e-9) - 1
    return np.sort(answers, axis=0)[max(rank, 0)]


def distribution(draws: np.ndarray) -> dict[str, float]:
    q05, q50, q95 = np.quantile(draws, [0.05, 0.5, 0.95])
    return {"mean": draws.mean(), "sd": draws.std(), "q05": q05, "q50": q50, "q95": q95}


def mean_error(values: np.ndarray) -> np.ndarray:
    """The standard error of the mean, by batches, since neighbouring draws are alike."""
    count = len(values)
    batches = values[: count - count % min(_BATCHES, count)].reshape(
        min(_BATCHES, count), -1, *values.shape[1:]
    )
    return np.maximum(
        batches.mean(1).std(0) / math.sqrt(len(batches)), values.std(0) / math.sqrt(count)
    )


def quantile_error(answers: np.ndarray, share: float) -> np.ndarray:
    """The standard error of `order_statistic` for (draw, point). Zero where that is infinite."""
    ordered, middle = np.sort(answers, 0), order_statistic(answers, share)
    least = math.sqrt(share * (1 - share) / len(answers))
    reach = 2 * np.maximum(mean_error(1.0 * (answers <= middle)), least)
    ranks = np.clip(
        np.round((share + np.array([-reach, reach])) * len(answers)), 0, len(answers) - 1
    )
    low, high = np.clip(np.take_along_axis(ordered, ranks.astype(int), 0), -1e3, 1e3)
    return np.where(np.isfinite(middle), (high - low) / 4, 0.0)
