"""A whole `fit`, from the shell to the report, against scripts in PyMC and SciPy."""

import json
import os
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

from benchmarks.table import Check, Cost, Row
from benchmarks.timing import Finished, command, in_turns, python, typical

H13_LIVES = [float(f"{10 ** (4.5 + 5.5 * step / 19):.3g}") for step in range(20)]
# Two runs differ by chance: a median of 400 effective draws by 0.06 sd, and the 10 % point of
# 1,000 replicates by about 0.3 %. The LRCB has no such excuse.
MEDIAN_TOLERANCE = 0.25
BOUND_TOLERANCES = {"lrcb": 0.001, "bootstrap": 0.015}


def _fit(study: str, folder: str, *options: str, **variables: str) -> Finished:
    data = f"models/{study}/tests.csv"
    return command("fit", data, "-o", folder, "--seed", 1, *options, **variables)


def _script(name: str, *arguments: object, **variables: str) -> Finished:
    return python(f"benchmarks/baselines/{name}.py", *arguments, **variables)


def _answer(script: Finished) -> Any:
    return json.loads(script.output.splitlines()[-1])


def _summary(folder: str) -> Any:
    return json.loads(Path(folder, "summary.json").read_bytes())


def _same_posterior(summary: Any, theirs: Any) -> Check:
    ours = {row["name"]: row["posterior"] for row in summary["parameters"]}
    gap = max(abs(theirs["medians"][name] - p["q50"]) / p["sd"] for name, p in ours.items())
    text = f"posterior medians agree within {gap:.2f} sd"
    return Check(f"{text} ({theirs['divergences']} divergences in PyMC)", gap < MEDIAN_TOLERANCE)


def _same_bounds(summary: Any, theirs: Any, method: str) -> Check:
    ours = [row["strength"] for row in summary["design"] if row["method"] == method]
    gap = max(abs(a / b - 1) for a, b in zip(ours, theirs[method], strict=True))
    return Check(f"{method} within {100 * gap:.2f} %", gap < BOUND_TOLERANCES[method])


def alsi10mg() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        # Both sides start with empty caches, which their first runs fill.
        ours = partial(_fit, "alsi10mg", folder, BAYESFATIGUE_CACHE=f"{folder}/kernel")
        line = partial(ours, "--law", "linear")
        flags = f"base_compiledir={folder}/pytensor"
        theirs = partial(_script, "alsi10mg", "models/alsi10mg/tests.csv", PYTENSOR_FLAGS=flags)
        cold, their_cold = ours(), theirs()
        warm, their_warm, straight = in_turns(3, ours, theirs, line)
        check = _same_posterior(_summary(folder), _answer(their_cold))
    yield Row("AlSi10Mg, whole default `fit`", warm, "PyMC script", their_warm, within=0.5)
    yield Row("AlSi10Mg, whole default `fit`", warm, "`linear`", straight, within=1.5)
    yield Row("AlSi10Mg, `linear`", straight, "PyMC script", their_warm, within=1.5, check=check)
    yield Row("AlSi10Mg, first `fit`", cold, "PyMC script, first run", their_cold)


def laminate() -> Iterator[Row]:
    """Without the outside data, which cannot be shipped, there is nothing to measure."""
    if not (outside := os.environ.get("BAYESFATIGUE_OUTSIDE_DATA")):
        return
    with tempfile.TemporaryDirectory() as folder:
        fit = partial(command, "fit", Path(outside, "laminate_panel.csv"), "-o", folder, "--law")
        fit("linear")
        laws = (partial(fit, law) for law in ("linear", "auto", "random_limit"))
        line, default, random_limit = in_turns(2, *laws)
    yield Row("Laminate, whole default `fit`", default, "`linear`", line, within=2)
    yield Row("Laminate, `random_limit`", random_limit, "`linear`", line, within=3)


def h13() -> Iterator[Row]:
    data, lives = "models/h13/tests.csv", ",".join(map(str, H13_LIVES))
    with tempfile.TemporaryDirectory() as folder:
        ours = partial(_fit, "h13", folder, "--law", "duplex", "--cycles", lives)
        posterior = partial(_script, "h13_posterior", data)
        ours()
        posterior()  # both caches are now warm
        # The scripts are slow enough to run only once, between runs of ours.
        first, sampled, second = ours(), posterior(), ours()
        classical, third = _script("h13_classical", data, lives), ours()
        summary = _summary(folder)
    check = _same_posterior(summary, _answer(sampled))
    for method in BOUND_TOLERANCES:
        check &= _same_bounds(summary, _answer(classical), method)
    scripts = Cost(sampled.seconds + classical.seconds, typical([sampled, classical]).megabytes)
    rival = f"PyMC script ({sampled}) and SciPy loops ({classical})"
    whole = typical([first, second, third])
    yield Row("H13, whole duplex `fit`", whole, rival, scripts, faster=8, check=check)
