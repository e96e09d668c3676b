"""The stored staircase opens whole. It is the example `simulated-staircase` with few draws."""

from pathlib import Path

import pytest

import bayesfatigue as bf


def test_a_staircase_answers_again_and_reports(tmp_path):
    result = bf.load(Path(__file__).with_name("format-2-staircase.nc"))
    curve = result.design_curve()
    assert len(result.summary["design"]) == curve.size == 3
    for row in result.summary["design"]:
        assert curve.sel(method=row["method"]).item() == pytest.approx(row["strength"])
    assert result.next_test().stress == pytest.approx(result.summary["next_stress"], rel=0.02)
    page = result.report(tmp_path / "report.html").read_text(encoding="utf-8")
    assert page.count("<figure") == 2
