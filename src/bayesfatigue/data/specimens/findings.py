"""What was recorded of each specimen: its name, its defect, its origin and its volume."""

import re
from typing import Any

from bayesfatigue.data.cells import limits
from bayesfatigue.data.cells.numerals import is_missing
from bayesfatigue.data.specimens import quantities
from bayesfatigue.data.specimens.marks import plain
from bayesfatigue.data.specimens.roles import SIZES
from bayesfatigue.data.tables.table import Table
from bayesfatigue.data.vocabulary.marks import BELOW_SURFACE, ORIGINS, RUNOUT_WORDS
from bayesfatigue.data.wording import listed, quoted
from bayesfatigue.data.writing import unguarded


def read_findings(table: Table, chosen: dict[str, int]) -> dict[str, Any]:
    """The optional columns that the table has, by their names in `FatigueTests`."""
    found: dict[str, Any] = {
        role: quantities.read_size(table, chosen[role], role) for role in SIZES if role in chosen
    }
    if "volume" in chosen:
        found["volume"] = quantities.read_volume(table, chosen["volume"])
    if "origin" in chosen:
        found["origin"] = _origins(table, chosen["origin"])
    if "specimen" in chosen:
        found["specimen"] = [unguarded(cell) for cell in table.cells(chosen["specimen"])]
        longest = max(map(len, found["specimen"]))
        what = "characters in a specimen's name"
        limits.require_within(table.source, longest, limits.MAX_NAME_LENGTH, what)
    return found


def _origins(table: Table, column: int) -> list[str]:
    cells = table.cells(column)
    origins, unknown = {}, []
    for cell in dict.fromkeys(cells):
        text = BELOW_SURFACE.sub("internal", plain(cell))
        kinds = [kind for kind, pattern in ORIGINS.items() if re.search(pattern, text)]
        origins[cell] = kinds[0] if len(kinds) == 1 else ""
        if not (origins[cell] or is_missing(cell) or RUNOUT_WORDS.search(text)):
            unknown.append(quoted(cell))
    if renamed := [
        f"{quoted(cell)} as {kind}"
        for cell, kind in origins.items()
        if kind not in ("", cell.lower())
    ]:
        table.notes.append(f"Origins are read so: {listed(renamed)}.")
    if unknown:
        # A column 'Failure location' may say where on the specimen it broke.
        meant = any(origins.values()) or table.headers[column].has("origin")
        (table.warnings if meant else table.notes).append(
            f"In column {table.label(column)}, {listed(unknown)} is neither 'surface' nor "
            "'internal', and was taken as unknown."
        )
    return [origins[cell] for cell in cells]
