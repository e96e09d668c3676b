"""Is a table a staircase: tests about the fatigue limit alone, with no finite-life part?"""

import numpy as np

from bayesfatigue.data.tests import FatigueTests

_LEAST_RUNOUTS = 0.25  # as a share of the tests
_HIGHEST_LEVEL = 1.25  # over the highest run-out


def is_staircase(tests: FatigueTests) -> bool:
    """The order of the rows plays no part, since tables are often sorted."""
    if np.isnan(tests.cycles).all():
        return True
    if tests.runout.mean() < _LEAST_RUNOUTS or not tests.failed.any():
        return False
    highest = tests.stress[tests.runout].max()
    above = tests.stress[tests.stress > highest]
    # The walk turns at the first level above all run-outs, and passes higher ones only at its
    # start.
    higher = np.sum(above > above.min()) if above.size else 0
    return bool(higher <= 0.15 * len(tests) and tests.stress.max() <= _HIGHEST_LEVEL * highest)
