"""The papers' numbers, through the records that `validate papers` prints."""

import json

import pytest
import typer
from typer.testing import CliRunner

from bayesfatigue.cli.papers import papers
from bayesfatigue.notch.curves import _memoised_curve
from bayesfatigue.notch.published.coefficients import coefficients
from bayesfatigue.validation import papers as package
from bayesfatigue.validation.papers import (
    benedetti_2019,
    benedetti_2020,
    santus_2021,
    transcription,
)
from bayesfatigue.validation.papers.record import AGREES, DIFFERS, MISPRINT, compare, misprint
from bayesfatigue.validation.papers.skew_map import skew_map


def run(*arguments):
    app = typer.Typer()
    app.command()(papers)
    return CliRunner().invoke(app, arguments, catch_exceptions=False)


def differing(module):
    return [record for record in module.records() if record.verdict == DIFFERS]


def entries(table):
    """Each number of a nested table, as its container and its key."""
    for key, value in table.items() if isinstance(table, dict) else enumerate(table):
        if isinstance(value, dict | list):
            yield from entries(value)
        elif not isinstance(value, str):
            yield table, key


@pytest.fixture
def alter():
    """Change coefficients for one test; curves are memoised, so they are dropped at both ends."""
    _memoised_curve.cache_clear()
    yield coefficients()
    coefficients.cache_clear()
    _memoised_curve.cache_clear()


def test_nothing_differs():
    result = run("--json")
    records = json.loads(result.stdout)["records"]
    assert [record for record in records if record["verdict"] == DIFFERS] == []
    assert result.exit_code == 0
    for paper in ("Benedetti 2019", "Benedetti 2020", "Santus 2021", "Tridello 2023", "Susmel"):
        assert any(r["source"].startswith(paper) and r["verdict"] == AGREES for r in records)
    assert all(record["reason"] for record in records if record["verdict"] != AGREES)


@pytest.mark.parametrize(
    ("module", "fit", "angle", "name"),
    [
        (benedetti_2020, "axial_line", "90", "K_NUU"),
        (santus_2021, "torsion", "60", "K_N3UU"),
        (benedetti_2019, "sed", "90", "K_NUU"),
    ],
)
def test_the_worked_examples_notice_a_wrong_constant(alter, module, fit, angle, name):
    alter[fit]["angle"][angle][name] *= 1.01
    assert differing(module)


def test_any_altered_coefficient_differs(alter):
    assert not differing(transcription)
    for table, key in entries(alter):
        printed = table[key]
        table[key] = printed * 1.0001
        assert differing(transcription), (table, key)
        table[key] = printed


def test_the_command_exits_1_when_a_coefficient_is_altered(alter, monkeypatch):
    monkeypatch.setattr(package, "MODULES", (santus_2021, transcription))
    alter["torsion"]["angle"]["60"]["t"][3] += 0.01
    result = run()
    assert result.exit_code == 1
    assert "differs: 2" in result.stdout and "Skew-normal against Monte Carlo" in result.stdout


def test_a_misprint_is_held_to_its_right_value():
    assert misprint("", "", "0.22", "4.59", 4.592, "inverted").verdict == MISPRINT
    assert misprint("", "", "0.22", "4.59", 0.22, "inverted").verdict == DIFFERS


def test_a_tolerance_allows_for_rounding_and_no_more():
    assert compare("", "", "1.7", 1.743).verdict == AGREES
    assert compare("", "", "1.70", 1.743).verdict == DIFFERS
    assert compare("", "", "1.7", float("nan")).verdict == DIFFERS


def test_the_skew_normal_holds_inside_its_range_and_fails_beyond():
    cells = skew_map()
    inside = [cell for cell in cells if cell.valid]
    assert len(inside) == 45
    assert max(cell.distance for cell in inside) < 0.05
    assert max(abs(cell.sd_error) for cell in inside) < 0.035  # Benedetti 2020 Section 3.2
    assert max(abs(cell.sd_error) for cell in cells) > 0.2
