"""Speed, memory and accuracy of the finite elements.

Run `python benchmarks/elements.py [speed] [database] [sweep] [extremes]`; all four by default.
The exit status is 1 if a target is missed.
"""

import itertools
import statistics
import subprocess
import sys
import time
from collections.abc import Iterator

import numpy as np

from bayesfatigue.notch import fe, geometry
from bayesfatigue.notch.fe.problems import PROBLEMS
from bayesfatigue.notch.geometry import METHODS, Notch

REFINEMENT_TARGET = 0.003
MEMORY_TARGET_MB = 500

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


def _converges(label: str, cases: Iterator[Case]) -> bool:
    changes = {case: refinement_change(*case) for case in cases}
    print(f"{label}: all {len(changes)} solve and every curve falls. Halving the edges moves")
    for method in METHODS:
        worst = max(changes, key=lambda case: changes[case].get(method, 0))
        print(f"  {method:5} by at most {100 * changes[worst][method]:.3f} %: {worst}")
    return all(max(change.values()) <= REFINEMENT_TARGET for change in changes.values())


def sweep() -> bool:
    return _converges("Random geometries", random_cases(200, seed=1))


def extremes() -> bool:
    return _converges("Extreme geometries", extreme_cases())


def _in_new_process(code: str) -> list[float]:
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    return [float(word) for word in done.stdout.split()]


def speed() -> bool:
    timed = "import time; t = time.perf_counter(); import pymc; print(time.perf_counter() - t)"
    importing = min(_in_new_process(timed)[0] for _ in range(3))
    seconds = []
    for notch, loading in random_cases(30, seed=2):
        start = time.perf_counter()
        fe.solve(notch, loading, 0.3).profile("line")
        seconds.append(time.perf_counter() - start)
    typical = statistics.median(seconds)
    print(f"A solve and its line curve: median {typical:.3f} s, slowest {max(seconds):.3f} s")
    print(f"Importing PyMC: {importing:.2f} s")
    return typical < importing


def database() -> bool:
    seconds, peak = _in_new_process(
        "import resource, time\n"
        "from bayesfatigue.validation.database import error_table\n"
        "t = time.perf_counter(); error_table()\n"
        "print(time.perf_counter() - t, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)"
    )
    megabytes = peak / 1e6 * (1 if sys.platform == "darwin" else 1024)
    print(f"The whole database: {seconds:.1f} s, peak memory {megabytes:.0f} MB")
    return megabytes < MEMORY_TARGET_MB


if __name__ == "__main__":
    # The database runs first: a child's peak memory starts from its parent's.
    parts = {part.__name__: part for part in (database, speed, sweep, extremes)}
    if unknown := set(sys.argv[1:]) - set(parts):
        sys.exit(f"Unknown: {', '.join(sorted(unknown))}. Choose from: {', '.join(parts)}.")
    met = [part() for name, part in parts.items() if name in (sys.argv[1:] or parts)]
    sys.exit(0 if all(met) else 1)
