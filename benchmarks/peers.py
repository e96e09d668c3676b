"""Maximum likelihood and the profile bound, warm, against lcf-strain-life and pyLife.

Each side starts from a table in memory, in its own container, and ends with the estimates.
"""

import math
import os
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from lcf import rfl, stats
from pylife.materialdata import woehler
from pylife.materialdata.woehler.likelihood import LikelihoodAllFractures
from pylife.utils.functions import scattering_range_to_std, std_to_scattering_range

from bayesfatigue.classical.likelihood_ratio import Region
from bayesfatigue.classical.maximum_likelihood import Estimate, Surface
from bayesfatigue.data.specimens import FatigueTests
from bayesfatigue.sn.family import Family
from bayesfatigue.sn.law import Point
from bayesfatigue.sn.laws import LAWS
from bayesfatigue.sn.life import LIVES
from bayesfatigue.sn.solve import Equation
from benchmarks.table import Check, Cost, Row
from benchmarks.timing import call, in_turns, typical, with_own_peak

LN_10 = math.log(10)
BOUND_STRESS = 300.0
LIKELIHOOD_TOLERANCE = 1e-4  # the two quadratures of the random limit differ by less


def _panel() -> tuple[str, FatigueTests]:
    """The laminate panel, which is not ours to ship, or else tests simulated from its fit."""
    if folder := os.environ.get("BAYESFATIGUE_OUTSIDE_DATA"):
        table = pd.read_csv(Path(folder) / "laminate_panel.csv")
        stress, cycles, runout = (table[name].to_numpy() for name in ("stress", "cycles", "runout"))
        return "laminate panel", FatigueTests.of(stress=stress, cycles=cycles, runout=runout)
    stress, kilocycles, runout = rfl.simulate_rfl(
        [270.0, 280.0, 300.0, 340.0, 380.0], 25, beta0=30.272, beta1=-5.1, sigma=0.289,
        mu_gamma=5.366, sigma_gamma=0.031, censor_time=2e4, rng=1,
    )  # fmt: skip
    return "simulated tests", FatigueTests.of(stress=stress, cycles=1e3 * kilocycles, runout=runout)


def _fit(tests: FatigueTests, law: str) -> tuple[Surface, Estimate]:
    family = Family.around(tests, LAWS[law], LIVES["lognormal"])
    surface = Surface(family, family.parameters(tests), tests, {})
    estimate = surface.maximum()
    assert estimate is not None
    return surface, estimate


def _design_life(tests: FatigueTests) -> float:
    question = Equation("cycles", Point(np.log([BOUND_STRESS])), probability=0.1)
    return math.exp(Region(*_fit(tests, "linear"), confidence=0.9).bound(question)[0])


def _as_likely(ours: float, theirs: float) -> Check:
    text = f"log-likelihood {ours:.4f} against {theirs:.4f}"
    return Check(text, ours >= theirs - LIKELIHOOD_TOLERANCE)


def _row(
    name: str, ours: Callable[[], object], rival: str, theirs: Callable[[], object],
    faster: float, check: Check,
) -> Row:  # fmt: skip
    our_cost, their_cost = in_turns(5, partial(call, ours, 10), partial(call, theirs))
    return Row(name, with_own_peak(our_cost), rival, their_cost, faster=faster, check=check)


def _against_lcf(label: str, tests: FatigueTests) -> Iterator[Row]:
    columns = (tests.stress, tests.cycles, tests.runout)
    ours = partial(_fit, tests, "random_limit")
    height, our_cost = ours()[1].log_likelihood, call(ours, 10)
    # This peer is too slow to run twice, and has nothing to warm up.
    start = time.perf_counter()
    their_height = rfl.fit_rfl(*columns).log_likelihood + tests.failed.sum() * math.log(LN_10)
    their_cost = Cost(time.perf_counter() - start)
    yield Row(
        f"Random limit, {label}", with_own_peak(typical([our_cost, call(ours, 10)])),
        "lcf `fit_rfl`", their_cost, faster=100, check=_as_likely(height, their_height),
    )  # fmt: skip

    ours, theirs = partial(_fit, tests, "linear"), partial(stats.fit_log_life_censored, *columns)
    check = _as_likely(ours()[1].log_likelihood, theirs().loglik)
    yield _row(f"Censored line, {label}", ours, "lcf `fit_log_life_censored`", theirs, 20, check)

    bound = partial(_design_life, tests)
    theirs = partial(stats.design_life_ml, *columns, at_amplitude=BOUND_STRESS)
    life, their_life = bound(), theirs()["design_life"]
    text = f"{life:,.0f} against {their_life:,.0f} cycles at {BOUND_STRESS:g} MPa"
    check = Check(text, math.isclose(life, their_life, rel_tol=1e-4))
    yield _row(f"Profile bound, {label}", bound, "lcf `design_life_ml`", theirs, 20, check)


def _against_pylife(label: str, tests: FatigueTests) -> Iterator[Row]:
    """pyLife's law is `limit`, but for a run-out being always below its limit."""
    table = pd.DataFrame({"load": tests.stress, "cycles": tests.cycles, "fracture": tests.failed})
    ours = partial(_fit, tests, "limit")
    surface, estimate = ours()
    reference = surface.family.anchors["reference_stress"]
    height = surface.program.on(surface.specimens.tables)
    own = LikelihoodAllFractures(table.fatigue_data)

    def analyse(analyser: Any) -> pd.Series:
        return analyser(table).use_all_fractures().analyze()

    def in_our_terms(curve: pd.Series) -> np.ndarray:
        values = {
            "life": curve.ND * (reference / curve.SD) ** -curve.k_1,
            "slope": curve.k_1,
            "life_scatter": LN_10 * scattering_range_to_std(curve.TN),
            "limit": curve.SD,
            "limit_scatter": LN_10 * scattering_range_to_std(curve.TS),
        }
        return surface.coordinates.vector(values)

    p = estimate.values
    ours_in_their_terms = {
        "SD": p["limit"],
        "TS": std_to_scattering_range(p["limit_scatter"] / LN_10),
        "k_1": p["slope"],
        "ND": p["life"] * (p["limit"] / reference) ** -p["slope"],
        "TN": std_to_scattering_range(p["life_scatter"] / LN_10),
    }
    for analyser in (woehler.MaxLikeFull, woehler.MaxLikeInf):
        theirs = partial(analyse, analyser)
        curve = theirs()
        shortfall = height(estimate.peaks[0])[0] - height(in_our_terms(curve))[0]
        check = _as_likely(estimate.log_likelihood, estimate.log_likelihood - shortfall)
        by_theirs = (
            own.likelihood_total(**values)
            for values in (ours_in_their_terms, curve[list(ours_in_their_terms)].to_dict())
        )
        # Each side maximises its own likelihood, so this one is shown but cannot be required.
        check &= Check("by pyLife's likelihood {:.4f} against {:.4f}".format(*by_theirs), True)
        name = analyser.__name__
        yield _row(f"Limit law, {label}", ours, f"pyLife `{name}`", theirs, 20, check)


def peers() -> Iterator[Row]:
    label, tests = _panel()
    yield from _against_lcf(label, tests)
    yield from _against_pylife(label, tests)
