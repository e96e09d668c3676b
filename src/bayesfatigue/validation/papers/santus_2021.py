"""Santus, Berto, Pedranz and Benedetti 2021, doi 10.1016/j.ijfatigue.2021.106351."""

from collections.abc import Iterator

import numpy as np
from scipy import stats

from bayesfatigue.classical.monte_carlo import length_draws
from bayesfatigue.classical.regression import strength_at
from bayesfatigue.classical.skew_normal import equivalent_cv, normalised_cv, skew_normal
from bayesfatigue.data.specimens import FatigueTests
from bayesfatigue.notch.curve import plain_factor
from bayesfatigue.notch.curves import kf_curve
from bayesfatigue.notch.published import torsion
from bayesfatigue.notch.specimen import Geometry
from bayesfatigue.validation.papers.record import (
    MONTE_CARLO,
    MONTE_CARLO_SKEWNESS,
    Comparison,
    compare,
    misprint,
)

PAPER = "Santus 2021"
BAR = Geometry("optimal_bar", 30.0, root_radius=0.157, angle=60)
PLAIN_DIAMETER = 14.0
# Table 11: amplitudes in MPa at 5e6 cycles, with their standard deviations.
PLAIN, PLAIN_SD, NOTCHED, NOTCHED_SD = 327.5, 8.46, 165.7, 8.45


def records() -> list[Comparison]:
    return [*_strengths(), *_search(), *_statistics(), *_size_effect(), *_appendix()]


def _length(method: str) -> float:
    curve = kf_curve(BAR, method, "torsion").over_plain_bar(method, PLAIN_DIAMETER)
    return float(curve.length(PLAIN / NOTCHED))


def _strengths() -> Iterator[Comparison]:
    def on_line(factor: float, power: float) -> float:
        lives = np.geomspace(5e4, 5e6, 12)
        return strength_at(FatigueTests.of(factor * lives**power, lives), 5e6)[0]

    source = f"{PAPER} Table 11"
    reason = "k1 and k2 are rounded. The column holds amplitudes, although it is headed as ranges"
    plain = on_line(681.6, -0.048)
    yield misprint(source, "plain strength from k1 and k2", "327.5", "325.1", plain, reason, 0)
    yield compare(source, "notched strength from k1 and k2", "165.7", on_line(12863, -0.282))


def _search() -> Iterator[Comparison]:
    source = f"{PAPER} Section 5.2"
    rows = {"line": ("0.226", "0.252", "1.905"), "point": ("0.348", "0.373", "1.924")}
    for method, (uncorrected, corrected, kf) in rows.items():
        curve, length = kf_curve(BAR, method, "torsion"), _length(method)
        first = curve.length(PLAIN / NOTCHED)
        yield compare(source, f"{method} method: uncorrected length, mm", uncorrected, first)
        yield compare(source, f"{method} method: corrected length, mm", corrected, length)
        yield compare(source, f"{method} method: corrected Kf", kf, curve.kf(length))
    first = kf_curve(BAR, "line", "torsion").length(PLAIN / NOTCHED)
    stress = PLAIN * plain_factor("line", first, PLAIN_DIAMETER)
    reason = "the printed value is taken at half the length"
    yield misprint(source, "Eq. 41: plain stress, first step", "322.2", "316.9", stress, reason)
    stress = PLAIN * plain_factor("line", _length("line"), PLAIN_DIAMETER)
    yield compare(source, "Eq. 42: plain stress, converged", "315.7", stress)


def _statistics() -> Iterator[Comparison]:
    source, length = f"{PAPER} Table 12", _length("line")
    cvs = PLAIN_SD / PLAIN, NOTCHED_SD / NOTCHED
    found = skew_normal(BAR, "line", "torsion", length, *cvs)
    assert found is not None
    yield compare(source, "Σ", "0.0405", equivalent_cv(*cvs))
    yield compare(source, "κ", "1.976", cvs[1] / cvs[0])
    yield compare(source, "ν", "4.188", found.ncv)
    yield compare(source, "mean / length", "1.009", found.mean / length)
    yield compare(source, "CV", "0.169", found.sd / found.mean)
    yield compare(source, "skewness", "0.291", found.skewness)
    # The paper holds the plain bar's correction at its value for the mean strengths.
    factor, rng = plain_factor("line", length, PLAIN_DIAMETER), np.random.default_rng(0)
    strengths = factor * PLAIN, factor * PLAIN_SD, NOTCHED, NOTCHED_SD
    draws = length_draws(kf_curve(BAR, "line", "torsion"), *strengths, rng, 1_000_000)
    yield compare(source, "mean / length, Monte Carlo", "1.011", draws.mean() / length)
    yield compare(source, "CV, Monte Carlo", "0.169", draws.std() / draws.mean(), MONTE_CARLO)
    yield compare(source, "skewness, Monte Carlo", "0.291", stats.skew(draws), MONTE_CARLO_SKEWNESS)
    source, half = f"{PAPER} Eqs. A.9-12", 15.0
    yield compare(source, "mean μ", "0.0170", found.mean / half)
    yield compare(source, "sd δ", "0.00287", found.sd / half)
    yield compare(source, "shape α", "1.496", found.shape)
    yield compare(source, "location β", "0.01441", found.location and found.location / half)
    yield compare(source, "scale γ", "0.003840", found.scale and found.scale / half)


def _size_effect() -> Iterator[Comparison]:
    notch = Geometry("optimal_bar", 20.0, root_radius=0.12, angle=60).notch("axial")
    assert notch is not None
    # The diameter is only in a figure; that of the earlier axial bars is taken.
    ncv = normalised_cv(notch, "axial", 0.027)
    yield compare(f"{PAPER} Section 6", "ν in tension, 60°, R 0.12", "5.630", ncv)


def _appendix() -> Iterator[Comparison]:
    source, notch, kf = f"{PAPER} Eqs. A.2-6", BAR.notch("torsion"), 1.905
    assert notch is not None
    curve = kf_curve(BAR, "line", "torsion")
    yield compare(source, "Kt", "3.706", curve.kt)
    yield compare(source, "singular length", "0.02051", torsion.singular_length(notch, "line", kf))
    lengths, singular = torsion.anchors(notch, "line")
    printed = {"min": ("0.00082", "0.00462"), "int": ("0.03204", "0.03671")}
    printed["max"] = ("0.06326", "0.07271")
    for index, (name, (length, gamma)) in enumerate(printed.items()):
        yield compare(source, f"l_{name}", length, lengths[index])
        yield compare(source, f"γ_{name}", gamma, singular[index])
    found = curve.length(kf)
    yield compare(source, "length, mm", "0.252", found)
    yield compare(source, "Kf by the direct fit", "1.9028", torsion.direct_kf(notch, "line", found))
