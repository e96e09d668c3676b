"""Before a staircase is fitted: whether it is one, its outcomes, and whether they give a bound."""

from dataclasses import replace
from typing import Any

import numpy as np

from bayesfatigue.bayes.sn import LifeModel
from bayesfatigue.data.specimens import FatigueTests
from bayesfatigue.errors import InputError
from bayesfatigue.findings import note, of_texts
from bayesfatigue.limits import require_few_groups
from bayesfatigue.results.base import ASSUMED_MEASURE, figure
from bayesfatigue.results.staircase.weaknesses import outcome_trend
from bayesfatigue.sn.family import Family
from bayesfatigue.sn.laws import AUTO
from bayesfatigue.sn.laws.staircase import Staircase
from bayesfatigue.sn.life import LIVES
from bayesfatigue.sn.staircase import (
    SAME_LIFE,
    is_mixed,
    is_staircase,
    outcomes_at,
    series_indices,
    stopping_life,
)
from bayesfatigue.study.schema import SNStudy, StaircaseStudy
from bayesfatigue.study.sn_screening import LEAST_SIZES, require_joinable_ratios

_CLEARLY_OPPOSED = -1.645  # a normal score
_UNUSED = {"defect_size": "defect sizes", "fga_size": "FGA sizes", "volume": "volumes"}


def is_left_to_a_staircase(tests: FatigueTests, study: SNStudy) -> bool:
    """Whether every series is a staircase, and the study asks for nothing that needs a curve."""
    defects = study.defects
    if study.law != AUTO or study.priors or study.slope or study.service is not None:
        return False
    if defects.size or defects.component_volume:
        return False
    sizes = np.unique(tests.defect_size[~np.isnan(tests.defect_size * tests.cycles)])
    return (len(sizes) < LEAST_SIZES or defects.ignore) and all_staircases(tests)


def all_staircases(tests: FatigueTests) -> bool:
    if np.isnan(tests.cycles).any():
        return True
    index = series_indices(tests)
    series = [tests.take(index == number) for number in np.unique(index)]
    # A series that has only just begun decides nothing.
    grown = [one for one in series if one.failed.sum() > 2 or is_mixed(one)]
    return any(map(is_mixed, series)) and all(map(is_staircase, grown))


def staircase_model(given: FatigueTests, study: SNStudy | StaircaseStudy) -> LifeModel:
    own_life = isinstance(study, StaircaseStudy) and study.design.cycles
    tests = outcomes(given, own_life[0] if own_life else None)
    require_few_groups(len(np.unique(tests.group)), tests.grouped_by)
    require_a_bound(tests)
    if isinstance(study, StaircaseStudy) and not all_staircases(given):
        text = "Only the outcomes are used. `bayesfatigue fit` would also use the lives."
        tests = replace(tests, findings=(*tests.findings, note("lives_unused", text)))
    life = LIVES[study.life if isinstance(study, SNStudy) else "lognormal"]
    return LifeModel.of(Family.around(tests, Staircase(), life), tests, study.priors)


def outcomes(tests: FatigueTests, cycles: float | None) -> FatigueTests:
    """The tests as `counted_at` this life, without the columns that a staircase does not use."""
    notes = [*tests.notes, *[ASSUMED_MEASURE] * (tests.measure is None)]
    if unused := [words for name, words in _UNUSED.items() if np.any(getattr(tests, name) > 0)]:
        notes.append(f"A staircase does not use the {' or the '.join(unused)}.")
    blank: Any = {name: np.full(len(tests), np.nan) for name in _UNUSED}
    blank["origin"] = np.full(len(tests), "")
    return counted_at(
        replace(tests, **blank, findings=of_texts("screening", notes, tests.warnings)), cycles
    )


def counted_at(tests: FatigueTests, cycles: float | None) -> FatigueTests:
    """The outcomes at the stopping life, or at `cycles` if the lives allow that."""
    notes, warnings, stop = list(tests.notes), list(tests.warnings), stopping_life(tests)
    if cycles and stop and cycles < stop * (1 - SAME_LIFE):
        # Failures without lives cannot be counted again; their strength is then on the safe side.
        stop = stop if np.isnan(tests.cycles).any() else cycles
    counted = tests
    if life := stop or cycles:
        counted = outcomes_at(tests, life)
        if late := tests.failed.sum() - counted.failed.sum():
            text = f"Failures after {figure(life)} cycles count as run-outs at that life: {late}."
            if life == cycles:
                notes.append(text)
            else:
                warnings.append(f"{text} The strength falls beyond it: design to no longer life.")
        if short := len(tests) - len(counted):
            warnings.append(
                f"Run-outs that were stopped before {figure(life)} cycles are left out: {short}. "
                "To use them, evaluate at their life with `bayesfatigue staircase --cycles N`."
            )
    return replace(counted, findings=of_texts("screening", notes, warnings))


def require_a_bound(tests: FatigueTests) -> None:
    if not is_mixed(tests):
        outcome, side, way = ("failed", "above", "lower")
        if tests.runout.any():
            outcome, side, way = ("ran out", "below", "higher")
        life = stopping_life(tests)
        raise InputError(
            f"{tests.source}: every specimen {outcome}{f' at {figure(life)} cycles' * bool(life)}, "
            f"which limits the strength only from {side}. Add tests at {way} stresses; "
            "`bayesfatigue next` says where."
        )
    if outcome_trend(tests) < _CLEARLY_OPPOSED:
        raise InputError(
            f"{tests.source}: failures grow rarer as the stress rises, so no strength fits. See "
            "with `bayesfatigue check` whether the run-out marks are read the right way round."
        )
    require_joinable_ratios(tests)
