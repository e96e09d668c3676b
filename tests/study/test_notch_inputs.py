"""Inputs of a notch study that disagree, or that the methods cannot serve. All are invented."""

import numpy as np
import pandas as pd
import pytest
from support import entry, sharp_only

import bayesfatigue as bf

BAR = {"shape": "optimal_bar", "diameter": 20, "root_radius": 0.21, "angle": 90}


def series(strength, header="stress", levels=(1.6, 1.4, 1.2, 1.05), **columns):
    """Those below the strength run out."""
    stress = strength * np.repeat(levels, 3)
    noise = np.random.default_rng(2).lognormal(0, 0.3, len(stress))
    cycles = np.where(stress < strength, 1e7, 1e6 * (stress / strength) ** -8 * noise).round()
    return pd.DataFrame({header: stress, "cycles": cycles, "runout": stress < strength, **columns})


def model(plain, notched, **keys):
    notched = {"file": notched, "geometry": BAR}
    return bf.NotchModel(cycles=2e5, plain={"file": plain}, notched=notched, **keys)


def test_a_measure_in_one_of_two_tables_of_the_same_name_holds_for_both():
    assert model(series(318, "stress range"), series(84)).fit().summary["stress"] == "range"


@pytest.mark.parametrize(
    ("plain", "notched", "key"),
    [
        (series(159, "stress amplitude"), series(84, "stress range"), "stress"),
        (series(159, load_ratio=-1), series(42, load_ratio=0.1), "load_ratio"),
    ],
)
def test_tables_of_the_same_name_must_agree(plain, notched, key):
    with pytest.raises(bf.InputError, match=f"{key}: the series differ"):
        model(plain, notched)


def test_rounded_load_ratios_agree():
    assert model(series(159, load_ratio=0.099), series(42, load_ratio=0.098)).priors


def test_a_knee_is_noticed_where_a_line_is_asked_for():
    knee = series(159, levels=(1.6, 1.4, 1.2, 1.05, 0.95))
    findings = model(knee, series(42), law="linear").fit().findings
    (warning,) = [one for one in findings if one.code == "bad_fit"]
    assert warning.text.startswith("'plain'")


@pytest.mark.parametrize(("nominal", "ratio"), [("net", 1), ("gross", (8 / 12) ** 2)])
def test_no_notch_is_designed_above_the_plain_strength(nominal, ratio):
    groove = {"shape": "round_bar", "diameter": 12, "depth": 2, "root_radius": 0.3, "angle": 90}
    result = bf.NotchModel(
        methods=["point"],
        plain={"mean": 78, "sd": 3, "n": 12},
        threshold={"mean": 15.9, "sd": 0.5, "n": 3},
        predict=[{"geometry": groove | {"nominal": nominal}}],
    ).fit()
    row = entry(result, "predictions")
    assert row["median_strength"]["q50"] == pytest.approx(
        78 * ratio * np.exp(row["model_error"]["bias"]), rel=0.005
    )
    assert any("the plain strength is taken instead" in warning for warning in result.warnings)


def test_a_strength_that_the_usual_length_has_raised_is_warned_of():
    blunt = {"mean": 56, "sd": 1, "n": 12, "geometry": BAR | {"root_radius": 1.0}}
    result = bf.NotchModel(**sharp_only(notched=blunt, predict={"geometry": BAR})).fit()
    assert any("usual length of metals raises" in warning for warning in result.warnings)


def with_path(nominal_stress, **columns):
    distance = np.linspace(0, 1, 200) ** 2
    path = pd.DataFrame(
        {"distance": distance, "stress": 300 / np.sqrt(1 + 4 * distance), **columns}
    )
    geometry = {"shape": "path", "file": path, "nominal_stress": nominal_stress}
    return bf.NotchModel(**sharp_only(predict=[{"geometry": geometry}]))


def test_a_nominal_stress_must_agree_with_the_paths_own():
    with pytest.raises(bf.InputError, match=r"nominal_stress: 200 MPa, but .* 100 MPa"):
        with_path(200, nominal=100)


def test_a_path_with_no_stress_concentration_is_warned_of():
    assert any("not a force" in warning for warning in with_path(1000).fit().warnings)
