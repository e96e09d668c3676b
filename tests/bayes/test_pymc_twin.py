"""The kernel samples the density of the `pm.Model`: same values, same gradients."""

import numpy as np
import pytest
from support import ALSI10MG, H13, MODELS, keys_of, line_tests, sharp_only

import bayesfatigue as bf
from bayesfatigue.bayes.builders import TapeBuilder
from bayesfatigue.compute.program import Program
from evidence.campaigns import Plan

NORMAL = {"distribution": "normal", "mean": 160, "sd": 10}
CASES = {
    "linear with volumes": lambda: bf.SNModel(ALSI10MG, component_volume=500),
    "limit with FGA": lambda: bf.read_study(MODELS / "simulated-defects"),
    "duplex": lambda: bf.SNModel(H13, "duplex", "weibull"),
    "duplex without origins": lambda: bf.SNModel(Plan("limit", defects=True).tests(0), "duplex"),
    "random_limit": lambda: bf.SNModel(Plan("random_limit").tests(0), "random_limit"),
    "notch, all sources": lambda: bf.NotchModel(**keys_of("42crmo4-reversed", methods="sed")),
    "notch, torsion": lambda: bf.NotchModel(**keys_of("42crmo4-torsion", methods="line")),
    "notch, own priors": lambda: bf.NotchModel(
        **sharp_only(priors={"sharp_mean": 42, "plain_mean": NORMAL})
    ),
    "notch, raw tests": lambda: bf.NotchModel(
        **sharp_only(
            plain={"file": line_tests()},
            cycles=1e6,
            notched=sharp_only()["notched"][0] | {"mean": 80},
        )
    ),
}


@pytest.mark.parametrize("case", CASES)
def test_the_kernel_equals_the_pymc_model(case):
    model, rng = CASES[case](), np.random.default_rng(0)
    twin = model.pymc_model
    import pytensor

    logp = twin.logp()
    outputs = [logp, *pytensor.grad(logp, twin.value_vars)]
    theirs = pytensor.function(twin.value_vars, outputs, mode=pytensor.compile.Mode("py", None))
    for _ in range(3):
        total, point, gradient = 0.0, [], []
        for part in model._models().values():
            builder = TapeBuilder(part.priors)
            part.define(builder)
            x = builder.coordinates(part.starts()[0]) + 0.1 * rng.standard_normal(
                len(builder.sizes)
            )
            value, slope = Program(builder.log_density).on()(x)
            total, point, gradient = total + value, [*point, *x], [*gradient, *slope]
        expected = theirs(*point)
        assert total == pytest.approx(expected[0], rel=1e-7)
        assert gradient == pytest.approx(np.ravel(expected[1:]), rel=1e-5, abs=1e-6)


def test_an_extended_model_is_sampled_as_extended():
    import pymc as pm

    model = bf.SNModel(line_tests())
    with model.pymc_model as extended:
        pm.Normal("earlier_slope", extended["slope"], 0.05, observed=6.0)
        pm.Deterministic("exponent", -1 / extended["slope"])
    result = model.fit(methods=["posterior"], cycles=[1e6], draws=1000)
    assert float(result.tree["posterior"]["exponent"].mean()) == pytest.approx(-1 / 6, rel=0.01)
    assert result.converged and "extended" in result.warnings[0]


def test_an_extended_notch_model_is_sampled_as_extended():
    import pymc as pm

    model = bf.NotchModel(**keys_of("42crmo4-reversed", methods="line"))
    with model.pymc_model as extended:
        pm.Normal("other_lab", extended["line_joint::length"], 0.001, observed=0.04)
    lengths = model.fit().lengths().median(("chain", "draw")).sel(method="line")
    assert lengths.sel(source="joint") == pytest.approx(0.04, rel=0.02)
    assert lengths.sel(source="sharp") == pytest.approx(0.0273, rel=0.03)
