"""The load steps of a CalculiX .frd file.

Its reader tells results apart by their time alone, which increments, mode shapes and steps whose
time was reset all share or disorder.
"""

import mmap
import re
from itertools import pairwise

_STEP = re.compile(rb"    1PSTEP +\d+ +\d+ +(\d+)")
# In the heading of a block of results: the kind of analysis, and the name of the result.
_HEADING = re.compile(rb"  100C.{50}(..).*\n -4  (\w+)")
_LONGEST_HEADING = 2000  # bytes
_UNDER_A_LOAD = (0, 1, 3)  # the other kinds are shapes of vibration or of buckling
END = b" 9999\n"


def blocks_by_step(content: mmap.mmap) -> tuple[slice, dict[int, dict[bytes, slice]]] | None:
    """Where the mesh is, and each result at the end of each step that loads the part.

    None if the file does not number its steps, or has only one set of results.
    """
    starts = list(_STEP.finditer(content))
    edges = [*(start.start() for start in starts), content.rfind(END.rstrip())]
    steps: dict[int, dict[bytes, slice]] = {}
    for start, span in zip(starts, pairwise(edges), strict=False):
        heading = _HEADING.search(content, span[0], span[0] + _LONGEST_HEADING)
        if heading and int(heading[1]) in _UNDER_A_LOAD:
            steps.setdefault(int(start[1]), {})[heading[2]] = slice(*span)
    plain = len(steps) <= 1 and len(starts) == sum(map(len, steps.values()))
    return None if plain else (slice(edges[0]), steps)
