"""Speed, memory and accuracy of the finite elements."""

import itertools
import time
from collections.abc import Iterator
from functools import partial

import numpy as np

from bayesfatigue.notch import fe, geometry
from bayesfatigue.notch.fe.problems import PROBLEMS
from bayesfatigue.notch.geometry import METHODS, Notch
from benchmarks.table import Check, Cost, Row
from benchmarks.timing import call, in_turns, python, typical, with_own_peak

REFINEMENT_TARGET = 0.003

Case = tuple[Notch, str]


def random_cases(count: int, seed: int) -> Iterator[Case]:
    """Every shape and loading in turn, from scratches to deep cuts, radii from 0.01 mm."""
    rng = np.random.default_rng(seed)

    def spread(low: float, high: float) -> float:
        return float(np.exp(rng.uniform(np.log(low), np.log(high))))

    for shape, loading in itertools.islice(itertools.cycle(PROBLEMS), count):
        size = spread(3, 300)
        depth = size * (spread(0.004, 0.1) if rng.random() < 0.5 else rng.uniform(0.1, 0.47))
        if shape == "holed_plate":
            radius, angle = min(spread(0.01, 4 * depth), depth), 0.0
        else:
            radius = spread(0.01, size)
            angle = float(np.clip(rng.uniform(-20, 180), 0, geometry.WIDEST_ANGLE))
        yield Notch(shape, size, depth, radius, angle), loading


def extreme_cases() -> Iterator[Case]:
    """The corners of the range that `Notch` accepts."""
    depths = (geometry.SMALLEST_FEATURE, 0.1, 0.5 - geometry.THINNEST_LIGAMENT)
    for (shape, loading), depth in itertools.product(PROBLEMS, depths):
        holed = shape == "holed_plate"
        radii = {geometry.SMALLEST_FEATURE, depth, depth if holed else geometry.LARGEST_RADIUS}
        for radius in sorted(radii):
            for angle in (0,) if holed else (0, geometry.WIDEST_ANGLE):
                yield Notch(shape, 1, depth, radius, angle), loading


def refinement_change(notch: Notch, loading: str) -> dict[str, float]:
    """For each method, the most that Kf moves when every edge is halved."""
    usual, fine = (fe.solve(notch, loading, 0.3, refinement) for refinement in (1, 2))
    changes = {}
    for method in METHODS if loading == "axial" else METHODS[:3]:
        profile, finer = usual.profile(method), fine.profile(method)
        if profile.lengths.size < 2 or np.any(np.diff(profile.factors) >= 0):
            raise AssertionError(f"The {method} curve of {notch} in {loading} does not fall.")
        shared = profile.lengths <= finer.lengths[-1]
        expected = np.interp(profile.lengths[shared], finer.lengths, finer.factors**-2) ** -0.5
        changes[method] = float(np.abs(profile.factors[shared] / expected - 1).max())
    return changes


def refinement() -> Iterator[Row]:
    for label, cases in (("random", random_cases(200, seed=1)), ("extreme", extreme_cases())):
        start = time.perf_counter()
        changes = [max(refinement_change(*case).values()) for case in cases]
        cost = with_own_peak(Cost(time.perf_counter() - start))
        text = f"every curve falls, and halving the edges moves Kf by {100 * max(changes):.2f} %"
        check = Check(f"{text} at most", max(changes) <= REFINEMENT_TARGET)
        yield Row(f"Refining {len(changes)} {label} notches", cost, check=check)


def _line_curve(notch: Notch, loading: str) -> object:
    return fe.solve(notch, loading, 0.3).profile("line")


def speed() -> Iterator[Row]:
    # Before any solve here, since a child's peak memory starts from its parent's.
    database = python("-c", "from bayesfatigue.validation.database import error_table as t; t()")
    yield Row("Finite elements, the whole notch database", database, most_megabytes=500)
    (importing,) = in_turns(3, partial(python, "-c", "import pymc"))
    solves = typical([call(partial(_line_curve, *case)) for case in random_cases(30, seed=2)])
    name = "Finite elements, a solve and its line curve"
    yield Row(name, with_own_peak(solves), "`import pymc`", importing, within=1)
