"""Files of every released format open whole. Never replace one: add the new format beside it.

They are the two simulated studies of `models`, with few draws to keep them small.
"""

from pathlib import Path

import pytest

import bayesfatigue as bf

formats = pytest.mark.parametrize("number", [1])


def stored(number, kind):
    return bf.load(Path(__file__).with_name(f"format-{number}-{kind}.nc"))


@formats
def test_an_sn_result_gives_its_design_values_again(number):
    result = stored(number, "sn")
    curve = result.design_curve(cycles=[1e6, 1e7])
    assert len(result.summary["design"]) == curve.size == 6
    for row in result.summary["design"]:
        again = curve.sel(method=row["method"], cycles=row["cycles"]).item()
        assert again == pytest.approx(row["strength"], rel=1e-3)


@formats
def test_a_notch_result_gives_its_design_values_again(number):
    result = stored(number, "notch")
    design = result.design_strength()
    assert len(result.summary["predictions"]) == design.size == 2
    for row in result.summary["predictions"]:
        assert design.sel(cycles=row["cycles"]).item() == pytest.approx(row["design_strength"])


@formats
@pytest.mark.parametrize("kind", ["sn", "notch"])
def test_a_stored_result_reports_and_saves(tmp_path, number, kind):
    result = stored(number, kind)
    page = result.report(tmp_path / "report.html").read_text(encoding="utf-8")
    assert page.count("<figure") >= 4 and len(result.to_dataframe())
    assert bf.load(result.save(tmp_path / "again.nc")).summary == result.summary
