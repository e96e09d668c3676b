"""Models of every kind, on simulated tests, for the tests of their `pm.Model`."""

from dataclasses import replace

import numpy as np
from support import line_tests, sharp_only

import bayesfatigue as bf
from bayesfatigue.bayes.sn import LifeModel
from bayesfatigue.data.tests import FatigueTests
from bayesfatigue.sn.family import Family
from bayesfatigue.sn.laws import SHIPPED
from bayesfatigue.sn.life import LIVES
from bayesfatigue.study.extension import Extensible
from evidence.campaigns import Plan


class Bare(Extensible):
    """A law on tests, without a study around it."""

    def __init__(self, tests, law):
        self._model = LifeModel.of(Family.around(tests, SHIPPED[law], LIVES["lognormal"]), tests)

    def _models(self):
        return {"": self._model}


def mixed(tests):
    """The tests dealt out to three groups and two load ratios."""
    numbers = np.arange(len(tests))
    group, ratio = np.array(list("ABC"))[numbers % 3], np.array([-1.0, 0.1])[numbers % 2]
    return replace(tests, group=group, ratio=ratio, grouped_by="batch")


def staircase():
    stress = np.array([300.0, 310, 300, 290, 300, 310, 320, 310, 300, 310, 300, 290])
    return FatigueTests.of(stress, np.nan, np.diff(stress, append=300) > 0)


def notch_with_tests():
    notched = sharp_only()["notched"][0] | {"mean": 80}
    return bf.NotchModel(**sharp_only(plain={"file": line_tests()}, cycles=1e6, notched=notched))


def of_law(law, defects=False):
    plan = Plan("limit" if law == "flexible" else law, specimens=16, defects=defects)
    return bf.SNModel(plan.tests(0), law)
