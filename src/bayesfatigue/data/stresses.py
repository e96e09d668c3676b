"""Columns of stresses and other loads, as tests, paths and service loads all have them."""

import re

import numpy as np

from bayesfatigue.data.cells.numerals import is_missing, numeral
from bayesfatigue.data.tables.headers import Header, fold
from bayesfatigue.data.tables.number_columns import Floats, read_numbers
from bayesfatigue.data.tables.table import Table
from bayesfatigue.data.tables.units import converted, unit_of, unit_option, written_unit
from bayesfatigue.data.vocabulary.names import QUOTIENT, RADIUS_IN_TEXT, RATIO_IN_NAME, RATIO_WORDS
from bayesfatigue.data.vocabulary.units import LENGTH_UNITS, LOAD_UNITS, STRESS_UNITS
from bayesfatigue.data.wording import quoted

MEASURES = ("amplitude", "range", "maximum")
# Each stress of a cycle as a sum of (mean, amplitude) with these weights.
WEIGHTS = {
    "amplitude": (0, 1), "range": (0, 2), "maximum": (1, 1), "mean": (1, 0), "minimum": (1, -1),
}  # fmt: skip
STRESS_MEANINGS = "stress symbol load amplitude range maximum half double log natural principal"
RATIO_MEANINGS = ("stress", "symbol", "load", "ratio", "minimum", "maximum")
GUESSED = 1  # the rank of a name that has the key word among others
HIGHEST_STRESS = 1e4  # MPa, above the strength of any structural material
LARGEST_LOAD = 1e30  # in any unit; loggers write more for a channel that is out of range
HIGH_STRESS = 2000  # MPa, which few materials bear for long
HIGHEST_STRAIN = 10  # per cent, in a fatigue test


def measure_of(header: Header) -> str | None:
    """Amplitude, range or maximum. Δσ/2 is an amplitude, and 2σa a range."""
    if header.has("range"):
        return "amplitude" if header.has("half") else "range"
    if header.has("amplitude"):
        return "range" if header.has("double") else "amplitude"
    return "maximum" if header.has("maximum") else None


def stress_rank(header: Header) -> int:
    """How surely this is the applied stress; 0 if it is not."""
    has_unit = bool(header.units(STRESS_UNITS))
    if header.name.lower().startswith("stress [") and load_unit_in(header) is not None:
        return 3  # as `check` writes a load that has its own unit
    if header.has("other foreign mean minimum ratio") or header.units(LENGTH_UNITS):
        return 0
    if not (has_unit or header.has("stress amplitude range")):
        return GUESSED if header.meanings == {"maximum"} and not header.unknown else 0
    if not header.only(STRESS_MEANINGS):
        worded = header.has("stress") and not header.has("symbol load cycles volume")
        return GUESSED if has_unit or worded else 0
    if not header.has("stress amplitude range maximum"):
        return GUESSED
    if header.has("log"):
        return 2
    return 3 if header.has("symbol load") and not (has_unit or measure_of(header)) else 4


def is_load_ratio(header: Header) -> bool:
    """R, stress ratio or Smin/Smax, alone or together. With a unit, R is a radius or a strength."""
    understood = all(map(RATIO_WORDS.fullmatch, header.unknown)) and header.meanings <= set(
        RATIO_MEANINGS
    )
    if not understood or header.units(LENGTH_UNITS | STRESS_UNITS):
        return False
    pairs = ({"stress", "ratio"}, {"minimum", "maximum"})
    symbol = any(re.fullmatch(r"r(?:value|ratio|wert)?\d?", word) for word in header.words)
    return symbol or any(pair <= header.meanings for pair in pairs)


def ratio_in(text: str) -> float | None:
    """The load ratio in a name or a cell such as 'Sa (R = -1)'."""
    return next(iter(ratios_in(text)), None)


def ratios_in(text: str) -> list[float]:
    found = RATIO_IN_NAME.findall(RADIUS_IN_TEXT.sub(" ", fold(text[:200])))
    return [float(one.replace(",", ".")) for one in found]


