"""Do PyMC's and ArviZ's own tools work on every kind of `pymc_model`? All tests are simulated.

python -m evidence.pymc_tools [--python] [CASE ...]

For each case it runs pm.sample, both predictive samplers, pm.compute_log_likelihood, az.loo and
pm.model_to_graphviz. It prints the largest difference between PyMC's pointwise log-likelihood
and ours, and the p-value of a test of the predictive lives against the law. `--python` spares
the compiling, and then takes only a few steps of pm.sample.
"""

import argparse
import contextlib
import sys
import warnings
from dataclasses import replace
from functools import partial

import numpy as np
import xarray as xr
from scipy import stats

import bayesfatigue as bf
from bayesfatigue.bayes.builders import DrawBuilder, TapeBuilder, named_draws
from bayesfatigue.bayes.free_variables import free_variables
from bayesfatigue.bayes.lives import Lives
from bayesfatigue.bayes.predictive import PredictiveBuilder
from bayesfatigue.bayes.sn import LifeModel
from bayesfatigue.data.specimens import FatigueTests
from bayesfatigue.sn.family import Family
from bayesfatigue.sn.laws import LAWS, SHIPPED
from bayesfatigue.sn.life import LIVES
from bayesfatigue.storage.datasets import draws_dataset
from bayesfatigue.study.sn import TestsModel
from evidence.campaigns import Plan

DRAWS = 50  # in each of two chains


class Bare(TestsModel):
    """A law on tests, without a study around it."""

    def __init__(self, tests: FatigueTests, law: str) -> None:
        self._model = LifeModel.of(Family.around(tests, SHIPPED[law], LIVES["lognormal"]), tests)


def of_law(law: str, defects: bool = False) -> bf.SNModel:
    plan = Plan("limit" if law == "flexible" else law, specimens=16, defects=defects)
    return bf.SNModel(plan.tests(0), law)


def mixed(law: str) -> Bare:
    """Tests that are dealt out to three groups and two load ratios."""
    tests = Plan("limit").tests(0)
    group, ratio = (np.resize(each, len(tests)) for each in (list("ABC"), [-1.0, 0.1]))
    return Bare(replace(tests, group=group, ratio=ratio, grouped_by="batch"), law)


def staircase() -> FatigueTests:
    stress = np.array([300.0, 310, 300, 290, 300, 310, 320, 310, 300, 310, 300, 290])
    return FatigueTests.of(stress, np.nan, np.diff(stress, append=300) > 0)


def notch(plain: FatigueTests | None = None) -> bf.NotchModel:
    geometry = {"shape": "optimal_bar", "diameter": 20, "root_radius": 0.2, "angle": 90}
    notched = {"name": "sharp", "mean": 80, "sd": 3, "n": 8, "geometry": geometry}
    tested = {"mean": 300, "sd": 10, "n": 8} if plain is None else {"file": plain}
    return bf.NotchModel(plain=tested, notched=notched, cycles=1e6)


CASES = {
    name + ", defects" * defects: partial(of_law, name, defects)
    for name, law in LAWS.items()
    for defects in (False, True)[: 1 + law.takes_defects]
} | {
    "flexible, groups and ratios": partial(mixed, "flexible"),
    "limit, groups and ratios": partial(mixed, "limit"),
    "staircase": lambda: Bare(staircase(), "staircase"),
    "notch, summaries": notch,
    "notch, tests": lambda: notch(Plan(specimens=10).tests(0)),
    "notch, staircase": lambda: notch(staircase()),
}


def fit_of_lives(model: LifeModel, p: dict, cycles: np.ndarray, sizes: np.ndarray) -> float:
    """The p-value for lives (draw, specimen), whose probabilities under the law are uniform.

    An outcome that covers a range of probabilities, such as a run-out, is spread over it.
    """
    family, tests, shares = model.family, model.tests, []
    lives, rng = Lives(family, tests), np.random.default_rng(1)
    p = {name: value[:, None] for name, value in p.items()}
    for row, measured in enumerate(np.isin(range(len(tests)), lives.measured)):
        size = np.log(sizes[:, lives.measured == row, None]) if measured else None
        place = family.place(tests.take([row]))
        at = replace(place, cycles=np.log(cycles[:, row, None, None]), size=size)
        below = np.exp(family.log_term("failure", p, at, family.log_volume(tests.volume)[row]))
        below, spread = below.ravel(), rng.random(len(cycles))
        failed = below if family.law.uses_lives else below * spread
        runout = cycles[:, row] >= lives.stops[row]
        shares.append(np.where(runout, below + (1 - below) * spread, failed))
    return float(stats.kstest(np.concatenate(shares), "uniform").pvalue)


