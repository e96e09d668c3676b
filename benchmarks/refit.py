"""New data in a process that has already fitted once, against another call of `pm.sample`."""

import logging
from collections.abc import Iterator
from functools import partial
from itertools import count

import numpy as np
import pandas as pd
import pymc as pm

import bayesfatigue as bf
from bayesfatigue.bayes.diagnostics import diagnose
from bayesfatigue.bayes.sampling import Posterior, Sampling, sample
from bayesfatigue.data.specimens import FatigueTests
from benchmarks.baselines import alsi10mg as baseline
from benchmarks.table import Check, Row
from benchmarks.timing import ROOT, call, typical, with_own_peak
from benchmarks.whole_fits import MEDIAN_TOLERANCE

CAMPAIGNS = 3


def _new_tests(seed: int) -> pd.DataFrame:
    """AlSi10Mg with simulated noise on each life and defect size."""
    tests = pd.read_csv(ROOT / "models/alsi10mg/tests.csv").drop(columns=["volume", "group"])
    noise = np.random.default_rng(seed).lognormal(0, 0.1, (2, len(tests)))
    return tests.assign(cycles=tests.cycles * noise[0], defect_size=tests.defect_size * noise[1])


def _by_pymc(model: pm.Model, tests: pd.DataFrame, seed: int, traces: list) -> None:
    pm.set_data(baseline.centred(tests), model)
    traces.append(baseline.sample(model, seed))


def _draws(tests: FatigueTests, sampling: Sampling) -> Posterior:
    return sample(bf.SNModel(tests, "linear")._model, sampling)


def _result(tests: FatigueTests, sampling: Sampling) -> bf.SNResult:
    return bf.SNModel(tests, "linear").fit(
        sampling.seed, methods=["posterior"], draws=sampling.draws
    )


def refits() -> Iterator[Row]:
    logging.getLogger("pymc").setLevel(logging.ERROR)
    model = baseline.build(_new_tests(0))
    baseline.sample(model, 0)
    _result(bf.read_tests(_new_tests(0)), Sampling(0))
    rounds, effective, gaps, traces = [], [], [], []
    for seed in range(1, CAMPAIGNS + 1):
        table = _new_tests(seed)
        theirs = call(partial(_by_pymc, model, table, seed, traces))
        values = {name: draws.to_numpy() for name, draws in traces[-1].posterior.data_vars.items()}
        wanted = diagnose(values, np.zeros(1)).effective_draws
        tests = bf.read_tests(table)
        for draws in count(1000, 250):
            sampling = Sampling(seed, draws)
            posterior = _draws(tests, sampling)
            if posterior.diagnostics.effective_draws >= wanted:
                break
        rounds.append([theirs, *(call(partial(f, tests, sampling)) for f in (_draws, _result))])
        effective.append((posterior.diagnostics.effective_draws, wanted))
        gaps += [
            abs(np.median(v) - np.median(values[name])) / v.std()
            for name, v in posterior.values.items()
        ]
    theirs, alone, whole = (typical(list(costs)) for costs in zip(*rounds, strict=True))
    check = Check(
        "{:.0f} effective draws against {:.0f}; ".format(*np.mean(effective, axis=0))
        + f"posterior medians agree within {max(gaps):.2f} sd",
        max(gaps) < MEDIAN_TOLERANCE,
    )
    rival = "`pm.sample`"
    yield Row("Refit, draws alone", with_own_peak(alone), rival, theirs, faster=10, check=check)
    yield Row("Refit by `SNModel.fit`", with_own_peak(whole), rival, theirs, faster=10)
