"""Time whole processes and calls. What is compared takes turns, so a busy machine slows both."""

import os
import resource
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from benchmarks.table import Cost

ROOT = Path(__file__).resolve().parents[1]
_MEGABYTE = 1e6 if sys.platform == "darwin" else 1e6 / 1024  # in the unit of ru_maxrss


@dataclass(frozen=True)
class Finished(Cost):
    output: str = ""


def python(*arguments: object, **variables: str) -> Finished:
    """A new interpreter from start to exit, with these environment variables added.

    The peak is that of its largest process. It is never below the caller's own, so the modules
    that call this import little.
    """
    environment = os.environ | variables
    environment.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed package has its bytecode
    command = [sys.executable, *map(str, arguments)]
    with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+") as errors:
        start = time.perf_counter()
        child = subprocess.Popen(command, stdout=output, stderr=errors, env=environment, cwd=ROOT)
        _, status, usage = os.wait4(child.pid, 0)
        seconds, child.returncode = time.perf_counter() - start, os.waitstatus_to_exitcode(status)
        output.seek(0)
        errors.seek(0)
        if child.returncode:
            raise RuntimeError(f"{' '.join(command)} exited {child.returncode}:\n{errors.read()}")
        return Finished(seconds, usage.ru_maxrss / _MEGABYTE, output.read())


def command(*arguments: object, **variables: str) -> Finished:
    return python("-m", "bayesfatigue", *arguments, **variables)


def call(work: Callable[[], object], times: int = 1) -> Cost:
    """The mean of several calls in this process."""
    start = time.perf_counter()
    for _ in range(times):
        work()
    return Cost((time.perf_counter() - start) / times)


def with_own_peak(cost: Cost) -> Cost:
    return Cost(cost.seconds, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / _MEGABYTE)


def typical(costs: list[Cost]) -> Cost:
    """The median time and the highest peak."""
    peak = max(cost.megabytes or 0 for cost in costs)
    return Cost(statistics.median(cost.seconds for cost in costs), peak or None)


def in_turns(turns: int, *sides: Callable[[], Cost]) -> list[Cost]:
    rounds = [[side() for side in sides] for _ in range(turns)]
    return [typical(list(costs)) for costs in zip(*rounds, strict=True)]
