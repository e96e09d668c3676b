"""PyMC's and ArviZ's own tools work on `pymc_model` and on `to_arviz`, and agree with us."""

from dataclasses import replace

import numpy as np
import pytest
import xarray as xr
from scipy import stats
from support import H13, line_tests, sharp_only

import bayesfatigue as bf
from bayesfatigue.bayes.builders import PriorBuilder, named_draws
from bayesfatigue.bayes.lives import Lives
from evidence.groups import batches
from evidence.pymc_tools import CASES, Bare, fit_of_lives, of_law, run_the_tools, staircase

QUICK = {"draws": 150, "chains": 2}
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")  # of short chains


@pytest.mark.parametrize(
    "case",
    ["linear, defects", "limit", "flexible", "staircase", "notch, summaries", "notch, tests"],
)
def test_the_tools_agree_with_us(case, uncompiled):
    """`evidence.pymc_tools` does this for every case, and with pm.sample as well."""
    error, p_value = run_the_tools(CASES[case]())
    assert error < 1e-8 and p_value > 0.001


@pytest.mark.parametrize("case", [name for name in CASES if not name.startswith("notch")])
def test_drawn_lives_follow_the_laws_distribution_function(case):
    (model,), rng = CASES[case]()._models().values(), np.random.default_rng(0)
    values = named_draws(PriorBuilder(model.priors, rng, 150), model, (150,))
    p = {name: value.reshape(150, -1) for name, value in values.items()}
    lives = Lives(model.family, model.tests)
    sizes = model.tests.defect_size[lives.measured]
    drawn = lives.draw(p, sizes, rng, 150)
    assert fit_of_lives(model, p, drawn, np.tile(sizes, (150, 1))) > 0.001


def test_a_placed_parameter_has_its_prior(uncompiled):
    import pymc as pm

    model = of_law("limit")
    prior, twin = model.priors["limit"].distribution, model.pymc_model
    assert {"limit", "limit_free", "lives"} <= set(twin.named_vars) and not twin.potentials
    drawn = pm.draw(twin["limit"], 150, random_seed=0)
    assert stats.kstest(drawn, stats.lognorm(prior.log_sd, 0, prior.median).cdf).pvalue > 0.001


def test_other_lives_are_censored_where_they_reach_the_stop(uncompiled):
    import pymc as pm
    import pytensor.tensor as pt

    study = bf.SNModel(of_law("limit").tests, "linear")  # its run-outs stopped at 1e7 cycles
    twin = pm.do(study.pymc_model, {"life": 3e6, "slope": 8.0, "life_scatter": 2.0})
    model, value = study._model, pt.vector()
    cycles = np.resize([1e5, 1e7], 16)
    line = stats.lognorm(
        2.0, 0, 3e6 * (model.tests.stress / model.family.anchors["reference_stress"]) ** -8
    )
    expected = np.where(cycles < 1e7, line.logpdf(cycles), line.logsf(cycles))
    assert pm.logp(twin["lives"], value).eval({value: cycles}) == pytest.approx(expected)


def test_a_failure_after_the_last_runout_stays_a_failure():
    tests = line_tests()
    tests = replace(tests, runout=np.arange(12) == 6)
    lives = Lives(Bare(tests, "linear")._model.family, tests)
    assert np.array_equal(lives.cycles >= lives.stops, tests.runout)
    lives = Lives(Bare(staircase(), "staircase")._model.family, staircase())
    assert np.array_equal(lives.cycles >= lives.stops, staircase().runout)


def test_arviz_gets_the_likelihood_that_the_result_stores():
    import arviz as az

    result = bf.SNModel(H13, "duplex").fit(methods=["posterior"], **QUICK)
    data, tests = result.to_arviz(), result.tree["observed_data"]
    assert isinstance(data, az.InferenceData if az.__version__ < "1" else xr.DataTree)
    per_log10 = np.log(tests["cycles"].values * np.log(10)) * ~tests["runout"].values
    stored = result.tree["log_likelihood"]["life_and_origin"].values
    assert data["log_likelihood"]["lives"].values + per_log10 == pytest.approx(stored, abs=1e-8)
    assert az.loo(data, pointwise=True).pareto_k.dims == ("specimen",)
    assert data["prior_predictive"]["lives"].shape == (1, 1000, len(tests["cycles"]))


@pytest.mark.parametrize("case", ["flexible", "limit", "groups", "staircase", "notch, summaries"])
def test_the_pymc_model_takes_a_result_for_its_own_trace(case, uncompiled):
    """Without the variables `NAME_free`, PyMC would quietly draw them from their priors."""
    import pymc as pm

    own = {
        "groups": lambda: bf.SNModel(batches([0.9, 1, 1.1], 5, np.random.default_rng(0)), "linear"),
        "staircase": lambda: bf.StaircaseModel(staircase()),
    }
    model = (CASES | own)[case]()
    options = {"methods": ["posterior"]} if isinstance(model, bf.SNModel) else {}
    data, twin = model.fit(draws=20, chains=2, **options).to_arviz(), model.pymc_model
    posterior = xr.Dataset(dict(data["posterior"].data_vars))
    assert {rv.name for rv in twin.free_RVs} <= set(posterior)
    free = posterior[[rv.name for rv in twin.free_RVs]]
    derived = pm.compute_deterministics(free, model=twin, progressbar=False)
    assert len(derived)
    for name, values in derived.items():
        assert values.values == pytest.approx(posterior[name].values, rel=1e-6, abs=1e-9)


def test_a_loaded_result_gives_arviz_the_priors_that_were_used(tmp_path):
    priors = {"slope": {"distribution": "normal", "mean": 7, "sd": 0.5}, "life_scatter": 0.3}
    result = bf.SNModel(line_tests(), priors=priors).fit(methods=["posterior"], **QUICK)
    prior = bf.load(result.save(tmp_path / "result.nc")).to_arviz()["prior"]
    assert stats.kstest(prior["slope"].values.ravel(), stats.norm(7, 0.5).cdf).pvalue > 0.001
    assert np.all(prior["life_scatter"] == 0.3)


def test_a_notch_result_gives_arviz_one_case(tmp_path):
    keys = sharp_only(methods=["line", "point"], priors={"plain_sd": 5.0})
    result = bf.load(bf.NotchModel(**keys).fit(**QUICK).save(tmp_path / "result.nc"))
    lengths = result.lengths().squeeze()
    for case, method in ((None, "line"), ("point, sharp", "point")):
        data = result.to_arviz(case)
        assert np.array_equal(data["posterior"]["length"], lengths.sel(method=method))
        assert np.all(data["prior"]["plain_sd"] == 5)
        error = data["posterior_predictive"]["plain_tested"] - data["posterior"]["plain_mean"]
        assert float(error.std()) == pytest.approx(5 / keys["plain"]["n"] ** 0.5, rel=0.15)
    with pytest.raises(bf.InputError, match="line, sharp"):
        result.to_arviz("area")


def test_a_fit_without_a_posterior_has_nothing_for_arviz():
    with pytest.raises(bf.InputError, match="no posterior"):
        bf.SNModel(line_tests(), "linear").fit(methods=["lrcb"]).to_arviz()
