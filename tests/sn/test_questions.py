import numpy as np
import pandas as pd
import pytest
from support import ALSI10MG, H13, MODELS, codes, entry, fitted, line_tests

import bayesfatigue as bf
from evidence.campaigns import Plan


@pytest.mark.parametrize("name", ["alsi10mg", "h13"])
@pytest.mark.parametrize("method", ["posterior", "lrcb", "bootstrap"])
def test_strength_life_and_probability_answer_each_other(name, method):
    result = fitted(name)
    strength = result.design_curve(0.95, 0.8, 2e5).sel(method=method).item()
    assert result.life(strength, 0.95, 0.8).sel(method=method).item() == pytest.approx(
        2e5, rel=0.01
    )
    probability = result.failure_probability(strength, 2e5, 0.8).sel(method=method).item()
    assert probability == pytest.approx(0.05, rel=0.03)


def test_the_tolerable_defect_is_the_one_whose_curve_meets_the_stress():
    result = fitted("alsi10mg")
    for method, strength in result.design_curve(cycles=2e5, defect_size=90).to_series().items():
        size = result.tolerable_defect(strength, 2e5).sel(method=method[0]).item()
        assert size == pytest.approx(90, rel=0.005)


def test_selecting_a_method_by_keyword_selects():
    curve = fitted("h13").design_curve()
    assert curve.dims == ("method", "cycles")
    assert curve.sel(method="lrcb", cycles=1e5) == curve.loc["lrcb", 1e5]
    assert curve.sel(cycles=1.1e5, method="nearest").dims == ("method",)


def test_a_limit_gives_an_infinite_life_and_a_higher_level_a_lower_strength():
    result = fitted("h13")
    assert result.life(450).sel(method="bootstrap") == np.inf
    assert (result.design_curve(0.95, 0.95) < result.design_curve()).all()


def test_a_larger_component_is_weaker_and_only_ratios_of_volume_matter():
    def strength(volume, scale=1.0):
        tests = pd.read_csv(ALSI10MG)
        model = bf.SNModel(
            tests.assign(volume=tests["volume"] * scale), component_volume=volume * scale
        )
        return model.fit(methods=["lrcb"], cycles=[1e5]).design_curve().item()

    assert strength(5000) < 0.95 * strength(50)
    assert strength(5000, scale=7.0) == pytest.approx(strength(5000), rel=1e-4)


def test_the_simulated_study_recovers_its_truth_and_shows_each_latent_defect():
    result = bf.read_study(MODELS / "simulated-defects").fit(cycles=[1e8], replicates=40)
    assert result.converged and result.summary["bootstrap"]["failed"] == 0
    for name, truth in {"slope": 22, "limit_exponent": 0.2, "gumbel_location": 30}.items():
        posterior = entry(result, "parameters", name=name)["posterior"]
        assert abs(posterior["mean"] - truth) < 3 * posterior["sd"]
    latent = result.to_dataframe("fitted_tests").query("runout == 1")
    assert len(latent) == len(result.summary["latent_defects"]) == 9
    # A specimen that survived a higher stress must have had a smaller defect.
    assert latent.groupby("stress")["latent_defect_q50"].mean().is_monotonic_decreasing


def test_loo_prefers_the_law_that_made_the_data():
    tests = Plan("limit", specimens=30, runout_at=1e9).tests(0)
    results = [
        bf.SNModel(tests, law).fit(methods=["posterior"], draws=1000) for law in ("linear", "limit")
    ]
    table = bf.compare(results)
    assert table.index[0] == "limit, lognormal"
    assert table["elpd_diff"].iloc[1] > 2 * table["dse"].iloc[1]
    with pytest.raises(bf.InputError, match="other tests"):
        bf.compare([results[0], fitted("h13")])


def test_loo_passes_on_arviz_warnings():
    table = bf.compare([fitted("h13"), bf.SNModel(H13, "linear").fit(methods=["posterior"])])
    assert list(table["unreliable"] > 0) == ["Pareto" in text for text in table["warning"]]
    assert table["unreliable"].any()


def test_a_question_beyond_the_evidence_is_warned_of():
    result = fitted("alsi10mg")
    with pytest.warns(UserWarning, match="0.1 µm is outside the measured sizes"):
        assert result.design_curve(cycles=1e5, defect_size=0.1)["extrapolated"].all()
    with pytest.warns(UserWarning, match="above 95 %"):
        result.design_curve(0.999, cycles=1e5)


@pytest.mark.parametrize(("volume", "warned"), [(0.01, True), (1000, False), (1e12, True)])
def test_a_component_whose_defects_were_never_seen_is_warned_of(volume, warned):
    result = bf.SNModel(ALSI10MG, component_volume=volume).fit(methods=["lrcb"], cycles=[1e5])
    assert ("untested_volume" in codes(result)) == warned
    assert "add the method posterior" in result.answer()[-1]


def test_an_argument_that_cannot_be_honoured_is_refused():
    with pytest.raises(bf.InputError, match="condition: 'defect' is not known"):
        fitted("alsi10mg").life(150, defect=50)
    with pytest.raises(bf.InputError, match="one size"):
        fitted("alsi10mg").design_curve(defect_size=[50, 100])


def test_a_stress_outside_the_tests_is_marked():
    marks = fitted("alsi10mg").failure_probability([20, 180, 900], 2e5)["extrapolated"]
    assert marks.values.ravel().tolist() == [True, False, True]


def test_a_prior_that_no_method_uses_is_warned_of():
    priors = {"slope": {"distribution": "normal", "mean": 3, "sd": 0.1}}
    result = bf.SNModel(line_tests(), priors=priors).fit(methods=["lrcb"])
    assert any("Only the posterior" in warning for warning in result.warnings)


def test_a_life_that_only_another_load_ratio_reached_is_marked():
    table = line_tests().to_dataframe()
    short = table.assign(load_ratio=0.1, cycles=table["cycles"] / 10)
    tests = bf.read_tests(pd.concat([table.assign(load_ratio=-1), short]), stress="amplitude")
    result = bf.SNModel(tests, "linear").fit(methods=["lrcb"], cycles=[1e6])
    assert [row["extrapolated"] for row in result.summary["design"]] == [False, True]
    assert result.design_curve(0.95)["extrapolated"].values.ravel().tolist() == [False, True]
