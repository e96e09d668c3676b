"""From a study's keys to the models that are fitted: which law each method uses, on which tests."""

import contextlib
from typing import Any

import numpy as np

from bayesfatigue.bayes.sampling import Sampling
from bayesfatigue.bayes.sn import LifeModel
from bayesfatigue.data.specimens import FatigueTests
from bayesfatigue.errors import InputError
from bayesfatigue.limits import require_few_groups
from bayesfatigue.results.base import Margin
from bayesfatigue.results.sn.analysis import Request
from bayesfatigue.results.sn.checks import better_laws
from bayesfatigue.results.sn.evaluation import Evaluation, exponent_prior
from bayesfatigue.results.sn.fits import Fits, Part
from bayesfatigue.results.sn.restoring import of_group
from bayesfatigue.sn.family import Family
from bayesfatigue.sn.law import Law
from bayesfatigue.sn.laws import AUTO, LAWS, LINEAR, law_named
from bayesfatigue.sn.life import LIVES
from bayesfatigue.sn.mean_stress import EXPONENT
from bayesfatigue.study.schema import SNDesign, SNSampler, SNStudy
from bayesfatigue.study.sn_screening import LEAST_SIZES, for_law, require_enough

_MANY_TESTS, _FEW_DRAWS = 150, 1000


def law_of(study: SNStudy) -> Law:
    """Priors are given in a line's terms, so with no law named they mean the line."""
    if study.law == AUTO and (study.priors or study.slope):
        return LINEAR
    return law_named(study.law, study.material)


def life_model(tests: FatigueTests, law: Law, study: SNStudy) -> LifeModel:
    """The model of the study's kind for these tests, which may be other than its own."""
    require_few_groups(len(np.unique(tests.group)), tests.grouped_by)
    priors = dict(study.priors)
    if study.slope and priors.setdefault("slope", study.slope) != study.slope:
        raise InputError("slope: is given here and under [priors]. Give it once.")
    tests = for_law(tests, law, study.defects, isinstance(priors.get("slope"), int | float))
    family = Family.around(tests, law, LIVES[study.life])
    if not family.walker and EXPONENT.name in priors:  # it then serves questions at other ratios
        exponent_prior(priors.pop(EXPONENT.name))
    return LifeModel.of(family, tests, priors)


def request_for(model: LifeModel, design: SNDesign, sampler: SNSampler) -> Request:
    latent = model.family.has_defects and np.isnan(model.tests.defect_size).any()
    dear = latent or model.family.groups or len(model.tests) > _MANY_TESTS
    draws = _FEW_DRAWS if dear else model.family.law.default_draws
    if model.has_many_groups:
        draws = _FEW_DRAWS * 3 // 2  # the least of their many effective sizes has to suffice
    if model.family.law.needs_quadrature and len(model.tests) > _MANY_TESTS / 3:
        draws = _FEW_DRAWS * 3 // 5  # so many tests give a narrow posterior, and each draw is dear
    return Request(
        list(dict.fromkeys(design.methods)),
        Margin(design.reliability, design.confidence),
        design.cycles,
        sampler.replicates,
        Sampling(sampler.seed, sampler.draws or draws, sampler.chains),
    )


def evaluation_for(
    model: LifeModel,
    study: SNStudy,
    methods: list[str],
    design_ratio: float | None,
    compare: bool = True,
) -> tuple[Evaluation, str | None]:
    """The fits, none of them run yet; and a law that beats the named one, or beats a line.

    Without `compare`, a named law is not tried against the others.
    """
    family, part = model.family, Part(study.defects.size, study.defects.component_volume)
    lead = Fits(model, part)
    better: list[str] = []
    law = family.law if family.law.has_classical_fits else LINEAR
    if family.groups:
        if "posterior" not in methods:
            raise InputError(
                "by: groups are fitted together by the posterior. Add it to the methods, or fit "
                "one group with --where."
            )
        wanted = family.groups if set(methods) - {"posterior"} else ()
        each = {group: _alone(model, law, group, part) for group in wanted}
        baseline: dict[str | None, Fits] = {group: fits for group, fits in each.items() if fits}
        classical = baseline
    else:
        simplest = lead if law is family.law else _under(model, law, model.tests, part)
        if "slope" not in model.priors.fixed and (compare or simplest is not lead):
            better = better_laws(simplest.model.family, model.tests)
        baseline = classical = {None: simplest}
        if simplest is not lead:
            if suitable := [LAWS[name] for name in better if _may_stand_in(LAWS[name])]:
                classical = {None: _under(model, suitable[0], model.tests, part)}
            if "posterior" not in methods:
                lead = (baseline if methods == ["tolerance"] else classical)[None]
    evaluation = Evaluation(
        lead, classical, baseline, design_ratio, study.priors.get(EXPONENT.name)
    )
    if design_ratio is not None:
        evaluation.require_ratio(design_ratio, "design_ratio")
        if "posterior" not in methods and not evaluation.fits_for("lrcb", evaluation.cases[0]):
            raise InputError(
                "design_ratio: only the posterior can reach it from tests at one load ratio. Add "
                "it to the methods."
            )
    if "tolerance" in methods:
        _require_a_complete_line(model, law)
    return evaluation, next(iter(better), None)


def _may_stand_in(law: Law) -> bool:
    """A law is not chosen unasked if it is slow, or if it would claim two kinds of failure."""
    return not (law.needs_quadrature or law.takes_origins)


def _under(model: LifeModel, law: Law, tests: FatigueTests, part: Part) -> Fits:
    """Another law or other tests, with those of the model's fixed parameters that apply."""
    family = Family.around(tests, law, model.family.life)
    return Fits(LifeModel.with_those_of(family, tests, model.priors.fixed), part)


def _alone(model: LifeModel, law: Law, group: str, part: Part) -> Fits | None:
    """None if the group has too few tests for a fit of its own."""
    tests = of_group(model.tests, group)
    sizes = np.unique(tests.defect_size[~np.isnan(tests.defect_size)])
    if model.family.has_defects and len(sizes) < LEAST_SIZES:
        return None
    with contextlib.suppress(InputError):
        require_enough(tests, law, "slope" in model.priors.fixed)
        fits = _under(model, law, tests, part)
        return fits if fits.estimate else None
    return None


def _require_a_complete_line(model: LifeModel, law: Law) -> None:
    family, tests = model.family, model.tests
    obstacles: list[tuple[Any, str]] = [
        (
            tests.runout.any(),
            f"every life to be known, and {tests.runout.sum()} tests ran out. Leaving them out or "
            "counting them as failures would bias it. Use the posterior, which allows for them",
        ),
        (not law.is_straight, "a straight line. Use the law 'linear'"),
        (family.life.name != "lognormal", "lognormal lives. Leave out `life`"),
        (family.has_defects, "a fit without defect sizes. Add --ignore-defects"),
        (family.walker, "one load ratio. Choose it with --where"),
        (
            model.priors.fixed.keys() - {"slope"},
            "no parameter fixed but the slope. Free the others",
        ),
    ]
    for found, need in obstacles:
        if found:
            raise InputError(f"methods: the exact bound 'tolerance' needs {need}.")
