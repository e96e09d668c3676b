"""Reading result files as solvers and exporters write them, and refusing the rest."""

import subprocess
import sys

import numpy as np
import pytest
import pyvista as pv
from ansys.mapdl.reader import examples
from meshes import kirsch, turned
from support import MODELS, outside
from whole_fields import answer, codes, notch, refusal

from bayesfatigue.data.fields import opening, read, read_field
from bayesfatigue.data.fields.record import as_matrices, principal
from bayesfatigue.errors import InputError

SHAFT = MODELS / "grooved-shaft/shaft.frd"


def solid():
    return turned(kirsch("hexahedron", counts=(8, 4, 1)))[0]


def holding(**arrays):
    grid = solid()
    stress = np.array(grid["stress"])
    grid.clear_data()
    for name, make in arrays.items():
        grid[name] = make(stress)
    return grid


def test_principal_stresses_equal_lapacks():
    stress = np.random.default_rng(0).normal(size=(500, 6))
    stress[:3] = [[0, 0, 0, 0, 0, 0], [2, 2, 2, 0, 0, 0], [1, 0, 0, 0, 0, 0]]
    ours = np.column_stack([principal(stress, which) for which in (2, 1, 0)])
    assert ours == pytest.approx(np.linalg.eigvalsh(as_matrices(stress)), abs=1e-7)


def in_abaqus_order():
    grid = holding(S=lambda s: s[:, [0, 1, 2, 3, 5, 4]])
    for number, name in enumerate(["S11", "S22", "S33", "S12", "S13", "S23"]):
        grid.GetPointData().GetArray("S").SetComponentName(number, name)
    return grid


def as_scalars(names="SIXX SIYY SIZZ SIXY SIYZ SIXZ"):
    return holding(**{name: lambda s, k=k: s[:, k] for k, name in enumerate(names.split())})


@pytest.mark.parametrize(
    ("grid", "keys"),
    [
        (in_abaqus_order, {}),
        (as_scalars, {}),
        (lambda: as_scalars("SX SY SZ SXY SYZ SXZ"), {}),
        (lambda: as_scalars("sigma_x sigma_y sigma_z tau_xy tau_yz tau_xz"), {}),
        (lambda: holding(sigma=lambda s: as_matrices(s).reshape(-1, 9)), {}),
        (lambda: holding(strain=lambda s: s / 2e5, stress=lambda s: s), {}),
        (lambda: holding(**{"Stress [kPa]": lambda s: s * 1e3}), {"length_unit": "mm"}),
        (lambda: holding(one=lambda s: 2 * s, two=lambda s: s), {"array": "two"}),
        (lambda: holding(S=lambda s: s / 6.894757), {"stress_unit": "ksi", "length_unit": "mm"}),
    ],
)
def test_the_tensor_is_found_however_it_is_stored(tmp_path, grid, keys):
    grid().save(tmp_path / "part.vtu")
    field = read_field(tmp_path / "part.vtu", 100, **keys)
    assert field.stress == pytest.approx(np.array(solid()["stress"]), rel=1e-6)
    assert field.points == pytest.approx(np.array(solid().points))


@pytest.mark.parametrize(
    ("name", "options", "peak", "code"),
    [
        ("notched_plate.vtk", (), 8.10777, "units_guessed"),
        ("waisted_bar.rst", (), 303.50, "units_known"),
        ("cell_types.frd", (), 83.411, "elements_left_out"),
        ("cell_types.frd", ("--step", 1), 83.411, "mesh_read"),
    ],
)
def test_other_peoples_files_are_read_as_they_stand(name, options, peak, code):
    """The peaks of cell_types.frd are its reader's own largest principal stresses."""
    done = notch(outside(name), *options, nominal=20)
    assert 20 * answer(done)["kt"] == pytest.approx(peak, rel=5e-5)
    assert code in [finding["code"] for finding in answer(done)["findings"]]


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(
    "order", [(0, 1, 2, 3, 4, 5), (0, 1, 2, 3, 5, 4), (0, 1, 2, 4, 5, 3), (0, 3, 5, 1, 4, 2)]
)
def test_components_without_names_are_ordered_by_equilibrium(tmp_path, order, seed):
    grid = turned(kirsch("hexahedron", counts=(20, 8, 1)), seed=seed)[0]
    stress = np.array(grid["stress"])
    grid["stress"] = stress[:, order]
    grid.save(tmp_path / "part.vtu")
    field = read_field(tmp_path / "part.vtu", 100)
    assert field.stress == pytest.approx(stress)
    assert len(field.warnings) == (order != tuple(range(6)))


