"""Opening a saved result."""

import os
from pathlib import Path

from bayesfatigue.results.notch import NotchResult
from bayesfatigue.results.result import SNResult
from bayesfatigue.sn.law import Law
from bayesfatigue.storage.files import read_tree
from bayesfatigue.storage.migrations import upgraded
from bayesfatigue.storage.record import Record


def read_record(path: str | os.PathLike[str], law: Law | None = None) -> Record:
    """`path` is a `result.nc`, or the folder that holds one."""
    path = Path(path)
    return Record(upgraded(read_tree(path / "result.nc" if path.is_dir() else path)), law=law)


def load(path: str | os.PathLike[str], *, law: Law | None = None) -> SNResult | NotchResult:
    """Open a saved result, whole. `law` is your own, where the file cannot restore it."""
    record = read_record(path, law)
    return NotchResult(record) if record.form == "notch" else SNResult(record)
