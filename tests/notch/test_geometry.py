import math

import numpy as np
import pytest

from bayesfatigue.errors import InputError
from bayesfatigue.notch.geometry import Notch


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("round_bar", 20, 10, 1, 60), "^depth: .* leaves nothing of the diameter"),
        (("edge_notched_plate", 20, 12, 1, 60), "^depth: .* leaves nothing of the width"),
        (("round_bar", 20, 9.9, 1, 60), "^depth: .* too little .* at most 9.8 mm"),
        (("holed_plate", 20, 11, 11, 0), "^root_radius: .* leaves nothing of the width"),
        (("round_bar", 20, 3, 0, 60), "^root_radius: .* above zero"),
        (("holed_plate", 20, 0, 0, 0), "^root_radius: .* above zero"),
        (("round_bar", 20, -3, 1, 60), "^depth: .* above zero"),
        (("round_bar", math.nan, 3, 1, 60), "^diameter: "),
        (("holed_plate", math.inf, 3, 1, 0), "^width: "),
        (("round_bar", 20, 3, 1e-6, 60), "^root_radius: .* at least 2e-05 mm"),
        (("round_bar", 20, 3, 1e4, 60), "^root_radius: .* at most 2000"),
        (("round_bar", 20, 3, 1, -1), "^angle: .* out of range"),
        (("round_bar", 20, 3, 1, 175), "^angle: .* to 170"),
        (("round_bar", 20, 3, 1, math.nan), "^angle: "),
        (("round_bar", 20, 3, 1, 180), "^angle: flanks .* do not fit"),
        (("holed_plate", 20, 3, 1, 60), "^angle: flanks .* do not fit"),
        (("holed_plate", 20, 1, 2, 0), "^depth: .* less than its root_radius"),
        (("round_barr", 20, 3, 1, 60), "^shape: .* Did you mean 'round_bar'"),
    ],
)
def test_an_impossible_notch_is_refused_by_name(arguments, message):
    with pytest.raises(InputError, match=message):
        Notch(*arguments)


def segment(radius, depth):
    turn = math.acos(1 - depth / radius)
    return radius**2 * (turn - math.sin(turn) * math.cos(turn))


@pytest.mark.parametrize(
    ("notch", "removed"),
    [
        (Notch("holed_plate", 20, 2, 2, 0), 4 * math.pi),
        (Notch("holed_plate", 20, 5, 1, 0), math.pi + 16),
        (Notch("edge_notched_plate", 20, 3, 1, 0), math.pi + 8),
        (Notch("round_bar", 20, 3, 1e-4, 90), 18),
        (Notch("round_bar", 20, 0.5, 10, 60), 2 * segment(10, 0.5)),
    ],
)
def test_the_outline_encloses_the_section_less_the_notches(notch, removed):
    x, y = notch.outline()
    assert (x[0], y[0]) == (x[-1], y[-1])
    assert (y.min(), y.max()) == pytest.approx((-10, 10))
    enclosed = abs(np.sum(x[:-1] * y[1:] - x[1:] * y[:-1])) / 2
    assert np.ptp(x) * 20 - enclosed == pytest.approx(removed, rel=1e-3)


def test_net_stress_follows_the_section_and_its_modulus():
    bar = Notch("round_bar", 20, 5, 1, 60)
    assert [bar.net_over_gross(load) for load in ("axial", "bending", "torsion")] == [4, 8, 8]
    assert Notch("holed_plate", 20, 5, 1, 0).net_over_gross("axial") == 2
