"""The record of what was written, which stays with the files when their folder is moved.

A result lists its files in its `summary.json`. All other files are listed in a hidden ledger in
their folder. That is only ever added to, so runs at the same time lose none of each other's lines.
"""

import contextlib
import hashlib
import json
import os
from collections import defaultdict
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from bayesfatigue.errors import InputError
from bayesfatigue.writing.staging import explained

SUMMARY = "summary.json"
LEDGER = ".bayesfatigue-checksums"
KEY = "checksums"
_LEDGER_HEADING = b"# Files that bayesfatigue wrote here, and may replace while they are unchanged."
_MOST_SUMMARY_BYTES = 200_000_000


def of_file(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def of_files(files: Mapping[str, Path]) -> dict[str, str]:
    return {name: of_file(path) for name, path in files.items()}


def sealed(summary: str, others: Mapping[str, str]) -> str:
    """The summary with the checksums of the other files, and that of its own content."""
    content = json.loads(summary)
    content.pop(KEY, None)
    return json.dumps(content | {KEY: {**others, SUMMARY: _of_json(content)}}, indent=1) + "\n"


def is_intact(summary: Mapping[str, Any]) -> bool:
    return summary[KEY].get(SUMMARY) == _of_json({k: v for k, v in summary.items() if k != KEY})


def summary_in(folder: Path) -> dict[str, Any]:
    """Empty unless the folder has the summary of a result."""
    path = folder / SUMMARY
    with contextlib.suppress(OSError, ValueError, LookupError, TypeError, RecursionError):
        if path.is_file() and path.stat().st_size < _MOST_SUMMARY_BYTES:
            summary = json.loads(path.read_bytes())
            if "bayesfatigue" in summary["versions"] and isinstance(summary.get(KEY, {}), dict):
                return summary
    return {}


def add_to_ledger(folder: Path, checksums: Mapping[str, str]) -> None:
    path = folder / LEDGER
    if os.path.lexists(path) and (path.is_symlink() or not _lines(path)):
        raise InputError(f"{path}: was not written by bayesfatigue. Move it away.")
    lines = [json.dumps(pair).encode() for pair in checksums.items()]
    with explained(path), path.open("ab") as file:
        file.write(b"\n".join([b"" if file.tell() else _LEDGER_HEADING, *lines]))


def in_ledger(folder: Path) -> defaultdict[str, set[str]]:
    known = defaultdict(set)
    for line in _lines(folder / LEDGER):
        with contextlib.suppress(ValueError, TypeError):
            name, checksum = json.loads(line)
            known[name].add(checksum)
    return known


def _lines(ledger: Path) -> list[bytes]:
    """Nothing for a file that is no ledger. A full disk may have cut the heading short."""
    if not ledger.is_file():
        return []
    lines = ledger.read_bytes().splitlines() or [b""]
    return lines if _LEDGER_HEADING.startswith(lines[0]) else []


def _of_json(content: object) -> str:
    return hashlib.sha256(json.dumps(content).encode()).hexdigest()
