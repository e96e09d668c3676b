"""Short fits of simulated tests, shared by the tests of service loads and exports."""

from functools import cache

import numpy as np
import pandas as pd
from support import MODELS, ROOT, keys_of

import bayesfatigue as bf
from bayesfatigue.study.inputs import Inputs

EXAMPLE = MODELS / "simulated-service"
SPECTRUM, KNEE = EXAMPLE / "spectrum.csv", ROOT / "tests/data/inputs/knee.csv"
SHORT = {"methods": ["posterior"], "cycles": [1e6], "chains": 1, "draws": 200}


@cache
def knee_fit(law):
    tests = bf.read_tests(KNEE, stress="amplitude", load_ratio=-1)
    if law in ("random_limit", "duplex"):
        return bf.SNModel(tests.take(slice(None, None, 3)), law).fit(**SHORT | {"draws": 30})
    return bf.SNModel(tests, law).fit(**SHORT)


@cache
def three_ratios():
    """The example, under the straight law that it was simulated from."""
    return example(law="linear").fit(chains=2, draws=1000)


def example(**changes):
    keys = keys_of("simulated-service", **changes)
    del keys["kind"]
    return bf.SNModel._of_study(keys, Inputs(EXAMPLE))


def blocks(amplitude, cycles, **more):
    return pd.DataFrame({"amplitude [MPa]": np.atleast_1d(amplitude), "cycles": cycles, **more})
