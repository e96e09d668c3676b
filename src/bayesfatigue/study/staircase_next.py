"""The next stress straight from a table of tests, with no more fitting than that needs."""

from dataclasses import replace

import numpy as np

from bayesfatigue.bayes.sn import LifeModel
from bayesfatigue.classical.staircase import Ladder
from bayesfatigue.data.specimens import FatigueTests
from bayesfatigue.errors import InputError
from bayesfatigue.results.base import Margin, quantity
from bayesfatigue.results.sn.checks import expected_scores, residuals
from bayesfatigue.results.sn.evaluation import Case
from bayesfatigue.results.sn.fits import Fits, Part
from bayesfatigue.results.sn.groups import pooling_warnings
from bayesfatigue.results.sn.next_test import NextTest, advice, curve_advice, staircase_outlook
from bayesfatigue.results.staircase.grid import grid_posterior
from bayesfatigue.results.staircase.weaknesses import of_lives, of_thin_evidence
from bayesfatigue.sn.family import Family
from bayesfatigue.sn.laws.staircase import Staircase
from bayesfatigue.sn.life import LIVES
from bayesfatigue.sn.mean_stress import tested_ratios
from bayesfatigue.sn.staircase import is_mixed, is_staircase, stopping_life
from bayesfatigue.study.schema import SNStudy, validated
from bayesfatigue.study.sn_choices import law_of, life_model, request_for
from bayesfatigue.study.staircase_screening import outcomes, require_a_bound

GUESS_LOG_SD = 0.15  # how far a first guess of the strength is taken to be off
_LEAST_FOR_A_CURVE = 4  # failures


def next_test(
    tests: FatigueTests,
    margin: Margin,
    cycles: float | None,
    guess: float | None,
    seed: int = 0,
    material: str | None = None,
) -> NextTest:
    """A `guess` of the median strength also says that the tests are a staircase."""
    for key, value in (("--cycles", cycles), ("--guess", guess)):
        if value is not None and not 0 < value < np.inf:
            raise InputError(f"{key}: {value:g} is not possible. Give a number above zero.")
    if len(tested_ratios(tests)) > 1:
        raise InputError(f"{tests.source}: has several load ratios. Choose one with --where.")
    if guess is None and not len(tests):
        raise InputError("--guess: missing. With no tests yet, give a guess of the strength.")
    study = validated(SNStudy, {"file": tests, "material": material, "sampling": {"seed": seed}})
    if guess is None and _has_a_curve(tests):
        found = _on_a_curve(study, margin, cycles)
    else:
        found = _on_a_staircase(tests, margin, cycles, guess, seed)
    return replace(found, warnings=[*found.warnings, *margin.warnings()])


def _has_a_curve(tests: FatigueTests) -> bool:
    ladder = Ladder.of(tests.stress)
    walked = ladder is not None and ladder.is_walked(tests.failed) and len(tests) > 1
    begun = tests.failed.sum() < _LEAST_FOR_A_CURVE or np.ptp(tests.stress) == 0
    # A steady descent of failures is a curve as much as the start of a staircase.
    return not (is_staircase(tests) or begun or (walked and tests.runout.sum() > 1))


def _on_a_curve(study: SNStudy, margin: Margin, cycles: float | None) -> NextTest:
    tests, seed = study.file, study.sampling.seed
    fits = Fits(life_model(tests, law_of(study), study), Part())
    posterior = fits.run_posterior(request_for(fits.model, study.design, study.sampling).sampling)
    life = cycles or float(tests.cycles.max())
    found = curve_advice(fits, Case(None, tests.load_ratio), margin, life, seed)
    problems = [f"Not converged: {problem}" for problem in posterior.diagnostics.problems()]
    notes = [
        *fits.model.tests.notes,
        "The tests are taken as an S-N curve. If they are a staircase, say so with --guess.",
        *["The life is the longest tested one. Choose another with --cycles."] * (cycles is None),
    ]
    scores = expected_scores(fits, residuals(fits))
    pooling = pooling_warnings(fits, scores, 'Choose one with --where "{}=VALUE".')
    warnings = [*problems, *fits.model.tests.warnings, *pooling, *found.warnings]
    return replace(found, warnings=warnings, notes=notes)


def planning_model(tests: FatigueTests, guess: float | None) -> LifeModel:
    """Until the outcomes are mixed, the strength is held near the guess or the furthest test.

    Held at a guess that the tests have passed, the steps would shrink.
    """
    law, life = Staircase(), LIVES["lognormal"]
    if is_mixed(tests):
        return LifeModel.of(Family.around(tests, law, life), tests)
    furthest = max if tests.runout.any() else min
    centre = furthest([*tests.stress.tolist(), *filter(None, [guess])])
    prior = {"distribution": "lognormal", "median": centre, "log_sd": GUESS_LOG_SD}
    return LifeModel.of(Family(law, life, {"reference_stress": centre}), tests, {"strength": prior})


def _on_a_staircase(
    tests: FatigueTests, margin: Margin, cycles: float | None, guess: float | None, seed: int
) -> NextTest:
    tests = outcomes(tests, cycles)
    stop, notes, warnings = stopping_life(tests) or cycles, [*tests.notes], [*tests.warnings]
    if guess and len(tests) and not 0.5 < guess / np.median(tests.stress) < 2:
        raise InputError(
            f"--guess: {guess:g} is far from the tested stresses. Give it in their unit."
        )
    model = planning_model(tests, guess)
    if is_mixed(tests):
        require_a_bound(tests)
        notes.append(
            "The tests are taken as a staircase." + " They replace the guess." * bool(guess)
        )
    else:
        centre = quantity(model.family.anchors["reference_stress"], tests.unit)
        notes.append(
            "Without both a failure and a run-out there is no design strength yet. The step takes "
            f"the median strength to be {centre}, give or take {100 * GUESS_LOG_SD:g} %. That is "
            "the value of --guess, or the furthest test if that lies beyond it."
        )
    notes += ["The stress is in the unit of the guess."] * (not len(tests))
    outlook = staircase_outlook(grid_posterior(model), margin.reliability)
    fits = Fits(model, Part())
    found = advice(outlook, fits, Case(None, tests.load_ratio), margin, stop, seed)
    if is_mixed(tests):
        warnings += [*of_lives(np.array([cycles or np.nan]), stop), *of_thin_evidence(fits)]
    return replace(found, warnings=warnings, notes=notes)
