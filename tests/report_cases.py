"""Small fits of each kind of S-N result, for the tests of their reports. The data are simulated."""

import warnings
from functools import cache

import numpy as np
import pandas as pd

import bayesfatigue as bf

LEVELS = np.array([420.0, 360, 300, 240])
STOP = 1e7
WALKER_EXPONENT = 0.5
AWKWARD_GROUPS = ["<script>alert(1)</script> $x$", "W" * 40 + "1", "W" * 40 + "2"]


def campaign(groups=("",), ratios=(-1.0,), repeats=2, levels=LEVELS):
    """Amplitudes on a line of slope 8 that reaches 1e6 cycles at 320, when fully reversed."""
    rng = np.random.default_rng(1)
    rows = []
    for group, strength in zip(groups, 320 * np.exp(np.linspace(0, 0.1, len(groups))), strict=True):
        for ratio in ratios:
            for reversed_amplitude in np.repeat(levels, repeats):
                life = 1e6 * (reversed_amplitude / strength) ** -8 * np.exp(0.3 * rng.normal())
                amplitude = reversed_amplitude * ((1 - ratio) / 2) ** (1 - WALKER_EXPONENT)
                rows.append([amplitude, round(min(life, STOP)), life > STOP, ratio, group])
    table = pd.DataFrame(rows, columns=["amplitude", "cycles", "runout", "load_ratio", "batch"])
    return table if len(groups) > 1 else table.drop(columns="batch")


def quick(tests, methods=("posterior",), cycles=(1e5, 1e6), **keys):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # chains this short need not converge
        model = bf.SNModel(tests, **keys)
        return model.fit(1, methods=methods, cycles=cycles, draws=40, chains=2, replicates=20)


def _in_newtons():
    table = campaign(levels=LEVELS[:3]).rename(columns={"amplitude": "force [N]"})
    tests = bf.read_tests(table, columns={"stress": "force [N]"}, stress="range")
    return quick(tests, ["tolerance", "lrcb"], law="linear")


_CASES = {
    "flexible": lambda: quick(campaign(levels=[420, 360, 300, 200], repeats=3), cycles=[1e6, 1e8]),
    "newtons": _in_newtons,
    "other-ratio": lambda: quick(campaign(), law="linear", design_ratio=0.3),
    "ratios": lambda: quick(campaign(ratios=(-1.0, 0.1)), law="linear"),
    "many-ratios": lambda: quick(campaign(ratios=np.linspace(-1, 0.4, 8), repeats=1), law="linear"),
    "groups-and-ratios": lambda: quick(
        campaign(AWKWARD_GROUPS, (-1.0, 0.1), 1), ["posterior", "lrcb"], law="linear", by="batch"
    ),
    "many-groups": lambda: quick(
        campaign([f"heat {k}" for k in range(14)], repeats=1), law="linear", by="batch"
    ),
}
NAMES = list(_CASES)


@cache
def case(name):
    return _CASES[name]()
