"""Which of a grid's arrays is the stress tensor, and in what order its components stand."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np

from bayesfatigue.data.fields.formats import EXPORT
from bayesfatigue.data.fields.record import COMPONENTS, Array, as_components
from bayesfatigue.errors import InputError, suggest

_STRESS = re.compile(r"stress|sigm|spannung|contrainte|cauchy|sief|^(s|si|sig)(?![a-z])", re.I)
_OTHER = re.compile(r"strain|deviat|back|resid|princ|error", re.I)
_EQUIVALENT = re.compile(r"mises|eqv|equiv|tresca|vmis|princ", re.I)
_COMPONENT = re.compile(r"(.*?)[ _.:-]*([xyz]{2}|[123]{2})(\s*[\[(].*)?", re.I)
_NORMAL = re.compile(r"^((?:s|sig|sigma|stress)[ _.:-]*)([xyz])(?![a-z\d])", re.I)  # as in SX
_DIGITS = str.maketrans("123", "xyz")


@dataclass(frozen=True)
class Tensor:
    name: str
    at_nodes: bool
    columns: dict[str, Any]  # by component; one that is left out is zero
    order_assumed: bool = False

    def values(self, dimension: int) -> Array:
        needed = COMPONENTS if dimension == 3 else ("xx", "yy", "xy")
        if missing := [name for name in needed if name not in self.columns]:
            raise InputError(f"the stress '{self.name}' lacks {', '.join(missing)}. {EXPORT}")
        values = np.zeros((len(self.columns["xx"]), 6))
        for name, column in self.columns.items():
            values[:, COMPONENTS.index(name)] = column
        return values

    def note(self) -> str:
        order = f", in the order {', '.join(self.columns)}" if self.order_assumed else ""
        return (
            f"The stress is '{self.name}', at the {'nodes' if self.at_nodes else 'cells'}{order}."
        )


def find_stress(grid: Any, array: str | None) -> Tensor:
    """Where nodes and cells both have it, that of the nodes."""
    tensors = _tensors(grid.cell_data, False) | _tensors(grid.point_data, True)
    names = [*grid.point_data, *grid.cell_data]
    if array in tensors:
        return tensors[array]
    if array in names:
        raise InputError(f"array: '{array}' is not a tensor with all its components. {EXPORT}")
    if array is not None and tensors:
        raise InputError(f"array: '{array}' is not in the file. {suggest(array, tensors)}")
    likely = [name for name in tensors if _STRESS.search(name) and not _OTHER.search(name)]
    if len(likely) == 1:
        return tensors[likely[0]]
    if likely:
        raise InputError(f"several arrays are stresses. Give `array`: {', '.join(likely)}.")
    if scalars := [name for name in names if _EQUIVALENT.search(name) and "STRAIN" not in name]:
        raise InputError(
            f"it has only an equivalent or principal stress, such as von Mises ('{scalars[0]}'). "
            f"That has no direction, so no path into the material follows from it. {EXPORT}"
        )
    held = f"Its arrays are {', '.join(names[:12])}" if names else "It has no arrays"
    remedy = f"If one of {', '.join(tensors)} is the stress, name it as `array`. " * bool(tensors)
    if any(map(_STRESS.search, names)):
        remedy += "Name the components of a plane stress, as in xx, yy and xy. "
    raise InputError(f"no stress tensor was found. {held}. {remedy}{EXPORT}")


def _tensors(data: Any, at_nodes: bool) -> dict[str, Tensor]:
    """Arrays of several components, and sets of arrays with names such as S11, S22 and S12."""
    found: dict[str, Tensor] = {}
    sets: dict[str, dict[str, Any]] = {}
    for name in data:
        values = np.asarray(data[name])
        if values.dtype.kind not in "fiu":
            continue
        if values.ndim == 1:
            if match := _COMPONENT.fullmatch(full := _NORMAL.sub(r"\1\2\2", name)):
                sets.setdefault(match[1] + (match[3] or ""), {})[_component(full)] = values
            continue
        stored, count = data.VTKObject.GetAbstractArray(name), values.shape[1]
        labels = [_component(stored.GetComponentName(k) or "") for k in range(count)]
        if count == 9:
            matrices = values.reshape(-1, 3, 3)
            columns = as_components(matrices + matrices.swapaxes(1, 2)).T / 2
            found[name] = Tensor(name, at_nodes, dict(zip(COMPONENTS, columns, strict=True)))
        elif all(labels) and len(set(labels)) == count:
            found[name] = Tensor(name, at_nodes, dict(zip(labels, values.T, strict=True)))
        elif count == 4 and values[:, 1].any() and np.allclose(values[:, 1], values[:, 2]):
            plane = {"xx": values[:, 0], "xy": values[:, 1], "yy": values[:, 3]}  # a 2 × 2 matrix
            found[name] = Tensor(name, at_nodes, plane)
        elif count in (4, 6):
            found[name] = Tensor(
                name, at_nodes, dict(zip(COMPONENTS, values.T, strict=False)), True
            )
    for name in [name for name in sets if name.lower().startswith("tau")]:
        for normal in (one for one in sets if one.lower() == f"sigma{name[3:].lower()}"):
            sets[normal], sets[name] = sets[name] | sets[normal], {}
    return {name: Tensor(name, at_nodes, c) for name, c in sets.items() if len(c) >= 3} | found


def _component(name: str) -> str:
    """One of `COMPONENTS`, or nothing."""
    match = _COMPONENT.fullmatch(name)
    axes = match[2].lower().translate(_DIGITS) if match else ""
    return axes if axes in COMPONENTS else axes[::-1]
