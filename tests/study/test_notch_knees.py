"""The series of a notch study are fitted as `fit` fits them. All tests here are simulated."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from support import line_tests

import bayesfatigue as bf
from bayesfatigue.data.specimens import FatigueTests
from evidence.notch_knees import BLUNT, SHARP, KneeCurve

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
PLAIN = KneeCurve(390, 1e6, 10, 0.04).tests(np.random.default_rng(1))
NOTCHED = KneeCurve(87.5, 1e6, 4.5, 0.04).tests(np.random.default_rng(2))
LIVES = [5e4, 2e5, 1e6, 3e6, 1e7]


def study(plain=PLAIN, notched=NOTCHED, geometry=SHARP, **keys):
    return bf.NotchModel(
        plain={"file": plain},
        notched=[{"name": "sharp", "file": notched, "geometry": SHARP}],
        predict=[{"name": "part", "geometry": geometry}],
        **{"cycles": [1e5, 1e7], "design": {"model_error": 0}} | keys,
    )


@cache
def own_notch():
    return study().fit(chains=2), bf.SNModel(NOTCHED).fit(methods=["posterior"], chains=2)


@pytest.mark.parametrize(
    ("levels", "within"), [((0.5, 0.5), 0.04), ((0.9, 0.9), 0.08), ((0.999, 0.9), 0.2)]
)
def test_the_calibrating_notch_is_predicted_as_fit_describes_it(levels, within):
    predicted, fitted = (one.design_curve(*levels, LIVES).values.ravel() for one in own_notch())
    assert predicted == pytest.approx(fitted, rel=within)


def test_no_strength_is_zero_however_high_the_reliability():
    assert own_notch()[0].design_strength(0.999999, 0.99).min() > 20


def test_a_stored_study_answers_alike_at_lives_that_it_did_not_name(tmp_path):
    live = own_notch()[0]
    loaded = bf.load(live.save(tmp_path / "result.nc"))
    assert loaded.design_curve(cycles=LIVES).values == pytest.approx(
        live.design_curve(cycles=LIVES).values
    )


def test_a_part_is_asked_for_several_stresses_with_a_confidence():
    result = own_notch()[0]
    design = result.design_strength().sel(cycles=1e7).item()
    found = result.failure_probability([0.9 * design, design], 1e7, confidence=0.9).values.ravel()
    assert found[0] < found[1] == pytest.approx(0.1, rel=0.02)


def with_twin(tests, factor, **columns):
    """The same tests again at `factor` times the stress."""
    stress = np.concatenate([tests.stress, factor * tests.stress])
    return FatigueTests.of(
        stress, np.tile(tests.cycles, 2), np.tile(tests.runout, 2), measure="amplitude",
        **{k: np.repeat(v, len(tests)) if isinstance(v, list) else v for k, v in columns.items()},
    )  # fmt: skip


def lines(**columns):
    plain = line_tests(1, 0.2)
    notched = replace(plain, stress=plain.stress / 4, cycles=line_tests(2, 0.2).cycles)
    return [with_twin(one, 0.7, **columns) for one in (plain, notched)]


QUICK = {"cycles": [5e5], "sampling": {"chains": 2, "draws": 400}}


@pytest.mark.parametrize("law", ["auto", "linear"])
def test_the_load_ratios_of_the_series_reach_the_part(law):
    result = study(*lines(ratio=[-1.0, 0.1]), BLUNT, law=law, **QUICK).fit()
    reversed_, pulsating = (
        result.design_strength(0.5, 0.5, load_ratio=r).item() for r in (-1, 0.1)
    )
    assert pulsating / reversed_ == pytest.approx(0.7, rel=0.04)


@pytest.mark.parametrize("law", ["auto", "linear"])
def test_the_groups_of_the_series_reach_the_part(law):
    series = lines(group=["A", "B"], grouped_by="batch", load_ratio=-1.0)
    result = study(*series, BLUNT, law=law, **QUICK).fit()
    a, b = (result.design_strength(0.5, 0.5, group=name).item() for name in "AB")
    assert b / a == pytest.approx(0.7, rel=0.05)
    assert result.design_strength(group="(new)").item() < result.design_strength(group="B").item()


def test_a_tolerance_of_the_radius_is_scatter_between_parts():
    def fitted(**tolerance):
        return bf.NotchModel(
            plain={"mean": 159, "sd": 3, "n": 200},
            notched=[{"mean": 42, "sd": 0.8, "n": 200, "geometry": SHARP}],
            predict=[{"geometry": BLUNT | tolerance}],
            design={"model_error": 0},
        ).fit(draws=300)

    exact, loose = fitted(), fitted(root_radius_sd=0.2)
    assert loose.design_strength(0.5, 0.9).item() == pytest.approx(
        exact.design_strength(0.5, 0.9).item(), rel=0.01
    )
    assert loose.design_strength(0.99, 0.5).item() < 0.9 * exact.design_strength(0.99, 0.5).item()


def test_a_summary_is_never_given_one_of_a_table_s_several_ratios():
    notched = lines(ratio=[-1.0, 0.1])[1]
    with pytest.raises(bf.InputError, match="load_ratio: missing"):
        bf.NotchModel(
            plain={"mean": 330, "sd": 10, "n": 12},
            notched=[{"file": notched, "geometry": SHARP}],
            cycles=5e5,
        )


def test_a_mean_held_far_from_the_tests_widens_their_scatter():
    plain = line_tests(1, 0.2)
    notched = replace(plain, stress=plain.stress / 4)
    held = {"plain_mean": {"distribution": "lognormal", "median": 380, "log_sd": 0.005}}
    free, pulled = (
        study(plain, notched, BLUNT, law="linear", priors=priors, **QUICK).fit().tree["posterior"]
        for priors in ({}, held)
    )
    assert pulled["plain_sd"].median() > 4 * free["plain_sd"].median()


def test_a_part_s_woehler_numbers_are_those_of_the_fit_and_claim_no_interval():
    predicted, fitted = (one.woehler() for one in own_notch())
    assert predicted["median"]["slope"] == pytest.approx(fitted["median"]["slope"], rel=0.05)
    assert predicted[["q05", "q95"]].isna().all(axis=None)


def test_the_prior_of_a_series_sd_can_still_be_looked_up_and_says_when_it_is_unused():
    assert study().priors["plain_sd"].meaning.startswith("unused")
    assert "plain_sd" not in {row["name"] for row in own_notch()[0].summary["priors"]}
