"""The fine granular area (FGA) about an internal defect: Tridello et al. 2023, Section 3.2.

At the FGA's edge K = 0.5 S sqrt(π size) has reached the threshold c_th size^α_th. Taking logs,
regressing ln K on ln size is regressing ln S on ln size, with slope α_th - 0.5 = -limit_exponent:

    ln S = ln fga_stress - limit_exponent ln(size / reference_fga) + fga_scatter ε
"""

import numpy as np

from bayesfatigue.compute import ops
from bayesfatigue.compute.ops import Value
from bayesfatigue.data.specimens import FatigueTests
from bayesfatigue.sn.law import Parameter, Values, geometric_mean

LEAST_SIZES = 5  # Eq. 10 has three coefficients and a scatter


def parameters(tests: FatigueTests) -> list[Parameter]:
    stress = geometric_mean(tests.stress[~np.isnan(tests.fga_size)])
    meaning = "stress at which the FGA has the size reference_fga"
    return [
        Parameter("fga_stress", meaning, stress, 1.0, (stress / 10, stress * 10)),
        Parameter("fga_scatter", "sd of ln K at the FGA's edge", 0.05, 1.5, (1e-4, 3.0)),
    ]


def log_density(p: Values, stress: Value, size: Value) -> Value:
    """Of ln K given the FGA's size; both arguments are logs."""
    mean = ops.log(p["fga_stress"]) - p["limit_exponent"] * (size - ops.log(p["reference_fga"]))
    return ops.log_normal_density((stress - mean) / p["fga_scatter"]) - ops.log(p["fga_scatter"])


def limit_exponent(stress: np.ndarray, size: np.ndarray) -> np.ndarray:
    """0.5 - α_th by least squares along the last axis; NaN without two different sizes."""
    used = ~np.isnan(size)
    log_size = np.log(np.where(used, size, 1.0))
    mean = log_size.sum(-1, keepdims=True) / np.maximum(used.sum(-1, keepdims=True), 1)
    offset = (log_size - mean) * used
    spread = (offset**2).sum(-1)
    return -(offset * np.log(stress)).sum(-1) / np.where(spread > 1e-12, spread, np.nan)


def sizes_by_regression(
    tests: FatigueTests, cycles: np.ndarray, defect: np.ndarray, rng: np.random.Generator
) -> np.ndarray:
    """Random sizes by Eq. 10 as fitted to the tests. An FGA is never smaller than its defect."""
    known = tests.take(~np.isnan(tests.fga_size) & ~np.isnan(tests.defect_size))

    def design(cycles: np.ndarray, defect: np.ndarray) -> np.ndarray:
        return np.stack([np.ones_like(cycles), np.log10(cycles), np.log10(defect)], axis=-1)

    fitted = np.linalg.lstsq(design(known.cycles, known.defect_size), known.fga_size)[0]
    residuals = known.fga_size - design(known.cycles, known.defect_size) @ fitted
    scatter = np.sqrt(np.sum(residuals**2) / (len(known) - 3))
    return np.maximum(rng.normal(design(cycles, defect) @ fitted, scatter), defect)


def sizes_by_threshold(p: Values, stress: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Random sizes at which K reaches the threshold."""
    excess = np.log(p["fga_stress"] / stress) + p["fga_scatter"] * rng.standard_normal(stress.shape)
    return p["reference_fga"] * np.exp(np.clip(excess / p["limit_exponent"], -20, 20))