def near_the_start(model) -> object:
    """Made-up draws of every variable, as a sampler would hand them over."""
    import arviz as az

    tape = TapeBuilder(model.priors)
    model.define(tape)
    starts = model.starts()
    start = tape.coordinates(starts[len(starts) // 2])
    x = start + 0.05 * np.random.default_rng(0).standard_normal((2 * DRAWS, len(start)))
    values = named_draws(DrawBuilder(model.priors, x), model, (2, DRAWS))
    flat = {name: v.reshape(2 * DRAWS, -1) for name, v in values.items()}
    for name, free in free_variables(model, flat).items():
        values[name] = free.reshape(2, DRAWS, *free.shape[1:])
    posterior = draws_dataset(values)
    if az.__version__.startswith("0."):
        return az.InferenceData(posterior=posterior)
    return xr.DataTree.from_dict({"posterior": posterior})


def run_the_tools(study: TestsModel | bf.NotchModel, trace=None) -> tuple[float, float]:
    """The largest difference of the log-likelihoods, and the p-value of the predictive draws."""
    import arviz as az
    import pymc as pm

    (model,), twin = study._models().values(), study.pymc_model
    trace, quiet = near_the_start(model) if trace is None else trace, {"progressbar": False}
    with twin:
        prior = pm.sample_prior_predictive(5, random_seed=0)["prior_predictive"]
        drawn = pm.sample_posterior_predictive(trace, random_seed=0, **quiet)
        pm.compute_log_likelihood(trace, **quiet)

    def flat(group) -> dict[str, np.ndarray]:
        return {name: v.values.reshape(-1, *v.shape[2:]) for name, v in group.data_vars.items()}

    p, drawn = flat(trace["posterior"]), flat(drawn["posterior_predictive"])
    ours = PredictiveBuilder(p, np.random.default_rng(0), True)
    model.define(ours)
    assert set(ours.observations) == set(prior.data_vars) == set(drawn)
    errors, p_values = [], []
    for name, one in ours.observations.items():
        assert az.loo(trace, var_name=name, pointwise=True).pareto_k.dims == (one.dim,)
        if one.log_likelihood is not None:
            errors.append(np.abs(flat(trace["log_likelihood"])[name] - one.log_likelihood).max())
        # PyMC draws lives for defects that it draws anew, and we for the measured ones.
        if name != "lives" or "defect_sizes" not in drawn:
            p_values.append(stats.ks_2samp(drawn[name][:, -1], one.repeated[:, -1]).pvalue)
    with contextlib.suppress(ImportError):  # the package graphviz is PyMC's optional dependency
        assert all(name in pm.model_to_graphviz(twin).source for name in ours.observations)
    if isinstance(model, LifeModel):
        rows = {name: p[name].reshape(len(p[name]), -1) for name in model.names}
        p_values.append(fit_of_lives(model, rows, drawn["lives"], drawn.get("defect_sizes")))
    return float(np.max(errors)), float(1 - (1 - np.min(p_values)) ** len(p_values))


if __name__ == "__main__":
    import pymc as pm
    import pytensor

    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", default=list(CASES))
    parser.add_argument("--python", action="store_true")
    asked, passed = parser.parse_args(), []
    warnings.simplefilter("ignore")  # of short chains
    options = {"chains": 2, "cores": 1, "random_seed": 0, "progressbar": False}
    if asked.python:
        pytensor.config.mode, pytensor.config.cxx = pytensor.compile.Mode("py", "fast_compile"), ""
    for case in asked.cases:
        study = CASES[case]()
        with study.pymc_model:
            if asked.python:
                step = pm.NUTS(max_treedepth=2, early_max_treedepth=2)
                few = pm.sample(3, tune=3, step=step, compute_convergence_checks=False, **options)
                assert np.isfinite(few["sample_stats"]["lp"]).all()
            trace = None if asked.python else pm.sample(200, tune=300, **options)
        error, p_value = run_the_tools(study, trace)
        print(f"{case}: log-likelihoods differ by {error:.1e}; p = {p_value:.3f}", flush=True)
        passed.append(error < 1e-8 and p_value > 0.001)
    sys.exit(not all(passed))
