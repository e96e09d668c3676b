"""Which files of a folder are this program's own, and still as it wrote them."""

import os
import stat
from collections.abc import Collection, Mapping
from pathlib import Path

from bayesfatigue.errors import InputError
from bayesfatigue.writing import checksums, released
from bayesfatigue.writing.checksums import SUMMARY

_FOREIGN = "was not written by bayesfatigue, or has been changed since"
_CHANGED = "has been changed since bayesfatigue wrote it"


def refusal(path: Path, reason: str) -> InputError:
    return InputError(
        f"{path}: {reason}, and is left as it is. Choose another name or folder, or move it away."
    )


class Folder:
    def __init__(self, path: Path, inputs: Collection[Path] = ()) -> None:
        self._path, self._inputs = path, [one for one in inputs if os.path.exists(one)]
        self._summary, self._known = checksums.summary_in(path), checksums.in_ledger(path)
        listed = self._summary.get(checksums.KEY, {})
        for name, checksum in listed.items():
            self._known[name].add(str(checksum))
        # Taken from the folder, since a summary could name any path.
        self.of_result = set(os.listdir(path)) & {*listed, *released.tables_of(self._summary)}

    def require_replaceable(self, name: str, by: Path | None = None) -> None:
        if reason := self.objection(name, by):
            raise refusal(self._path / name, reason)

    def require_same_purpose(self, name: str, by: Path) -> None:
        """An export does not take the place of a result, a report or a result's table."""
        path = self._path / name
        if not path.exists() or not path.stat().st_size:
            return
        was = _purpose(path)
        if was != _purpose(by):
            raise refusal(path, f"holds {was or 'another kind of output'}")
        if not was and name in self.of_result | ({SUMMARY} if self._summary else set()):
            raise refusal(path, "belongs to the result in its folder")

    def remember(self, written: Mapping[str, Path]) -> None:
        found = checksums.of_files(written)
        if new := {name: one for name, one in found.items() if one not in self._known[name]}:
            checksums.add_to_ledger(self._path, new)

    def objection(self, name: str, by: Path | None = None) -> str | None:
        """Why the file must stay. Nothing is lost with one that is empty, or the same as `by`."""
        path = self._path / name
        if not os.path.lexists(path):
            return None
        status = path.lstat()
        if path.is_symlink():
            return "is a link"
        if not stat.S_ISREG(status.st_mode):
            return "is a folder" if path.is_dir() else "is not an ordinary file"
        if any(map(path.samefile, self._inputs)):
            return "is an input of this run"
        if not status.st_mode & stat.S_IWUSR:
            return "is read-only"
        if not status.st_size:
            return None
        if name == SUMMARY and checksums.KEY in self._summary:
            return None if checksums.is_intact(self._summary) else _CHANGED
        checksum = checksums.of_file(path)
        if checksum in self._known[name] or (by and checksum == checksums.of_file(by)):
            return None
        if self._known[name]:
            return _CHANGED
        return None if released.wrote(path, self._summary) else _FOREIGN


def _purpose(path: Path) -> str | None:
    with path.open("rb") as file:
        start = file.read(16)
    if start.startswith(released.HDF5):
        return "a result"
    return "a report" if start.lower().startswith(b"<!doctype html") else None
