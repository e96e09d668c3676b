"""Compile the kernel once and keep it on disk.

An entry is a folder that is built aside, sealed with a checksum and then renamed into place.
So a run never sees half an entry, and a damaged one is rebuilt instead of being executed.
"""

import atexit
import contextlib
import hashlib
import os
import shutil
import sys
import tempfile
import threading
from functools import cache
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import platformdirs

from bayesfatigue.progress import waiting

_SEAL = "sha256"
_LOCK = threading.Lock()


def kernel() -> SimpleNamespace:
    """The compiled entry points, by name."""
    with _LOCK:
        return _kernel()


@cache
def _kernel() -> SimpleNamespace:
    root = os.environ.get("BAYESFATIGUE_CACHE") or platformdirs.user_cache_dir("bayesfatigue")
    entry = Path(root) / _key()
    # Whatever is wrong with the disk or an entry, compiling afresh is the remedy.
    with contextlib.suppress(Exception):
        if (entry / _SEAL).read_text() == _checksum(entry):
            return _compile(entry)
    with waiting("Compiling the numerical code, which only the first run needs"):
        return _compile_afresh(entry)


def _compile_afresh(entry: Path) -> SimpleNamespace:
    try:
        entry.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=entry.parent, ignore_cleanup_errors=True) as aside:
            fresh = Path(aside) / "fresh"
            compiled = _compile(fresh)
            (fresh / _SEAL).write_text(_checksum(fresh))
            shutil.rmtree(entry, ignore_errors=True)
            with contextlib.suppress(OSError):  # another run was quicker
                fresh.rename(entry)
            return compiled
    except OSError:
        return _compile(None)


def redirect_unwritable_caches() -> None:
    """Give ArviZ and PyTensor a folder of their own if theirs cannot be written.

    Both write as they are imported, and fail if they cannot. The setting stays in the environment,
    so that worker processes have it too.
    """
    if not _can_write(Path(platformdirs.user_cache_dir("arviz"))):
        os.environ["XDG_CACHE_HOME"] = str(_spare_folder())
    flags = os.environ.get("PYTENSOR_FLAGS", "")
    if "compiledir" not in flags and not _can_write(Path(os.path.expanduser("~/.pytensor"))):
        os.environ["PYTENSOR_FLAGS"] = f'{flags},base_compiledir="{_spare_folder() / "pytensor"}"'


def _can_write(folder: Path) -> bool:
    """Or make it, if it does not exist."""
    try:
        nearest = next(path for path in (folder, *folder.parents) if os.path.exists(path))
        tempfile.TemporaryFile(dir=nearest).close()
    except (OSError, StopIteration):
        return False
    return True


@cache
def _spare_folder() -> Path:
    chosen = os.environ.get("BAYESFATIGUE_CACHE")
    if chosen and _can_write(Path(chosen)):
        return Path(chosen).absolute()
    folder = tempfile.mkdtemp(prefix="bayesfatigue-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return Path(folder)


def _key() -> str:
    import llvmlite.binding
    import numba

    sources = sorted(Path(__file__).parent.glob("*.py"))
    facts = [sys.version, numba.__version__, llvmlite.binding.get_host_cpu_name()]
    facts += [f"{path} {path.stat().st_mtime_ns} {path.stat().st_size}" for path in sources]
    return "kernel-" + hashlib.sha256("\n".join(facts).encode()).hexdigest()[:20]


def _checksum(folder: Path) -> str:
    digest = hashlib.sha256()
    for path in sorted(folder.rglob("*.nb?")):
        digest.update(path.name.encode() + path.read_bytes())
    return digest.hexdigest()


def _compile(folder: Path | None) -> SimpleNamespace:
    import numba

    from bayesfatigue.compute import entries

    config: Any = numba.config
    options: dict[str, Any] = {"cache": folder is not None, "error_model": "numpy"}
    users_own = config.CACHE_DIR
    if folder is not None:
        folder.mkdir(exist_ok=True)
        config.CACHE_DIR = str(folder)
    try:
        compiled: dict[str, Any] = {}
        for function, signature in entries.SIGNATURES.items():
            compiled[function.__name__] = numba.njit(signature, nogil=True, **options)(function)
        for callback, signature in entries.CALLBACK_SIGNATURES.items():
            compiled[callback.__name__] = numba.cfunc(signature, **options)(callback)
        return SimpleNamespace(**compiled)
    finally:
        config.CACHE_DIR = users_own
