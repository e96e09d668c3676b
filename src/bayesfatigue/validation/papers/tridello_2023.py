"""Tridello et al. 2023: the H13 tests of Table A1, and what Section 4.4 says of their curves."""

import numpy as np

from bayesfatigue.results.result import SNResult
from bayesfatigue.study.examples import studies
from bayesfatigue.study.files import read_study
from bayesfatigue.study.sn import SNModel
from bayesfatigue.validation.papers.record import Comparison, compare, not_reproducible

PAPER = "Tridello 2023"
_NO_DEFECTS = "the paper's fit uses defect and FGA sizes that it does not print; ours has none"


def records() -> list[Comparison]:
    model = read_study(studies()["h13"])
    assert isinstance(model, SNModel)
    result, tests = model.fit(methods=["lrcb", "bootstrap"]), model.tests
    table, section = f"{PAPER} Table A1", f"{PAPER} Section 4.4"
    below = result.summary["failures_below"]
    return [
        compare(table, "tests", "28", len(tests), share=0),
        compare(table, "surface failures", "13", np.sum(tests.origin == "surface"), share=0),
        compare(
            table, "log10 of the run-out life", "10.0", np.log10(tests.cycles[tests.runout]).mean()
        ),
        not_reproducible(
            section,
            "failures below the 10 % quantile",
            2,
            _below_quantile(model, result),
            _NO_DEFECTS,
        ),
        not_reproducible(section, "failures below the LRCB curve", 0, below["lrcb"], _NO_DEFECTS),
        not_reproducible(
            section, "failures below the bootstrap curve", 0, below["bootstrap"], _NO_DEFECTS
        ),
    ]


def _below_quantile(model: SNModel, result: SNResult) -> int:
    """At 50 % confidence the LRCB is the most likely quantile."""
    failures = model.tests.take(model.tests.failed)
    curve = result.design_curve(0.9, 0.5, failures.cycles).sel(method="lrcb")
    return int(np.sum(failures.stress < curve.to_numpy()))
