import numpy as np
import pytest
from support import MODELS, command, entry, line_tests, sharp_only

import bayesfatigue as bf
from bayesfatigue.bayes.diagnostics import diagnose
from bayesfatigue.bayes.sensitivity import prior_shift


def test_a_number_fixes_a_parameter_for_every_method():
    model = bf.SNModel(line_tests(), priors={"slope": 5})
    assert "fixed at 5" in str(model.priors)
    curve = model.fit(cycles=[1e5, 1e6]).design_curve()
    assert (curve[:, 0] / curve[:, 1]).values == pytest.approx(10 ** (1 / 5), rel=1e-5)


def test_a_firm_prior_moves_the_length():
    prior = {"distribution": "normal", "mean": 150, "sd": 0.1}
    result = bf.NotchModel(**sharp_only(priors={"plain_mean": prior})).fit()
    measured = bf.NotchModel(**sharp_only(plain={"mean": 150, "sd": 0.1, "n": 12})).fit()
    lengths = [entry(one, "lengths", source="sharp") for one in (result, measured)]
    assert lengths[0]["posterior"]["q50"] == pytest.approx(lengths[1]["at_means"], rel=0.01)
    assert lengths[0]["posterior"]["q50"] > 1.2 * lengths[0]["at_means"]


@pytest.mark.parametrize(
    ("priors", "message"),
    [
        ({"slop": 5}, "Did you mean 'slope'"),
        ({"slope": -5}, "priors.slope: -5 is not above zero"),
        ({"slope": "wide"}, "priors.slope: this is not a prior"),
        ({"slope": {"distribution": "normal", "mu": 5, "sd": 1}}, "mean and sd"),
        ({"slope": 5, "life": 1e5, "life_scatter": 1}, "every parameter is fixed"),
    ],
)
def test_a_wrong_prior_is_refused(priors, message):
    with pytest.raises(bf.InputError, match=message):
        bf.SNModel(line_tests(), priors=priors)


def test_prior_prediction_draws_from_the_priors_and_covers_the_tests():
    drawn = bf.SNModel(line_tests(), "linear").prior_predictive(4000)
    assert np.log(drawn["slope"]).std() == pytest.approx(1, rel=0.05)
    low, high = drawn["cycles"].quantile([0.1, 0.9], "draw").values
    assert np.all((low < line_tests().cycles) & (line_tests().cycles < high))
    lengths = bf.NotchModel(**sharp_only()).prior_predictive()["length"]
    assert lengths.quantile(0.2) < 0.005 and lengths.quantile(0.8) > 0.5
    assert "sharp_mean" in command("priors", MODELS / "7075-t6-reversed/study.toml").out


def test_power_scaling_matches_the_conjugate_normal():
    """Prior N(0, 1) and data N(0.2, 1/9) on the log scale: the mean is 1.8 / (9 + power)."""
    logs = np.random.default_rng(0).normal(0.18, np.sqrt(0.1), 400_000)
    exact = (1.8 / 10.25 - 1.8 / 9.8) / np.log2(1.25**2)
    assert prior_shift(np.exp(logs), -(logs**2) / 2, 0.5) == pytest.approx(exact, rel=0.05)


def test_each_failure_to_converge_is_named():
    draws, calm = np.random.default_rng(0).normal(size=(4, 500)), np.zeros((4, 500), bool)
    assert diagnose({"a": draws, "fixed": 0 * draws}, calm).converged
    apart = diagnose({"a": draws, "b": draws + np.arange(4)[:, None]}, calm).problems()
    assert "disagree about b" in apart[0]
    assert "worth only" in diagnose({"a": draws[:, :50]}, calm).problems()[-1]
    assert "diverged 2000 times" in diagnose({"a": draws}, ~calm).problems()[0]
