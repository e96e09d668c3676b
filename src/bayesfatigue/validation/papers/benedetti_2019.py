"""Benedetti, Santus and Berto 2019, doi 10.1016/j.ijfatigue.2019.04.040."""

from collections.abc import Iterator

from bayesfatigue.notch.curves import kf_curve
from bayesfatigue.notch.published import sed
from bayesfatigue.validation.papers.axial_tests import (
    ALUMINIUM_PULSATING,
    ALUMINIUM_REVERSED,
    DIAMETER,
    STEEL_PULSATING,
    STEEL_REVERSED,
    bar,
)
from bayesfatigue.validation.papers.record import Comparison, compare, misprint, not_reproducible

PAPER = "Benedetti 2019"
# The columns of Table 2, by method and root radius (None is the threshold). Table 3 predicts the
# blunt notch from the first three.
COLUMNS = {"R1": ("sed", 0.21), "R1,th": ("sed", None), "L": ("line", 0.21), "Lth": ("line", None)}
ROWS = (
    (ALUMINIUM_REVERSED, "0.0663 0.0436 0.0548 0.0555", "64.0 62.4 61.8"),
    (ALUMINIUM_PULSATING, "0.0390 0.0290 0.0327 0.0370", "45.2 44.6 43.2"),
    (STEEL_REVERSED, "0.0348 0.0366 0.0273 0.0433", "149 150 144"),
    (STEEL_PULSATING, "0.0483 0.0307 0.0367 0.0363", "131 128 127"),
)
TITANIUM = (
    ("Ti-6Al-4V, turned notch", (0.1947, 0.0258, 0.1799, 0.0304), (123, 102, 126)),
    ("Ti-6Al-4V, printed notch", (0.1209, 0.0158, 0.1066, 0.0187), (146, 129, 146)),
)
_UNPRINTED = "its plain and sharp-notch strengths are only plotted"


def records() -> list[Comparison]:
    return [*_lengths(), *_predictions(), *_appendix()]


def _lengths() -> Iterator[Comparison]:
    source = f"{PAPER} Table 2"
    for material, row, _ in ROWS:
        for printed, (column, (method, radius)) in zip(row.split(), COLUMNS.items(), strict=True):
            ours = material.length(radius, method)
            yield compare(source, f"{material.name}: {column}, mm", printed, ours)
    for name, lengths, _ in TITANIUM:
        for length, column in zip(lengths, COLUMNS, strict=True):
            yield not_reproducible(source, f"{name}: {column}, mm", length, None, _UNPRINTED)


def _predictions() -> Iterator[Comparison]:
    source = f"{PAPER} Table 3"
    for material, _, row in ROWS:
        for printed, (column, (method, radius)) in zip(row.split(), COLUMNS.items(), strict=False):
            kf = material.curve(1.0, method).kf(material.length(radius, method))
            quantity = f"{material.name}: blunt strength from {column}"
            yield compare(source, quantity, printed, material.plain[0] / kf)
    for name, _, strengths in TITANIUM:
        for strength, column in zip(strengths, COLUMNS, strict=False):
            quantity = f"{name}: blunt strength from {column}"
            yield not_reproducible(source, quantity, strength, None, _UNPRINTED)


def _appendix() -> Iterator[Comparison]:
    source, notch = f"{PAPER} Appendix B", bar(0.2).notch("axial")
    assert notch is not None
    curve = kf_curve(bar(0.2), "sed")
    # The example prints all the digits of its script, and can be held to them.
    yield compare(
        source, "R1 by the inverse fit", "0.090721", sed.inverse_radius(notch, 0.3, 3.5), 0
    )
    yield compare(source, "Kf by the direct fit", "3.4679", sed.direct_kf(notch, 0.3, 0.090721), 0)
    yield compare(source, "R1 by our curve", "0.090721", curve.length(3.5))
    largest = sed.singular_radius(notch, 0.3, curve.kf(curve.valid[1])) / (DIAMETER / 2)
    reason = "Section 4.1 and Eq. 9 have it right"
    yield misprint(f"{PAPER} Section 4.2", "largest R0'", "0.8", "0.08", largest, reason)
