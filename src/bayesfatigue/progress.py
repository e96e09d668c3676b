"""Progress bars, shown only on a terminal."""

import sys
from collections.abc import Iterable
from typing import TypeVar

Item = TypeVar("Item")


def on_terminal() -> bool:
    return sys.stderr is not None and sys.stderr.isatty()


def track(items: Iterable[Item], label: str | None, total: int | None = None) -> Iterable[Item]:
    """The items, with a bar on standard error while they are used. No label, no bar."""
    if label is None or not on_terminal():
        return items
    from rich import console, progress

    return progress.track(items, label, total, console=console.Console(stderr=True), transient=True)
