"""Ansys results: other people's, and the library's own example with its header changed."""

import numpy as np
import pytest
from ansys.mapdl.reader import examples
from ansys.mapdl.reader.rst import Result
from support import outside
from whole_fields import answer, codes, notch, refusal

from bayesfatigue.data.fields import ansys, read_field

UNITS, ANALYSIS, RECORDS, ALL_NODES = 6, 112, 140, 153  # words of the header
STATED = {"length_unit": "mm", "stress_unit": "MPa"}


def changed(folder, changes, file=examples.rstfile):
    words = np.fromfile(file, "<i4")
    for word, value in changes.items():
        words[word] = value
    words.tofile(folder / "part.rst")
    return folder / "part.rst"


def found(file, **keys):
    return {finding.code for finding in read_field(file, 1e6, **STATED | keys).findings}


def test_only_a_static_analysis_is_taken_in_silence(tmp_path):
    assert "vibration" in refusal(notch(examples.rstfile))
    assert "not_static" in found(changed(tmp_path, {ANALYSIS: 4}))
    assert "not_static" not in found(changed(tmp_path, {ANALYSIS: 0}))


@pytest.mark.parametrize(
    ("code", "mm", "mpa"), [(1, 1e3, 1e-6), (3, 304.8, 4.788026e-5), (4, 25.4, 6.894757e-3)]
)
def test_the_units_are_the_headers(tmp_path, code, mm, mpa):
    file = changed(tmp_path, {ANALYSIS: 0, UNITS: code})
    plain = read_field(file, 100, **STATED)
    field = read_field(file, plain.stress.max() * mpa)
    assert field.points == pytest.approx(mm * plain.points)
    assert field.stress == pytest.approx(mpa * plain.stress)


def test_a_header_that_cannot_be_right_is_refused_until_the_unit_is_stated(tmp_path):
    file = changed(tmp_path, {UNITS: 1}, outside("waisted_bar.rst"))
    assert "--stress-unit" in refusal(notch(file))
    assert answer(notch(file, "--stress-unit", "MPa"))["kt"] == pytest.approx(3.035, abs=1e-3)


def test_plastic_strain_is_warned_of(tmp_path):
    """Each element's table is made to give its elastic strain as the plastic one too."""
    result, words = Result(examples.rstfile), np.fromfile(examples.rstfile, "<i4")
    pointers, _, start = result._element_solution_header(5)
    elastic = start + pointers + 2 + 5
    plastic = dict(zip(elastic + 1, words[elastic], strict=True))
    assert "inelastic" not in found(changed(tmp_path, {ANALYSIS: 0, RECORDS: -1}))
    assert "inelastic" in found(changed(tmp_path, {ANALYSIS: 0, RECORDS: -1, **plastic}))


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("distributed_part1.rst", "one piece of a distributed solve"),
        ("flat_shell_bending.rst", "shells or beams"),
        ("solid_and_shell281.rst", "layered"),
    ],
)
def test_what_is_not_a_whole_solid_is_refused_by_name(name, cause):
    assert cause in refusal(notch(outside(f"ansys/{name}")))


def test_a_cyclic_sector_is_read_without_its_duplicate():
    done = notch(outside("ansys/cyclic_v182.rst"), "--stress-unit", "psi", nominal=50)
    assert "cyclic_sector" in codes(done) and "stress_incomplete" not in codes(done)
    assert "105 solid elements" in done.err
    assert answer(done)["kt"] == pytest.approx(14208.9 * 0.006894757 / 50, rel=1e-4)


def test_a_sector_under_a_load_that_is_not_cyclic_is_refused(monkeypatch):
    result = Result(file := outside("ansys/cyclic_v182.rst"))
    result._resultheader["hindex"] = np.array([1])
    monkeypatch.setattr(ansys, "_whole_result", lambda _: result)
    assert "sector to sector" in refusal(notch(file))


def test_only_the_solids_give_the_stress_and_other_material_is_warned_of(tmp_path, monkeypatch):
    """The piece is passed off as a whole model, and then its surface loads as shells."""
    file = changed(tmp_path, {ALL_NODES: 389}, outside("ansys/distributed_part1.rst"))
    assert "elements_left_out" not in codes(done := notch(file))
    assert answer(done)["kt"] == pytest.approx(0.404562, rel=1e-5)
    monkeypatch.setattr(ansys, "_AUXILIARY", ())
    assert "elements_left_out" in codes(notch(file))