def load_unit_in(header: Header) -> str | None:
    """The unit of a force, a strain or a pure number, if the name has one."""
    if header.units(STRESS_UNITS):
        return None
    return LOAD_UNITS.get(re.sub(r"[ .·*]|(?<=\w)-(?=\w)", "", fold(written_unit(header.name))))


def is_other_load(header: Header) -> bool:
    """Whether this is a force, a strain or another load that is no stress."""
    unit = load_unit_in(header)
    if header.has("strain force") or (unit is not None and header.has("stress amplitude range")):
        return "rate" not in header.words
    counts = header.has("label count cumulative") or (
        header.has("cycles") and header.only("cycles symbol failure")
    )
    return header.has("relative") or (unit in ("N", "kN", "lbf") and not counts)


def companion_kind(table: Table, column: int, stress_column: int) -> str | None:
    """Which stress of a cycle, as in WEIGHTS, a column of numbers beside the applied load holds."""
    header, own = table.headers[column], table.headers[stress_column]
    cells = {cell for cell in table.cells(column) if not is_missing(cell)}
    if not cells or not all(map(numeral, cells)):
        return None
    kind = next((kind for kind in ("mean", "minimum") if header.has(kind)), measure_of(header))
    if is_other_load(own):
        same_unit = load_unit_in(header) is not None and load_unit_in(header) == load_unit_in(own)
        alike = same_unit or (header.has("strain") == own.has("strain") and is_other_load(header))
        return kind if (alike or header.only(kind or "")) and not header.has("ratio") else None
    if kind in ("mean", "minimum"):
        return kind if header.only(f"{STRESS_MEANINGS} {kind}") else None
    # Su is the German minimum stress, or else the ultimate strength, which does not vary.
    if re.match(r"(?:s|sigma)[ _]*u\b", fold(header.name)) and len(cells) > 1:
        return "minimum"
    return kind if stress_rank(header) > GUESSED or header.only("maximum") else None


def mean_and_amplitude(stresses: dict[str, Floats]) -> tuple[Floats, Floats]:
    """From two stresses of each cycle, by their kinds."""
    (kind, one), (other_kind, other) = stresses.items()
    (a, b), (c, d) = WEIGHTS[kind], WEIGHTS[other_kind]
    with np.errstate(all="ignore"):
        return (d * one - b * other) / (a * d - b * c), (a * other - c * one) / (a * d - b * c)


def independent(kind: str, other_kind: str) -> bool:
    """Whether two stresses fix a cycle, as an amplitude and a range do not."""
    return kind != other_kind and {kind, other_kind} != {"amplitude", "range"}


def amplitude_at(ratio: Floats, stress: Floats, kind: str) -> Floats:
    """The amplitude of cycles of these load ratios, from a stress of this kind."""
    of_mean, of_amplitude = WEIGHTS[kind]
    with np.errstate(all="ignore"):
        return stress / (of_mean * (1 + ratio) / (1 - ratio) + of_amplitude)


def read_stress(
    table: Table, column: int, required: bool = True, default_unit: str = "mpa"
) -> Floats:
    """In MPa. A column without a unit is taken to be in the default one."""
    header, unit = table.headers[column], unit_of(table, column, STRESS_UNITS) or default_unit
    if header.power < 0:
        raise table.error("its power of ten can be read both ways. Give a plain unit.", column)
    factor = STRESS_UNITS[unit] * 10.0**header.power
    sign = "±" if measure_of(header) == "amplitude" else None
    values = read_numbers(
        table,
        column,
        plausible=(0, 12) if header.has("log") else (0.1 / factor, 5000 / factor),
        required=required,
        suffixes={unit: 1.0},
        cells=[cell[1:].strip() if cell[:1] == sign else cell for cell in table.cells(column)],
    )
    if factor != 1 or header.has("log"):
        table.notes.append(f"Converted column {table.label(column)} to MPa (× {factor:.7g}).")
    return converted(values, header, factor)


