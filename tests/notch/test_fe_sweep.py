"""A small part of the sweep and the refinement study of benchmarks/elements.py."""

import runpy
from pathlib import Path

import numpy as np
import pytest

from bayesfatigue.notch.fe import solve
from bayesfatigue.notch.geometry import Notch
from bayesfatigue.notch.profile import REACH

STUDY = runpy.run_path(str(Path(__file__).parents[2] / "benchmarks" / "elements.py"))

AWKWARD = [
    (Notch("holed_plate", 207, 88.4, 10.1, 0), "axial"),  # the far edge is nearly unloaded
    (Notch("holed_plate", 1, 0.1, 0.1, 0), "axial"),  # the SED circle wraps round the hole
    (Notch("round_bar", 1, 0.49, 1e-6, 170), "bending"),  # rounding errors are at their worst
    (Notch("round_bar", 5.01, 0.005, 0.05, 60), "axial"),  # only the arc remains
    (Notch("round_bar", 10, 0.5 + 1e-9, 1, 60), "torsion"),  # a flank of almost no length
    (Notch("round_bar", 10, 0.5002, 1, 60), "axial"),
]


@pytest.mark.parametrize(("notch", "loading"), [*AWKWARD, *STUDY["random_cases"](10, seed=3)])
def test_halving_the_edges_moves_no_factor(notch, loading):
    assert max(STUDY["refinement_change"](notch, loading).values()) < 0.003


@pytest.mark.parametrize(("notch", "loading"), list(STUDY["random_cases"](30, seed=4)))
def test_a_random_notch_gives_falling_curves_that_cross_its_ligament(notch, loading):
    field = solve(notch, loading, 0.3)
    for method, reach in REACH.items():
        profile = field.profile(method)
        assert (profile.lengths[0], profile.factors[0]) == (0, field.kt)
        assert (np.diff(profile.lengths) > 0).all() and (np.diff(profile.factors) < 0).all()
        assert 0.5 < reach * profile.lengths[-1] / notch.ligament <= 1

    point = field.profile("point")
    distance, stress = field.bisector()
    notched = (distance < point.lengths[-1] / 2) & (np.abs(stress - 1) > 0.01)
    interpolated = [point.factor_at(2 * x) for x in distance[notched]]
    assert interpolated == pytest.approx(stress[notched], rel=1e-4)
