"""Run numbered replicates on this machine's cores or on a Dask cluster, and lose none.

A replicate depends only on its number, so neither the workers nor an interruption change it.
"""

import contextlib
import inspect
import json
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, as_completed
from dataclasses import dataclass
from functools import partial
from hashlib import sha256
from pathlib import Path
from typing import Any

from bayesfatigue import writing
from bayesfatigue.compute.cache import kernel
from bayesfatigue.compute.threads import cores
from bayesfatigue.errors import InputError
from bayesfatigue.limits import MOST_REPLICATES
from bayesfatigue.progress import track
from bayesfatigue.storage.files import strict, versions

Replicate = Callable[[int], Any]  # its answer is plain JSON
_MOST_BARREN_RESTARTS = 3
_ONE_THREAD = dict.fromkeys(
    ("BAYESFATIGUE_THREADS", "OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS"), "1"
)


def _checksum(folder: Path) -> str:
    """Of a package's code, and of the numbers that it ships."""
    digest = sha256()
    for path in sorted(p for p in folder.rglob("*") if p.suffix in (".py", ".json", ".csv")):
        digest.update(path.relative_to(folder).as_posix().encode() + path.read_bytes())
    return digest.hexdigest()


_PACKAGE = Path(__file__).parents[1]
_SOURCE = _checksum(_PACKAGE)  # now, since it is the code that was loaded that gives the answers


@dataclass(frozen=True)
class Workers:
    processes: int | None = None  # all cores by default
    scheduler: str | None = None  # a Dask scheduler's address

    def __post_init__(self) -> None:
        if self.processes is not None and not 1 <= self.processes <= 1024:
            raise InputError(f"workers: {self.processes} is not possible. Give 1 to 1024.")


def require_count(count: int) -> None:
    if not 1 <= count <= MOST_REPLICATES:
        raise InputError(f"replicates: {count} is not possible. Give 1 to {MOST_REPLICATES:,}.")


def run(
    replicate: Replicate, count: int, workers: Workers, journal: Path | None, label: str
) -> list[Any]:
    """The answers in order. Each goes to the journal as it arrives; those there are not rerun.

    A journal that other code has written is started afresh.
    """
    key = _key(replicate)
    done = _read(journal, key)
    missing = [number for number in range(count) if number not in done]
    record = writing.journal(journal, key, resume=bool(done)) if journal else None
    for number, answer in track(_arrivals(replicate, missing, workers), label, len(missing)):
        done[number] = strict(answer)
        if record:
            record(json.dumps([number, done[number]]))
    return [done[number] for number in range(count)]


def _key(replicate: Replicate) -> str:
    """A journal's first line. It also covers a script that defines the replicate."""
    while isinstance(replicate, partial):
        replicate = replicate.func
    script = ""
    with contextlib.suppress(TypeError, OSError):  # typed at a prompt
        file = Path(inspect.getfile(replicate if inspect.isroutine(replicate) else type(replicate)))
        if not file.is_relative_to(_PACKAGE):
            packaged = (file.parent / "__init__.py").is_file()
            script = _checksum(file.parent) if packaged else sha256(file.read_bytes()).hexdigest()
    return json.dumps({"source": _SOURCE, "script": script, "versions": versions()})


def _read(journal: Path | None, key: str) -> dict[int, Any]:
    done = {}
    lines = journal.read_bytes().splitlines() if journal and journal.is_file() else []
    if lines[:1] != [key.encode()]:
        return {}
    for line in lines[1:]:
        with contextlib.suppress(ValueError, TypeError):
            number, answer = json.loads(line)
            done[number] = answer
    return done


def _arrivals(
    replicate: Replicate, numbers: list[int], workers: Workers
) -> Iterator[tuple[int, Any]]:
    processes = min(workers.processes or cores(), len(numbers))
    if numbers and workers.scheduler:
        return _on_cluster(replicate, numbers, workers.scheduler)
    if processes > 1:
        return _in_processes(replicate, numbers, processes)
    return ((number, replicate(number)) for number in numbers)


def _in_processes(
    replicate: Replicate, numbers: list[int], processes: int
) -> Iterator[tuple[int, Any]]:
    import loky  # unlike the standard library's pools, it needs no `__main__` guard

    kernel()  # compile here, not once in each worker
    left, barren = set(numbers), 0
    while left:
        pool, before = loky.ProcessPoolExecutor(processes, env=_ONE_THREAD), len(left)
        try:
            futures = {pool.submit(replicate, number): number for number in sorted(left)}
            for future in as_completed(futures):
                if not isinstance(future.exception(), BrokenExecutor):
                    yield futures[future], future.result()
                    left.remove(futures[future])
        except BrokenExecutor:
            pass  # a worker died while the replicates were being handed out
        finally:
            pool.shutdown(wait=True, kill_workers=True)
        barren = barren + 1 if len(left) == before else 0
        if barren == _MOST_BARREN_RESTARTS:
            raise InputError("workers: they keep dying, perhaps for lack of memory. Use fewer.")


def _on_cluster(
    replicate: Replicate, numbers: list[int], address: str
) -> Iterator[tuple[int, Any]]:
    try:
        import distributed
    except ImportError:
        raise InputError('scheduler: Dask is not installed. Run: pip install ".[dask]"') from None
    try:
        client = distributed.Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError, TypeError):
        raise InputError(
            f"scheduler: no Dask scheduler answers at '{address}'. Give its address, as in "
            "tcp://127.0.0.1:8786, or leave the option out to use this machine."
        ) from None
    with client:
        futures = dict(zip(client.map(replicate, numbers, pure=False), numbers, strict=True))
        for future in distributed.as_completed(list(futures), loop=client.loop):
            yield futures[future], future.result()
