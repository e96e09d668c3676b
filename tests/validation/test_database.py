import csv
from collections import Counter
from pathlib import Path

import pytest

from bayesfatigue.validation.database import PAPER_METHODS, error_table, limits, profile

# From an independent solver with cubic triangles, per unit gross stress at the threshold length.
CHECK_FILE = Path(__file__).with_name("notch_factors_check.csv")
CHECKS = list(csv.DictReader(CHECK_FILE.read_text().splitlines()))

# From the same solver: count, mean, sd, and how many lie within ±20 %.
ERRORS = {
    ("All", "point"): (86, 0.9, 13.1, 78),
    ("All", "line"): (86, -8.3, 10.5, 72),
    ("All", "area"): (86, 3.4, 13.0, 80),
    ("Tables 2-3", "point with a0"): (59, 16.2, 25.3, 38),
    ("Tables 2-3", "line with a0"): (59, 4.8, 19.8, 50),
    ("Tables 2-3", "area with a0"): (59, 18.9, 25.9, 37),
    ("Tables 2-4", "point"): (68, 1.7, 13.3, 63),
    ("Tables 2-4", "Lazzarin-Tovo-Meneghetti point"): (68, -2.7, 13.0, 58),
}


@pytest.fixture(scope="module")
def table():
    return {(row.rows, row.variant): row for row in error_table()}


def test_every_limit_with_constants_appears_once_under_its_own_name():
    assert Counter(limit.table for limit in limits()) == {2: 11, 3: 48, 4: 9, 5: 18}
    assert len({limit.row for limit in limits()}) == len({limit.name for limit in limits()}) == 86


def test_a_bent_bars_limit_is_converted_by_its_section_modulus():
    (limit,) = (limit for limit in limits() if limit.row == 33)
    assert (limit.material, limit.loading, limit.notch.depth) == ("C45", "bending", 0.5)
    assert limit.net_range == pytest.approx(208.3 * (6 / 5) ** 3)


@pytest.mark.parametrize("check", CHECKS, ids=[check["row"] for check in CHECKS])
def test_factors_match_an_independent_solver(check):
    (limit,) = (limit for limit in limits() if limit.row == int(check["row"]))
    length, gross = limit.threshold_length, limit.notch.net_over_gross(limit.loading)
    assert length == pytest.approx(float(check["length_mm"]), abs=1e-5)
    found = {method: gross * profile(limit, method).factor_at(length) for method in PAPER_METHODS}
    found["kt_gross"] = gross * profile(limit, "line").factors[0]
    assert found == pytest.approx({key: float(check[key]) for key in found}, rel=3e-3)


@pytest.mark.parametrize("key", ERRORS)
def test_the_error_table(table, key):
    row, (count, mean, sd, within) = table[key], ERRORS[key]
    assert row.count == count
    assert (row.mean, row.sd) == pytest.approx((mean, sd), abs=0.2)
    assert abs(row.within - within) <= 1


@pytest.mark.parametrize("method", PAPER_METHODS)
def test_the_material_length_beats_a0_on_the_same_limits(table, method):
    length, a0 = table["Tables 2-3", method], table["Tables 2-3", f"{method} with a0"]
    assert length.mean**2 + length.sd**2 < (a0.mean**2 + a0.sd**2) / 2
    assert length.within > a0.within


def test_the_energy_method_is_available_for_an_axial_limit():
    limit = limits()[0]
    # In plane stress the root is under uniaxial stress, so both curves start from Kt.
    kt = profile(limit, "line").factors[0]
    assert profile(limit, "sed").factors[0] == pytest.approx(kt, rel=1e-3)