def test_a_plane_stress_as_a_matrix(tmp_path):
    grid = kirsch(counts=(20, 8))
    stress = np.array(grid["stress"])
    grid["stress"] = stress[:, [0, 3, 3, 1]]
    grid.save(tmp_path / "part.vtu")
    assert principal(read_field(tmp_path / "part.vtu", 100).stress) == pytest.approx(
        principal(stress)
    )


def shell():
    tube = pv.Cylinder(radius=5, height=20, capping=False).cast_to_unstructured_grid()
    tube["stress"] = np.full((tube.n_points, 6), 100.0)
    return tube


def scaled(factor):
    grid = solid()
    grid.points *= factor
    return grid


@pytest.mark.parametrize(
    ("grid", "options", "words"),
    [
        (lambda: holding(U=lambda s: s[:, :3]), (), ["no stress tensor", "are U", "Export"]),
        (lambda: holding(E=lambda s: s), (), ["no stress tensor", "name it as --array"]),
        (lambda: holding(S_Mises=lambda s: s[:, 0]), (), ["von Mises", "all components"]),
        (shell, (), ["shells", "solid elements"]),
        (lambda: holding(S=lambda s: np.where(s > 150, np.nan, s)), (), ["NaN", "export only"]),
        (lambda: holding(S=lambda s: s[:, :4]), (), ["lacks yz, zx"]),
        (lambda: holding(S=lambda s: s, stress=lambda s: s), (), ["Give --array: S, stress"]),
        (lambda: holding(S=lambda s: 0 * s), (), ["under tension"]),
        (lambda: holding(S=lambda s: 1e3 * s), (), ["neither MPa nor Pa", "--stress-unit"]),
        (lambda: scaled(1e-3), (), ["unit of length open", "--length-unit"]),
        (solid, ("--array", "stres"), ["Did you mean 'stress'"]),
        (solid, ("--step", 2), ["no step 2"]),
        (solid, ("--length-unit", "ft"), ["length_unit", "mm, m"]),
        (solid, ("--exclude", "clamp"), ["not a region", "x < 5"]),
        (solid, ("--exclude", "x > 900"), ["no node has x > 900", "x from"]),
        (solid, ("--exclude", "x < 900"), ["less with --exclude"]),
    ],
)
def test_a_file_that_cannot_serve_is_refused_with_the_remedy(tmp_path, grid, options, words):
    grid().save(tmp_path / "part.vtu")
    message = refusal(notch(tmp_path / "part.vtu", *options))
    assert [word for word in ["part.vtu", *words] if word not in message] == []


@pytest.mark.parametrize(
    ("grid", "remedy"),
    [
        (lambda: holding(E=lambda s: s), "--array E"),
        (lambda: holding(S=lambda s: s, stress=lambda s: 2 * s), "--array S"),
        (lambda: holding(S=lambda s: 1e3 * s), "--stress-unit kPa --length-unit mm"),
        (lambda: holding(**{"S kN/mm2": lambda s: s / 1e3}), "--stress-unit GPa --length-unit mm"),
        (lambda: scaled(1e-3), "--length-unit m"),
    ],
)  # fmt: skip
def test_the_option_that_a_refusal_names_gives_the_right_answer(tmp_path, grid, remedy):
    solid().save(tmp_path / "right.vtu")
    grid().save(tmp_path / "part.vtu")
    assert remedy.split()[0] in refusal(notch(tmp_path / "part.vtu"))
    mended = answer(notch(tmp_path / "part.vtu", *remedy.split()))
    assert mended["kf"] == pytest.approx(answer(notch(tmp_path / "right.vtu"))["kf"])


