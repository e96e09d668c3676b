"""A result file → a grid with all of its arrays, as the solver wrote them."""

import contextlib
import importlib
import mmap
import tempfile
import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np

from bayesfatigue.data.fields import calculix
from bayesfatigue.errors import InputError

MAX_FILE_BYTES = 2_000_000_000
MAX_NODES = 5_000_000
EXPORT = (
    "Export the solid or plane elements with all components of the stress tensor, as VTU, VTK, "
    "CalculiX .frd or Ansys .rst."
)
_SMALLER = "Export only the region around the notches, or a submodel, with one step and its stress."
_ANSYS_UNITS = {
    "SI": ("m", "Pa"),
    "MKS": ("m", "Pa"),
    "MPA": ("mm", "MPa"),
    "uMKS": ("µm", "MPa"),
    "U.S. Customary units (inches)": ("in", "psi"),
}
_CORNERS = {3: 2, 5: 3, 9: 4, 10: 4, 12: 8, 13: 6, 14: 5}  # by VTK's number for a linear cell
_NOT_FINITE = (b"nan", b"inf")
_ANSYS_END = 114  # the word of a result file that counts the words of the whole


@dataclass(frozen=True)
class Opened:
    grid: Any
    notes: tuple[str, ...] = ()
    units: tuple[str | None, str | None] = (None, None)  # of length and stress, if the file says


def library(name: str = "pyvista") -> Any:
    """A module of the extra `fe`."""
    try:
        return importlib.import_module(name)
    except ImportError as error:
        raise InputError(
            f"reading a finite-element result needs the extra 'fe' ({error}). Install it with: "
            'pip install "bayesfatigue[fe]"'
        ) from None


def open_result(path: Path, step: int | None) -> Opened:
    """`step` counts from 1, and None is the last."""
    readers = {".vtu": _vtk, ".vtk": _vtk, ".frd": _calculix, ".rst": _ansys}
    if (suffix := path.suffix.lower()) == ".odb":
        raise InputError(
            "an Abaqus .odb can be opened only by Abaqus. Convert it there to VTU with the stress "
            'tensor S, or export the stress along a path and give it as shape = "path".'
        )
    if suffix not in readers:
        raise InputError(f"this kind of file is not read as a field. {EXPORT}")
    if not path.is_file():
        raise InputError("no such file. Check the path.")
    if path.stat().st_size > MAX_FILE_BYTES:
        raise InputError(f"more than {MAX_FILE_BYTES:,} bytes, which is the limit. {_SMALLER}")
    with _failing_clearly():
        opened = readers[suffix](path, step)
        _require_whole(opened.grid)
    return opened


def require_few_nodes(count: int) -> None:
    if count > MAX_NODES:
        raise InputError(f"more than {MAX_NODES:,} nodes, which is the limit. {_SMALLER}")


@contextlib.contextmanager
def _failing_clearly() -> Iterator[None]:
    """VTK reports damage to a log and goes on; the other readers raise errors of many kinds."""
    pyvista = library()
    try:
        with (
            warnings.catch_warnings(),
            pyvista.vtk_verbosity("off"),
            pyvista.VtkErrorCatcher(send_to_logging=False) as log,
        ):
            warnings.simplefilter("ignore")
            warnings.simplefilter("error", pyvista.InvalidMeshWarning)
            yield
        if log.events:
            raise ValueError(log.events[0])
    except InputError:
        raise
    except Exception as error:
        raise InputError(
            "the file is cut short or damaged, or is not what its name says. Check that the "
            f"solver finished and that the copy is whole. {EXPORT}"
        ) from error


def _require_whole(grid: Any) -> None:
    """VTK trusts the nodes' numbers, and would read beyond its arrays."""
    require_few_nodes(grid.n_points)
    nodes = grid.cell_connectivity
    if not grid.n_cells or nodes.min() < 0 or nodes.max() >= grid.n_points:
        raise ValueError("cells without nodes")


def _chosen(step: int | None, count: int) -> tuple[int, tuple[str, ...]]:
    """The step's index, and a note where there was a choice."""
    if step is not None and not 1 <= step <= count:
        raise InputError(f"step: the file holds {count}, so there is no step {step}. Count from 1.")
    note = f"Took step {step or count} of {count}" + ("." if step else "; `step` takes another.")
    return (step or count) - 1, (note,) * (count > 1)


