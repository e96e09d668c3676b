"""A hidden folder beside the targets, in which files are finished before any of them is seen."""

import contextlib
import hashlib
import os
import platform
import shutil
import tempfile
import time
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass
from itertools import takewhile
from pathlib import Path

import filelock

from bayesfatigue.errors import InputError

Content = str | bytes | Callable[[Path], object]  # or a function that writes the file

_PREFIX = ".writing-"
_NEW, _OLD = "new", "old"
# A lock on a network drive may not be seen from another computer.
_LOCK = hashlib.sha256(platform.node().encode()).hexdigest()[:12] + ".lock"
_STAGED_SUFFIXES = {".nc", ".csv", ".html", ".json", ".vtu"}
_SECONDS_UNTIL_ABANDONED = 3600


@dataclass(frozen=True)
class Stage:
    folder: Path
    aside: Path

    def write(self, files: Mapping[str, Content]) -> dict[str, Path]:
        written = {name: self.aside / _NEW / name for name in files}
        for name, content in files.items():
            with explained(self.folder / name):
                _write_to_disk(written[name], content)
        return written

    def publish(self, written: Mapping[str, Path], remove: Collection[str] = ()) -> None:
        """If one file cannot be replaced, as when Excel has it open, the others are put back."""
        old, touched = self.aside / _OLD, []
        old.mkdir()
        try:
            for name in (*written, *remove):
                target = self.folder / name
                with explained(target):
                    if os.path.lexists(target):
                        _keep(target, old / name)
                        if name in written:
                            shutil.copymode(target, written[name])
                    touched.append(name)
                    if name in written:
                        os.replace(written[name], target)
                    else:
                        target.unlink(missing_ok=True)
        except BaseException:
            for name in touched:
                with contextlib.suppress(OSError):
                    if (old / name).exists():
                        os.replace(old / name, self.folder / name)
                    else:
                        (self.folder / name).unlink()
            raise


@contextlib.contextmanager
def explained(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(
            f"{path}: cannot write here ({error.strerror or error}). Check the free space, the "
            "permissions and that no other program has it open, or choose another folder."
        ) from error


@contextlib.contextmanager
def staging(folder: Path) -> Iterator[Stage]:
    """`folder` is made if need be, and then removed again if it is left empty."""
    made = list(takewhile(lambda path: not os.path.exists(path), (folder, *folder.parents)))
    try:
        with explained(folder), contextlib.ExitStack() as stack:
            folder.mkdir(parents=True, exist_ok=True)
            _clear_abandoned(folder)
            aside = Path(tempfile.mkdtemp(prefix=_PREFIX, dir=folder))
            stack.callback(shutil.rmtree, aside, ignore_errors=True)
            with contextlib.suppress(OSError, NotImplementedError):  # a drive without locks
                stack.enter_context(filelock.FileLock(aside / _LOCK, timeout=0))
            (aside / _NEW).mkdir()
            yield Stage(folder, aside)
    finally:
        for path in made:
            with contextlib.suppress(OSError):
                path.rmdir()


def _write_to_disk(path: Path, content: Content) -> None:
    if callable(content):
        content(path)
    else:
        path.write_bytes(content.encode(errors="replace") if isinstance(content, str) else content)
    # Some drives report that they are full only now.
    with path.open("r+b") as file:
        os.fsync(file.fileno())


def _keep(path: Path, copy: Path) -> None:
    try:
        os.link(path, copy)
    except OSError:
        shutil.copy2(path, copy)


def _clear_abandoned(folder: Path) -> None:
    for aside in folder.glob(f"{_PREFIX}*"):
        with contextlib.suppress(OSError, NotImplementedError):
            if not aside.is_symlink() and _is_abandoned(aside):
                shutil.rmtree(aside)


def _is_abandoned(aside: Path) -> bool:
    """The system frees the lock of a killed run. Where there is no lock, only age can tell."""
    if (aside / _LOCK).exists() and (aside / _NEW).exists():  # the lock was taken before that
        try:
            with filelock.FileLock(aside / _LOCK, timeout=0):
                return True
        except filelock.Timeout:
            return False
    entries = list(aside.iterdir())
    staged = all(
        entry.name in (_NEW, _OLD) or entry.suffix in {".lock", *_STAGED_SUFFIXES}
        for entry in entries
    )
    changed = max(path.lstat().st_mtime for path in (aside, *entries))
    return staged and time.time() - changed > _SECONDS_UNTIL_ABANDONED