def load_unit(table: Table, column: int) -> str:
    """The unit in which a column of loads is read: MPa for any stress, or else its own."""
    header = table.headers[column]
    if unit_of(table, column, STRESS_UNITS):
        return "MPa"
    in_cells = unit_of(table, column, dict.fromkeys(LOAD_UNITS, 1.0), in_name=False)
    unit = LOAD_UNITS[in_cells] if in_cells else load_unit_in(header)
    # In 'Stress 1' and 'S_N' the last word is no unit.
    if unit is not None and (in_cells or is_other_load(header) or header.name[-1] in "])"):
        return unit
    own = re.search(r"\[([^\W\d_][\w/·^]{0,9})\]$", header.name)
    if own and set(fold(own[1]).split()) <= set(header.unknown):
        return own[1]
    pure = header.has("strain relative foreign ratio") or QUOTIENT.match(fold(header.name))
    return "" if pure else "MPa"


def read_load(table: Table, column: int, like: int | None = None, required: bool = True) -> Floats:
    """In its `load_unit`. If it states none, it shares that of the column `like`."""
    like = column if like is None else like
    header, unit, own = table.headers[column], load_unit(table, like), load_unit(table, column)
    stated = load_unit_in(header) is not None or unit_of(table, column, STRESS_UNITS)
    if own != unit and stated:
        raise table.error(f"its unit is not that of {table.label(like)}. Use one unit.", column)
    if unit == "MPa":
        return read_stress(table, column, required, unit_of(table, like, STRESS_UNITS) or "mpa")
    suffixes = {word: 1.0 for word, printed in LOAD_UNITS.items() if printed == unit}
    values = read_numbers(table, column, required=required, suffixes=suffixes)
    if (factor := load_factor(table, column)) != 1:
        table.notes.append(f"Column {table.label(column)} was multiplied by {factor:g}.")
    return converted(values, header, factor)


def load_factor(table: Table, column: int) -> float:
    """From the numbers as they are written to the column's `load_unit`."""
    header = table.headers[column]
    # 'Strain × 10⁻³' and 'Strain × 10³' both head a column of thousandths.
    power = -abs(header.power) if header.has("strain") else header.power
    return STRESS_UNITS[unit_of(table, column, STRESS_UNITS) or "mpa"] * 10.0**power


def review_unit(table: Table, column: int, peak: float) -> str:
    """The `load_unit`, with a word on what was assumed. `peak` is the column's largest load."""
    header, unit, label = table.headers[column], load_unit(table, column), table.label(column)
    if unit != "MPa":
        said = f"is in {unit}" if unit else "has no unit"
        unsure = not unit and load_unit_in(header) is None and header.has("foreign")
        (table.warnings if unsure else table.notes).append(
            f"Column {label} {said}. Its numbers are used as they stand, without conversion."
        )
    elif unit_of(table, column, STRESS_UNITS):
        if peak > HIGHEST_STRESS:
            table.warnings.append(f"Stresses reach {peak:g} MPa. Check their unit.")
    else:
        may_be_force = header.has("load") or not header.has("stress")
        remedy = unit_option(table, column, "stress", "N" if may_be_force else "psi")
        if peak > HIGHEST_STRESS:
            raise table.error(
                f"{peak:g} is too high for MPa. Give the unit in the header, or as in {remedy}.",
                column,
            )
        assumed = f"Column {label} has no unit: MPa is assumed."
        if may_be_force and peak > HIGH_STRESS:
            table.warnings.append(f"{assumed} If it is a force, give its unit, as in {remedy}.")
        elif peak <= 1:
            pure = unit_option(table, column, "stress", "-")
            table.notes.append(f"{assumed} If it is a pure number, give {pure}.")
        else:
            table.notes.append(assumed)
        units = r"\b(?:ksi|psi|gpa|kgf?/mm|kn|lbf|newtons?)\b|(?<=in )(?-i:N)\b(?!/)"
        units += r"|\bstrain|dehnung" if peak < HIGHEST_STRAIN else ""
        if mention := re.search(units, table.remarks, re.IGNORECASE):
            of_strain = mention[0].lower() in ("strain", "dehnung")
            table.warnings.append(
                f"The text around the table says {quoted(mention[0])}, but the header does not: "
                "stresses were taken as MPa. Give another unit as in "
                f"{unit_option(table, column, 'stress', '%' if of_strain else mention[0])}."
            )
    return unit
