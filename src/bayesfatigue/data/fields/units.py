"""The units of a result, which solvers leave to their user: stated, in the file, or inferred."""

import re

from bayesfatigue.data.fields.arrays import StressArray
from bayesfatigue.errors import InputError, require_choice
from bayesfatigue.findings import Finding, note, warning
from bayesfatigue.hints import option

UnitNames = tuple[str | None, str | None]  # of length and of stress

_PSI = 0.006894757293168361  # MPa
LENGTHS = {"mm": 1.0, "m": 1e3, "cm": 10.0, "µm": 1e-3, "um": 1e-3, "in": 25.4}
STRESSES = {"MPa": 1.0, "Pa": 1e-6, "kPa": 1e-3, "GPa": 1e3, "psi": _PSI, "ksi": 1000 * _PSI}
_FACTORS = LENGTHS | STRESSES | {"ft": 304.8, "psf": _PSI / 144, "dyn/cm²": 1e-7}  # in headers
_CONSISTENT = {"MPa": "mm", "Pa": "m", "psi": "in", "ksi": "in"}
_PER_AREA = re.compile(r"([a-z]+) ?/ ?([a-z]+)(?:\^|\*\*)?[2²]", re.I)
_QUOTIENTS = {"n/mm": "MPa", "n/m": "Pa", "mn/m": "MPa", "kn/m": "kPa", "lbf/in": "psi"}

# An inferred unit is warned of outside the usual range, and refused outside the possible one.
_USUAL_SIZE, _POSSIBLE_SIZE = (3.0, 2e3), (1.0, 1e4)  # mm
_HIGHEST_USUAL_KT, _POSSIBLE_KT = 30.0, (0.01, 1e3)


def settle(
    stated: UnitNames,
    header: UnitNames,
    tensor: StressArray,
    size: float,
    peak: float,
    nominal_stress: float,
) -> tuple[float, float, list[Finding]]:
    """The factors to mm and to MPa. `size` and `peak` are in the file's units."""
    length, stress = stated
    for key, unit, known in (("length_unit", length, LENGTHS), ("stress_unit", stress, STRESSES)):
        if unit is not None:
            require_choice(key, unit, known)
    guessed, doubtful = {}, False
    if stress is None:
        declared = _unit_in(tensor.name) or header[1]
        stress = declared or ("Pa" if peak / nominal_stress > 3e3 else "MPa")
        kt = peak * _FACTORS[stress] / nominal_stress
        if not _POSSIBLE_KT[0] <= kt <= _POSSIBLE_KT[1]:
            fit = f"does not fit the file's own {stress}" if declared else "fits neither MPa nor Pa"
            raise InputError(
                f"its peak stress is {peak:.4g}, beside a nominal stress of {nominal_stress:g} "
                f"MPa, which {fit}. Check {option('nominal_stress')}, and give "
                f"{option('stress_unit')}: {', '.join(STRESSES)}."
            )
        if not declared:
            guessed["stress_unit"], doubtful = stress, kt > _HIGHEST_USUAL_KT
    if length is None and stress == header[1]:  # a header that is wrong in one unit is no guide
        length = header[0]
    if length is None:
        length = guessed["length_unit"] = _length_beside(stress, size, tensor.from_freecad)
        doubtful |= not _USUAL_SIZE[0] <= size * LENGTHS[length] <= _USUAL_SIZE[1]
    to_mm, to_mpa = _FACTORS[length], _FACTORS[stress]
    text = (
        f"With lengths in {length} and stresses in {stress}, the model is {size * to_mm:.4g} mm "
        f"long and its largest principal stress is {peak * to_mpa:.6g} MPa."
    )
    if not guessed:
        return to_mm, to_mpa, [note("units_known", text)]
    options = " and ".join(option(key, unit) for key, unit in guessed.items())
    if doubtful or (length, stress) != ("mm", "MPa"):
        text += f" That is a guess, and a wrong unit changes Kf. Confirm it with {options}."
        return to_mm, to_mpa, [warning("units_guessed", text)]
    return to_mm, to_mpa, [note("units_assumed", f"{text} To state this, give {options}.")]


def _unit_in(name: str) -> str | None:
    """The unit of stress in an array's name, as in 'Stress [Pa]'."""
    if quotient := _PER_AREA.search(name):
        if unit := _QUOTIENTS.get(f"{quotient[1]}/{quotient[2]}".lower()):
            return unit
        raise InputError(
            f"the unit of '{name}' is not known. Give {option('stress_unit')}, or export the "
            f"stress in one of its units: {', '.join(STRESSES)}."
        )
    words = re.split(r"[^a-z]+", name.lower())
    return next((unit for unit in STRESSES if unit.lower() in words), None)


def _length_beside(stress: str, size: float, from_freecad: bool) -> str:
    """FreeCAD writes its stresses in Pa and yet its mesh in mm."""
    length = "mm" if from_freecad and size >= _POSSIBLE_SIZE[0] else _CONSISTENT.get(stress)
    if length is None or not _POSSIBLE_SIZE[0] <= size * LENGTHS[length] <= _POSSIBLE_SIZE[1]:
        raise InputError(
            f"the model is {size:.4g} long and its stresses are in {stress}, which leaves its "
            f"unit of length open. Give {option('length_unit')}: {', '.join(LENGTHS)}."
        )
    return length