def test_a_line_that_calculix_wrote_is_missed(tmp_path):
    lines, file = SHAFT.read_text().splitlines(keepends=True), tmp_path / "part.frd"
    file.write_text("".join(lines[:100] + lines[101:]))  # a node
    assert "damaged" in refusal(notch(file))
    file.write_text("".join(lines[:-100] + lines[-99:]))  # a stress
    assert "stress_incomplete" in codes(notch(file))


@pytest.mark.parametrize("kind", [25, 72, 200])
def test_a_cell_with_the_wrong_nodes_for_its_type_is_refused(tmp_path, kind):
    kirsch(counts=(4, 4)).save(file := tmp_path / "part.vtk", binary=False)
    file.write_text(file.read_text().replace("CELL_TYPES 16\n9", f"CELL_TYPES 16\n{kind}"))
    assert "damaged" in refusal(notch(file))


def test_the_reading_process_hands_over_the_field_and_its_findings(own_process):
    keys = {"array": None, "components": [], "step": 1, "exclude": ["y < 2"]}
    keys |= {"length_unit": None, "stress_unit": None}
    there, here = read_field(SHAFT, 100, **keys), read.interpreted(SHAFT, 100, **keys)
    assert there.grid == here.grid and there.findings == here.findings
    assert (there.excluded == here.excluded).all()
    assert "Give --step from: 1." in refusal(notch(SHAFT, "--step", 2))


def test_a_file_that_crashes_its_reader_is_refused(tmp_path, own_process):
    words = np.fromfile(examples.rstfile, "<i4")
    words[112] = 0  # static
    words[70858] = 2**28  # the length of the first node's record
    words.tofile(tmp_path / "part.rst")
    with pytest.raises(InputError, match="damaged") as refused:
        read_field(tmp_path / "part.rst", 100)
    assert refused.value.__cause__.returncode != 0


def test_a_reader_that_never_returns_is_stopped(monkeypatch, own_process):
    monkeypatch.setattr(read, "PATIENCE", -0.45)  # the file's size adds half a second
    assert "damaged" in refusal(notch(SHAFT))


@pytest.mark.parametrize("share", [0, 0.3, 0.6, 0.95])
@pytest.mark.parametrize("name", ["part.vtu", "part.vtk", "text.vtk", "part.frd", "part.rst"])
def test_a_file_cut_short_is_refused_in_one_line(tmp_path, capfd, name, share):
    file = tmp_path / name
    if name.endswith(("vtu", "vtk")):
        solid().save(file, binary=name != "text.vtk")
    whole = {".frd": lambda: SHAFT, ".rst": lambda: outside("waisted_bar.rst")}
    content = whole.get(file.suffix, lambda: file)().read_bytes()
    file.write_bytes(content)
    assert share or notch(file).status == 0
    file.write_bytes(content[: int(share * len(content))])
    done = notch(file)
    assert done.status == 2 and "cut short" in done.err and "Export" in done.err
    assert capfd.readouterr().err == ""


@pytest.mark.parametrize("limit", ["MAX_NODES", "MAX_FILE_BYTES"])
def test_a_file_past_the_limit_is_refused(monkeypatch, limit):
    monkeypatch.setattr(opening, limit, 1000)
    done = notch(SHAFT)
    assert done.status == 2 and "more than 1,000" in done.err and "submodel" in done.err


def test_an_abaqus_database_is_refused_with_what_to_export(tmp_path):
    (tmp_path / "job.odb").write_bytes(b"\0" * 100)
    done = notch(tmp_path / "job.odb")
    assert done.status == 2 and "only by Abaqus" in done.err and "VTU" in done.err


def test_without_the_extra_all_else_works_and_a_field_names_the_install_command():
    script = (
        "import sys; sys.modules.update(pyvista=None, vtkmodules=None, vtk=None)\n"
        "import bayesfatigue.report.notch, bayesfatigue.study.files, bayesfatigue.cli as cli\n"
        "cli.main()"
    )
    options = ["notch", "--shape", "field", "--nominal-stress", "100", "--length", "0.1", "--file"]
    done = subprocess.run(
        [sys.executable, "-c", script, *options, SHAFT], capture_output=True, text=True
    )
    assert done.returncode == 2 and 'pip install "bayesfatigue[fe]"' in done.stderr
