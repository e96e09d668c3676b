"""Share work that releases the interpreter's lock among the cores."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from bayesfatigue.progress import track

Item = TypeVar("Item")
Answer = TypeVar("Answer")


def cores() -> int:
    """The cores to use: all that this process may, or BAYESFATIGUE_THREADS."""
    wanted = os.environ.get("BAYESFATIGUE_THREADS", "")
    if wanted.isdecimal() and int(wanted) > 0:
        return int(wanted)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def in_parallel(
    work: Callable[[Item], Answer], items: Sequence[Item], label: str | None = None
) -> list[Answer]:
    if len(items) == 1 or cores() == 1:
        return [work(item) for item in track(items, label)]
    pool = ThreadPoolExecutor(cores())
    try:
        return list(track(pool.map(work, items), label, len(items)))
    finally:
        pool.shutdown(cancel_futures=True)
