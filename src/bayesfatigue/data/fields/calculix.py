"""One load step of a CalculiX .frd file.

The library tells results apart by their time alone, which increments, mode shapes and steps whose
time was reset all share or disorder. So it is given a copy that holds one step's last increment.
"""

import mmap
import re
import tempfile
from dataclasses import dataclass
from pathlib import Path

from bayesfatigue.data.fields.formats import NOT_STATIC, SHAPES, ResultFile, chosen_step, library
from bayesfatigue.errors import InputError

_MESH = re.compile(rb"    [23]C +(\d+)")  # the numbers of nodes and of elements
_STEP = re.compile(rb"    1PSTEP +\d+ +\d+ +(\d+)")
_HEADING = re.compile(
    rb"  100C.{6}(?P<time>.{12})(?P<nodes>.{12})(?:.{20}(?P<analysis>..))?.*\n -4 +(?P<name>\w+)"
)
_LONGEST_PREAMBLE = 2000  # bytes, from a block's step to its heading
_STATIC, _DYNAMIC, _CREEP = 0, 1, 3  # the other analyses give shapes of vibration or of buckling
_END = b" 9999\n"


@dataclass(frozen=True)
class ResultBlock:
    step: int
    time: float
    analysis: int
    nodes: int
    name: bytes
    span: slice


def read(path: Path, step: int | None) -> ResultFile:
    reader = library("pyvista_frd").FRDReader
    with (
        path.open("rb") as file,
        mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as content,
        tempfile.TemporaryDirectory() as folder,
    ):
        if content[-100:].split()[-1] != _END.strip():
            raise ValueError("no closing record")
        if not (blocks := _blocks(content)):
            return ResultFile(reader(path).read())
        loaded = [block for block in blocks if block.analysis in (_STATIC, _DYNAMIC, _CREEP)]
        if not loaded:
            raise InputError(SHAPES)
        stresses = [block for block in loaded if block.name == b"STRESS"] or loaded
        ends = {block.step: block for block in stresses}
        number, findings = chosen_step(step, sorted(ends))
        end = ends[number]
        kept = {b.name: b.span for b in loaded if (b.step, b.time) == (end.step, end.time)}
        mesh, copy = slice(blocks[0].span.start), Path(folder, "step.frd")
        with copy.open("wb") as written:
            written.writelines(content[span] for span in (mesh, *kept.values()))
            written.write(_END)
        grid = reader(copy).read()
        # The library passes over a lost line in silence.
        announced = [int(count) for count in _MESH.findall(content, 0, mesh.stop)]
        if len(announced) == 2 and (grid.n_points < announced[0] or grid.n_cells < announced[1]):
            raise ValueError("fewer nodes or elements than the file announces")
        block = content[end.span]
        stressed = block.count(b"\n -1") if block.isascii() else end.nodes
    if end.analysis == _DYNAMIC:
        findings.append(NOT_STATIC)
    return ResultFile(grid, tuple(findings), order_known=True, has_gaps=stressed < grid.n_points)


def _blocks(content: mmap.mmap) -> list[ResultBlock]:
    """Where a file does not number its steps, each time is a step."""
    headings = list(_HEADING.finditer(content))
    times = sorted({float(heading["time"]) for heading in headings})
    stops = [*(heading.start() for heading in headings[1:]), content.rfind(_END.rstrip())]
    blocks = []
    for heading, stop in zip(headings, stops, strict=False):
        start, time = heading.start(), float(heading["time"])
        numbers = _STEP.findall(content, max(start - _LONGEST_PREAMBLE, 0), start)
        step = int(numbers[-1]) if numbers else times.index(time) + 1
        analysis = int((heading["analysis"] or b"").strip() or _STATIC)
        nodes = int(heading["nodes"])
        blocks.append(ResultBlock(step, time, analysis, nodes, heading["name"], slice(start, stop)))
    return blocks
