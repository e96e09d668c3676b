"""The units of a result, which solvers leave to their user: stated, or inferred with a note."""

import re
from dataclasses import dataclass

from bayesfatigue.data.vocabulary.units import KSI
from bayesfatigue.errors import InputError, require_choice

LENGTHS = {"mm": 1.0, "m": 1e3, "cm": 10.0, "µm": 1e-3, "um": 1e-3, "in": 25.4}
STRESSES = {"MPa": 1.0, "Pa": 1e-6, "kPa": 1e-3, "GPa": 1e3, "psi": KSI / 1000, "ksi": KSI}
_CONSISTENT = {"MPa": "mm", "Pa": "m", "psi": "in", "ksi": "in"}

# An inferred unit is warned of outside the usual range, and refused outside the possible one.
_USUAL_SIZE, _POSSIBLE_SIZE = (3.0, 2e3), (1.0, 1e4)  # mm
_HIGHEST_USUAL_KT, _POSSIBLE_KT = 30.0, (0.01, 1e3)


@dataclass(frozen=True)
class Units:
    length: str
    stress: str
    notes: tuple[str, ...]
    warnings: tuple[str, ...]


def unit_in(name: str) -> str | None:
    """The unit of stress in an array's name, as in 'Stress [Pa]'."""
    words = re.split(r"[^a-z]+", name.lower())
    return next((unit for unit in STRESSES if unit.lower() in words), None)


def settle(
    length: str | None, stress: str | None, size: float, peak: float, nominal_stress: float
) -> Units:
    """`size` and `peak` are in the file's units. A unit that is None is inferred."""
    inferred, doubts = [], []
    if stress is None:
        stress = "Pa" if peak / nominal_stress > 3e3 else "MPa"
        inferred.append(f"stresses in {stress}")
        kt = peak * STRESSES[stress] / nominal_stress
        fact = f"its peak stress is {peak:.4g}, beside a nominal_stress of {nominal_stress:g} MPa"
        if not _POSSIBLE_KT[0] <= kt <= _POSSIBLE_KT[1]:
            raise InputError(
                f"{fact}, which fits neither MPa nor Pa. Check nominal_stress, and give "
                f"`stress_unit`: {', '.join(STRESSES)}."
            )
        if kt > _HIGHEST_USUAL_KT:
            doubts.append(f"Kt is {kt:.3g} if {stress} is right: {fact}. Give `stress_unit`.")
    require_choice("stress_unit", stress, STRESSES)
    if length is None:
        length = _CONSISTENT.get(stress)
        if length is None or not _POSSIBLE_SIZE[0] <= size * LENGTHS[length] <= _POSSIBLE_SIZE[1]:
            raise InputError(
                f"the model is {size:.4g} long and its stresses are in {stress}, which leaves its "
                f"unit of length open. Give `length_unit`: {', '.join(LENGTHS)}."
            )
        inferred.append(f"lengths in {length}")
        if not _USUAL_SIZE[0] <= size * LENGTHS[length] <= _USUAL_SIZE[1]:
            doubts.append(
                f"The model is {size:.4g} {length} long if that unit is right, and a wrong unit "
                "changes Kf. Give `length_unit`."
            )
    require_choice("length_unit", length, LENGTHS)
    found = (
        f"the model is {size * LENGTHS[length]:.4g} mm long, and its largest principal stress is "
        f"{peak * STRESSES[stress]:.6g} MPa."
    )
    note = (
        f"Inferred {' and '.join(inferred)} (`length_unit` and `stress_unit` state them): {found}"
        if inferred
        else f"In {length} and {stress}: {found}"
    )
    return Units(length, stress, (note,), tuple(doubts))
