"""One set of results of an Ansys .rst file.

The library offers its header, and the choice of the elements that are averaged at a node, only
under private names.
"""

import contextlib
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bayesfatigue.data.fields import formats
from bayesfatigue.data.fields.formats import ResultFile, library
from bayesfatigue.errors import InputError
from bayesfatigue.findings import Finding, warning

_UNITS_WORD, _SIZE_WORD = 6, 114  # the second counts the words of the whole file
_UNITS = {
    1: ("m", "Pa"),
    2: ("cm", "dyn/cm²"),
    3: ("ft", "psf"),
    4: ("in", "psi"),
    5: ("m", "Pa"),
    6: ("mm", "MPa"),
    7: ("µm", "MPa"),
}
_STATIC, _HARMONIC, _TRANSIENT = 0, 3, 4  # the header's `kan`
_STRESS_RECORD, _MOST_CORNERS = 2, 8  # the first is its place in an element's table of records
_INELASTIC = {"EPL": "plastic strain", "ECR": "creep strain"}

# By Ansys's numbers for the elements. To VTK a flat shell is the same cell as a plane element.
_PLANE = (2, 13, 25, 42, 82, 83, 182, 183, 222, 223)
# Springs, masses, surface loads, contacts and constraints, which are no material.
_AUXILIARY = (14, 21, *range(151, 157), 159, *range(169, 180), 184, 200, 201, 251, 252)
# By VTK's numbers for the linear cells.
_SOLID = (10, 12, 13, 14)
_CORNERS = {5: 3, 9: 4, 10: 4, 12: 8, 13: 6, 14: 5}


def read(path: Path, step: int | None) -> ResultFile:
    words = np.fromfile(path, "<u4", _SIZE_WORD + 1)
    if 4 * int(words[_SIZE_WORD]) > path.stat().st_size:
        raise ValueError("shorter than its header says")
    result = _whole_result(path)
    analysis = result._resultheader["kan"]
    if analysis not in (_STATIC, _HARMONIC, _TRANSIENT):
        raise InputError(formats.SHAPES)
    number, findings = formats.chosen_step(step, list(range(1, result.nsets + 1)))
    if analysis != _STATIC:
        findings.append(formats.NOT_STATIC)
    material = _material(result)
    if not material.any():
        raise InputError(formats.SHELLS)
    findings += formats.left_out(int(np.sum(~material & ~np.isin(result.mesh.etype, _AUXILIARY))))
    for piece in getattr(result, "_results", [result]):
        _average_only(piece, np.isin(piece.mesh.enum, result.mesh.enum[material]), number - 1)
    if result.n_sector > 1:
        findings.append(_of_the_sector(result))
        material &= result.mesh.enum <= result._resultheader["csEls"]  # the rest is its duplicate
    grid = _by_corners(result.grid, material)
    for record, name in {"ENS": "stress", **_INELASTIC}.items():
        with contextlib.suppress(ValueError):  # this set has no such record
            grid.point_data[name] = result._nodal_result(number - 1, record)[1]
    has_gaps = False
    if "stress" in grid.point_data:
        unwritten = np.isnan(grid["stress"]).all(1)
        grid["stress"][unwritten] = 0
        has_gaps = bool(unwritten[grid.cell_connectivity].any())
    units = _UNITS.get(int(words[_UNITS_WORD]), (None, None))
    return ResultFile(grid, tuple(findings), units, order_known=True, has_gaps=has_gaps)


def _whole_result(path: Path) -> Any:
    """The first piece of a distributed solve stands for all, if the others lie beside it."""
    result = library("ansys.mapdl.reader.rst").Result(path)
    if not result._is_distributed:
        return result
    try:
        return library("ansys.mapdl.reader.dis_result").DistributedResult(path.resolve())
    except Exception as error:
        header = result._resultheader
        raise InputError(
            f"it is one piece of a distributed solve, with {header['nnod']:,} of the model's "
            f"{header['Glbnnod']:,} nodes. Give the combined file, whose name has no number at its "
            "end. The Ansys command RESCOMBINE reads the pieces, and RESWRITE writes them as one."
        ) from error


def _material(result: Any) -> NDArray[np.bool_]:
    """The solid elements or, where there are none, the plane ones."""
    solid = np.isin(result.grid.celltypes, _SOLID)
    return solid if solid.any() else np.isin(result.mesh.etype, _PLANE)


def _average_only(result: Any, elements: NDArray[np.bool_], index: int) -> None:
    """A shell's stress would be mixed into its nodes, and layers overrun the library's buffer."""
    if "ENS" not in result.available_results:
        return
    pointers, types, start = result._element_solution_header(index)
    pointers = np.where(elements, pointers, 0)
    tables = start + pointers[pointers > 0]
    for table in tables[np.unique(types[pointers > 0], return_index=True)[1]]:  # one of each type
        offset = int(result.read_record(table)[_STRESS_RECORD])
        count = result.read_record(table + offset).size if offset > 0 else 0
        if count > _MOST_CORNERS * result._result_nitem(index, "ENS"):
            raise InputError(
                "its solid elements are layered, as shells are, and hold their stress by layer and "
                "not at their nodes. Solve a submodel of the notch in homogeneous solid elements."
            )
    result._element_solution_header = lambda _: (pointers, types, start)


def _of_the_sector(result: Any) -> Finding:
    if np.any(result._resultheader.get("hindex", 0)):
        raise InputError(
            "it is a cyclic sector under a load that differs from sector to sector, so no one set "
            "holds its stress. Solve the whole part, or a submodel of the notch."
        )
    return warning(
        "cyclic_sector",
        f"The model is one of {result.n_sector} cyclic sectors. Its cut faces count as surface and "
        "end a path, which can raise Kf. If a hot spot lies on one, cut the sector elsewhere.",
    )


def _by_corners(grid: Any, chosen: NDArray[np.bool_]) -> Any:
    """Ansys stores no stress at mid-side nodes, which the library leaves in its linear cells."""
    offsets, types = grid.cell_offsets, grid.celltypes
    sizes, counts = np.diff(offsets), np.zeros(len(types), int)
    for kind, corners in _CORNERS.items():
        counts[chosen & (types == kind)] = corners
    place = np.arange(offsets[-1]) - np.repeat(offsets[:-1], sizes)
    nodes, counts = grid.cell_connectivity[place < np.repeat(counts, sizes)], counts[chosen]
    cells = np.insert(nodes, np.cumsum(counts) - counts, counts)
    return library().UnstructuredGrid(cells, types[chosen], np.array(grid.points))
