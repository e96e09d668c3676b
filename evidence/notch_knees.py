"""Does a blunter notch's R90C90 hold when the plain and the notched curves have knees?

python -m evidence.notch_knees [--replicates 200] [--workers N]

Each simulated study has a material of its own. Its two curves are straight down to a sharp knee,
which the default law does not assume, and the theory of critical distances is exact for it.
"""

import argparse
import warnings
from dataclasses import dataclass

import numpy as np
from scipy import special

import bayesfatigue as bf
from bayesfatigue.data.specimens import FatigueTests
from bayesfatigue.notch.curves import inverse_curve, kf_curve
from bayesfatigue.notch.specimen import Geometry
from bayesfatigue.validation import replicates

SHARP = {"shape": "optimal_bar", "diameter": 20, "root_radius": 0.21, "angle": 90}
BLUNT = SHARP | {"root_radius": 1.0}
LIVES, RUNOUT = (1e5, 1e6, 1e7), 1e7


@dataclass(frozen=True)
class KneeCurve:
    limit: float
    knee: float
    slope: float
    scatter: float  # of ln strength

    def median(self, cycles: np.ndarray) -> np.ndarray:
        return self.limit * np.maximum(self.knee / cycles, 1.0) ** (1 / self.slope)

    def tests(self, rng: np.random.Generator) -> FatigueTests:
        """Nine on the slope, and nine about the limit."""
        on_slope = self.median(np.repeat([4e4, 1e5, 2.5e5], 3))
        about_limit = self.limit * np.exp(self.scatter * np.repeat([1.5, 0.0, -1.5], 3))
        stress = np.concatenate([on_slope, about_limit])
        own_limit = self.limit * np.exp(self.scatter * rng.standard_normal(len(stress)))
        runout = stress <= own_limit
        lives = np.where(runout, RUNOUT, self.knee * (own_limit / stress) ** self.slope)
        return FatigueTests.of(stress, lives, runout, measure="amplitude", load_ratio=-1.0)


def material(rng: np.random.Generator) -> tuple[KneeCurve, KneeCurve]:
    """The plain curve, and that of the sharp notch."""
    limit, knee, scatter = (
        rng.uniform(150, 500),
        10 ** rng.uniform(5.7, 6.3),
        rng.uniform(0.03, 0.06),
    )
    kf = float(kf_curve(Geometry(**SHARP), "line").kf(10 ** rng.uniform(-1.5, -0.9)))
    return (
        KneeCurve(limit, knee, rng.uniform(8, 14), scatter),
        KneeCurve(limit / kf, knee, rng.uniform(4.5, 6.5), scatter),
    )


def true_blunt_strength(plain: KneeCurve, sharp: KneeCurve, cycles: np.ndarray) -> np.ndarray:
    """That 90 % of parts exceed."""
    kf = plain.median(cycles) / sharp.median(cycles)
    length = inverse_curve(Geometry(**SHARP), "line", "axial", 0.3).length(kf)
    median = plain.median(cycles) / kf_curve(Geometry(**BLUNT), "line").kf(length)
    return median * np.exp(special.ndtri(0.1) * plain.scatter)


def design_over_truth(seed: int) -> dict[str, float]:
    rng = np.random.default_rng([22, seed])
    plain, sharp = material(rng)
    model = bf.NotchModel(
        plain={"file": plain.tests(rng)},
        notched=[{"name": "sharp", "file": sharp.tests(rng), "geometry": SHARP}],
        predict=[{"name": "blunt", "geometry": BLUNT}],
        cycles=list(LIVES),
        design={"model_error": 0},
    )
    with warnings.catch_warnings(action="ignore"):
        design = model.fit(seed, chains=1, draws=400).design_strength().to_numpy().ravel()
    ratios = design / true_blunt_strength(plain, sharp, np.array(LIVES))
    return {f"{life:.0e}": float(ratio) for life, ratio in zip(LIVES, ratios, strict=True)}


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--replicates", type=int, default=200)
    parser.add_argument("--workers", type=int)
    options = parser.parse_args()
    workers = replicates.Workers(options.workers)
    each = replicates.run(design_over_truth, options.replicates, workers, None, "Knees")
    for life in each[0]:
        ratios = np.array([one[life] for one in each])
        print(
            f"R90C90 at {life} cycles: held in {np.sum(ratios <= 1)} of {len(ratios)}, at a median "
            f"of {np.median(ratios):.3f} times the true R90 strength"
        )