def _vtk(path: Path, step: int | None) -> Opened:
    _chosen(step, 1)
    pyvista = library()
    grid = pyvista.read(path)
    require_few_nodes(grid.n_points)
    if path.suffix.lower() == ".vtk":
        _require_whole_text(path, grid)
    unstructured = isinstance(grid, pyvista.UnstructuredGrid)
    return Opened(grid if unstructured else grid.cast_to_unstructured_grid())


def _require_whole_text(path: Path, grid: Any) -> None:
    """Where a text file's last array ends early, VTK fills it with whatever was in memory."""
    with path.open("rb") as file:
        if b"ASCII" not in b"".join(islice(file, 2, 4)).upper():
            return
        count = 0
        for line in file:
            is_heading = line.lstrip()[:1].isalpha() and line.split()[0].lower() not in _NOT_FINITE
            count = 0 if is_heading else count + len(line.split())
    if count % max(grid.n_points, 1) and count % max(grid.n_cells, 1) and grid.n_arrays:
        raise ValueError("the last array is not whole")


def _calculix(path: Path, step: int | None) -> Opened:
    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as content:
        if content[-100:].split()[-1] != b"9999":
            raise ValueError("no closing record")
        if found := calculix.blocks_by_step(content):
            return _one_step(content, *found, step)
    reader = library("pyvista_frd").FRDReader(path)
    index, notes = _chosen(step, max(reader.number_time_points, 1))
    if reader.number_time_points:
        reader.set_active_time_point(index)
    return Opened(reader.read(), notes)


def _one_step(
    content: mmap.mmap, mesh: slice, steps: dict[int, dict[bytes, slice]], step: int | None
) -> Opened:
    """By its number in the deck, through a copy of the file that holds nothing else."""
    numbers = [number for number, blocks in steps.items() if b"STRESS" in blocks]
    if not numbers:
        raise InputError("no step has the stress under a load. Solve a static step, and write S.")
    if step not in (None, *numbers):
        raise InputError(
            f"step: there is no step {step} with the stress under a load. Choose from: "
            f"{', '.join(map(str, numbers))}."
        )
    chosen = step or numbers[-1]
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder, "step.frd")
        with copy.open("wb") as file:
            file.writelines(content[span] for span in (mesh, *steps[chosen].values()))
            file.write(calculix.END)
        grid = library("pyvista_frd").FRDReader(copy).read()
    other = "; `step` takes another" * (step is None and len(numbers) > 1)
    return Opened(grid, (f"Took step {chosen} of {numbers[-1]}, at its last increment{other}.",))


def _ansys(path: Path, step: int | None) -> Opened:
    """Ansys stores no stress at mid-side nodes, so its cells are taken by their corners."""
    if 4 * int(np.fromfile(path, "<u4", _ANSYS_END + 1)[_ANSYS_END]) > path.stat().st_size:
        raise ValueError("shorter than its header says")
    result = library("ansys.mapdl.reader").read_binary(path)
    index, notes = _chosen(step, result.nsets)
    grid = _by_corners(result.grid)
    if "ENS" in result.available_results:
        grid.point_data["stress"] = result.nodal_stress(index)[1]
    units = library("ansys.mapdl.reader.common").read_standard_header(path)["units"]
    return Opened(grid, notes, _ANSYS_UNITS.get(units, (None, None)))


def _by_corners(grid: Any) -> Any:
    """The Ansys reader calls its cells linear, but leaves the mid-side nodes in their lists."""
    offsets, types = grid.cell_offsets, grid.celltypes
    counts = np.diff(offsets)
    for kind, corners in _CORNERS.items():
        counts[types == kind] = corners
    place = np.arange(offsets[-1]) - np.repeat(offsets[:-1], np.diff(offsets))
    nodes = grid.cell_connectivity[place < np.repeat(counts, np.diff(offsets))]
    cells = np.insert(nodes, np.cumsum(counts) - counts, counts)
    return library().UnstructuredGrid(cells, types, np.array(grid.points))
