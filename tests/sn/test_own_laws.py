"""A user's law answers as it was fitted, live and loaded, or the result refuses."""

import numpy as np
import pytest
from support import line_tests

import bayesfatigue as bf
from bayesfatigue.compute import ops
from bayesfatigue.sn.laws.duplex import Duplex
from bayesfatigue.sn.laws.linear import Linear

OPTIONS = {"cycles": [30_000], "methods": ["lrcb"]}


class Bent(Linear):
    name = "bent"

    def __init__(self, curvature=0.0):
        self.curvature = curvature

    def median(self, p, at):
        offset = at.stress - np.log(p["reference_stress"])
        return super().median(p, at) + float(self.curvature) * (ops.expm1(offset) - offset)


def continues(result):
    stored, asked = (result.design_curve(cycles=life).item() for life in (30_000, 30_001))
    return asked == pytest.approx(stored, rel=1e-3)


def test_a_live_result_keeps_its_law_and_a_loaded_one_restores_the_settings(tmp_path):
    law = Bent(curvature=-6.0)
    result = bf.SNModel(line_tests(), law).fit(**OPTIONS)
    law.curvature = 0.0
    plain = bf.SNModel(line_tests(), "linear").fit(**OPTIONS).design_curve().item()
    assert result.design_curve().item() != pytest.approx(plain, rel=0.005)
    assert continues(result) and continues(bf.load(result.save(tmp_path / "bent.nc")))


def test_settings_that_cannot_be_stored_must_be_passed_and_are_checked(tmp_path):
    law = Bent(np.array(-6.0))
    path = bf.SNModel(line_tests(), law).fit(**OPTIONS).save(tmp_path / "bent.nc")
    with pytest.raises(bf.InputError, match=r"load\(path, law="):
        bf.load(path).life(300)
    with pytest.raises(bf.InputError, match="not the law that was fitted"):
        bf.load(path, law=Bent(1.0)).life(300)
    assert continues(bf.load(path, law=law))


def test_a_name_that_two_classes_share_is_never_guessed(tmp_path):
    first, second = (type("Twin", (Bent,), {"name": "twin"}) for _ in range(2))
    path = bf.SNModel(line_tests(), first(-6.0)).fit(**OPTIONS).save(tmp_path / "twin.nc")
    for ask in (lambda: bf.load(path).life(300), lambda: bf.SNModel(line_tests(), "twin")):
        with pytest.raises(bf.InputError, match="2 classes"):
            ask()
    assert continues(bf.load(path, law=second(-6.0)))


def test_a_subclass_that_keeps_the_name_of_our_law_is_not_taken_for_it(tmp_path):
    class Nameless(Bent):
        name = "linear"

    result = bf.SNModel(line_tests(), Nameless(-6.0)).fit(**OPTIONS)
    assert continues(result) and continues(bf.load(result.save(tmp_path / "own.nc")))


def test_the_released_names_of_a_law_still_override_and_can_be_read():
    class Old(Duplex):
        name = "old"
        steps = (*Duplex.steps, ("third", "third_scatter"))

        def probes(self, p):
            return super().probes(p)[:2]

    p = {"transition": 300.0, "transition_scatter": 0.05}
    assert len(Old().thresholds) == 3
    assert Old().turning_stresses(p) == Duplex().turning_stresses(p)[:2]


@pytest.mark.filterwarnings("ignore:Not converged")
def test_the_law_of_a_fit_with_groups_is_checked_too(tmp_path):
    tests, law = line_tests().to_dataframe(), Bent(np.array(-6.0))
    tests["batch"] = np.arange(len(tests)) % 2
    model = bf.SNModel(tests, law, by="batch")
    result = model.fit(methods=["posterior"], draws=50, chains=1)
    path = result.save(tmp_path / "bent.nc")
    with pytest.raises(bf.InputError, match="not the law that was fitted"):
        bf.load(path, law=Bent(1.0)).life(300)
    assert bf.load(path, law=law).life(300).equals(result.life(300))
