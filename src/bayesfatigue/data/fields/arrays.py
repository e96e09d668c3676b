"""Which of a grid's arrays is the stress tensor, and in what order its components stand."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from bayesfatigue.data.fields.formats import EXPORT
from bayesfatigue.data.fields.record import COMPONENTS, Array, as_components
from bayesfatigue.errors import InputError, suggest
from bayesfatigue.hints import option

MANDEL = "mandel"  # after the components, it says that the shear is written times √2
_STRESS = re.compile(r"stress|sigm|spannung|contrainte|cauchy|sief|^(s|si|sig)(?![a-z])", re.I)
_OTHER = re.compile(r"strain|deviat|back|resid|princ|error", re.I)
_EQUIVALENT = re.compile(r"mises|eqv|equiv|tresca|vmis|princ", re.I)
_COMPONENT = re.compile(r"(.*?)[ _.:-]*([xyz]{2}|[123]{2})(?:[ _]component)?(\s*[\[(].*)?", re.I)
_NORMAL = re.compile(r"^((?:s|sig|sigma|stress)[ _.:-]*)([xyz])(?![a-z\d])", re.I)  # as in SX
_PLANE = ("xx", "yy", "xy")
_DIGITS = str.maketrans("123", "xyz")


@dataclass(frozen=True)
class StressArray:
    name: str
    at_nodes: bool
    columns: dict[str, Any]  # by component; one that is left out is zero
    unnamed: bool = False  # then the columns stand in the usual order, which may be wrong
    from_freecad: bool = False

    def values(self, dimension: int) -> Array:
        needed = COMPONENTS if dimension == 3 else _PLANE
        if missing := [name for name in needed if name not in self.columns]:
            raise InputError(f"the stress '{self.name}' lacks {', '.join(missing)}. {EXPORT}")
        values = np.zeros((len(self.columns["xx"]), 6))
        for name, column in self.columns.items():
            values[:, COMPONENTS.index(name)] = column
        return values


def find_stress(grid: Any, array: str | None, components: Sequence[str]) -> StressArray:
    """Where nodes and cells both have it, that of the nodes."""
    order = _stated_order(components)
    found = tensors(grid.cell_data, False, order) | tensors(grid.point_data, True, order)
    names, key = [*grid.point_data, *grid.cell_data], option("array")
    if array in found:
        return found[array]
    likely = [name for name in found if _STRESS.search(name) and not _OTHER.search(name)]
    if order and not (found if array else likely):
        count = len(order) - (MANDEL in order)
        raise InputError(
            f"no array that is named like a stress has {count} components. Correct or remove "
            f"{option('components')}, or give {key}."
        )
    if array in names:
        raise InputError(f"{key}: '{array}' is not a tensor with all its components. {EXPORT}")
    if array is not None and found:
        raise InputError(f"{key}: '{array}' is not in the file. {suggest(array, found)}")
    if len(likely) == 1:
        return found[likely[0]]
    if likely:
        raise InputError(f"several arrays are stresses. Give {key}: {', '.join(likely)}.")
    held = f"Its arrays are {', '.join(names[:12])}" if names else "It has no arrays"
    remedy = f"If one of {', '.join(found)} is the stress, name it as {key}. " if found else ""
    triples = [name for name in names if np.shape(grid[name])[1:] == (3,)]
    if any(_STRESS.search(name) and not _OTHER.search(name) for name in triples):
        remedy += f"For a plane stress, give {option('components', _PLANE)} in the file's order. "
    scalars = [name for name in names if _EQUIVALENT.search(name) and "STRAIN" not in name]
    if scalars and not remedy:
        raise InputError(
            f"it has only an equivalent or principal stress, such as von Mises ('{scalars[0]}'). "
            f"That has no direction, so no path into the material follows from it. {EXPORT}"
        )
    raise InputError(f"no stress tensor was found. {held}. {remedy}{EXPORT}")


def named(order: Sequence[str], columns: Iterable[Array]) -> dict[str, Array]:
    """The columns by component, without Mandel's factor if the order ends in that word."""
    shear = np.sqrt(0.5) if MANDEL in order else 1.0
    return {
        name: column if name[0] == name[1] else shear * column
        for name, column in zip(order, columns, strict=False)
        if name != MANDEL
    }


def tensors(data: Any, at_nodes: bool, order: Sequence[str] = ()) -> dict[str, StressArray]:
    """Arrays of several components, and sets of arrays with names such as S11, S22 and S12.

    Given an `order`, only the arrays with that many components.
    """
    numbers = {name: np.asarray(data[name]) for name in data}
    numbers = {name: values for name, values in numbers.items() if values.dtype.kind in "fiu"}
    found = {} if order else _from_scalars(numbers, at_nodes)
    for name, values in numbers.items():
        if values.ndim == 1:
            continue
        stored, count = data.VTKObject.GetAbstractArray(name), values.shape[1]
        labels = [_component(stored.GetComponentName(k) or "") for k in range(count)]
        if order:
            if count == len(order) - (MANDEL in order):
                found[name] = StressArray(name, at_nodes, named(order, values.T))
        elif count == 9:
            matrices = values.reshape(-1, 3, 3)
            columns = as_components(matrices + matrices.swapaxes(1, 2)).T / 2
            found[name] = StressArray(name, at_nodes, named(COMPONENTS, columns))
        elif all(labels) and len(set(labels)) == count:
            found[name] = StressArray(name, at_nodes, named(labels, values.T))
        elif count == 4 and values[:, 1].any() and np.allclose(values[:, 1], values[:, 2]):
            plane = {"xx": values[:, 0], "xy": values[:, 1], "yy": values[:, 3]}  # a 2 × 2 matrix
            found[name] = StressArray(name, at_nodes, plane)
        elif count in (4, 6):
            found[name] = StressArray(name, at_nodes, named(COMPONENTS, values.T), unnamed=True)
    return found


def _from_scalars(arrays: dict[str, Array], at_nodes: bool) -> dict[str, StressArray]:
    sets: dict[str, dict[str, Any]] = {}
    for name, values in arrays.items():
        match = _COMPONENT.fullmatch(full := _NORMAL.sub(r"\1\2\2", name))
        if match and values.ndim == 1:
            sets.setdefault(match[1] + (match[3] or ""), {})[_component(full)] = values
    for name in [name for name in sets if name.lower().startswith("tau")]:
        for normal in (one for one in sets if one.lower() == f"sigma{name[3:].lower()}"):
            sets[normal], sets[name] = sets[name] | sets[normal], {}
    return {
        name: StressArray(name, at_nodes, columns, from_freecad=f"{name} xx component" in arrays)
        for name, columns in sets.items()
        if len(columns) >= 3
    }


def _stated_order(components: Sequence[str]) -> list[str]:
    words = [word.strip().lower() for word in components]
    suffix = [MANDEL] if words[-1:] == [MANDEL] else []
    order = [_component(word) for word in words[: len(words) - len(suffix)]]
    if words and not (all(order) and len(set(order)) == len(order) >= len(_PLANE)):
        raise InputError(
            "name each component once, in the file's order, as in "
            f"{option('components', COMPONENTS)}. Add {MANDEL} if the shear is written times √2."
        )
    return order + suffix


def _component(name: str) -> str:
    """One of `COMPONENTS`, or nothing."""
    match = _COMPONENT.fullmatch(name)
    axes = match[2].lower().translate(_DIGITS) if match else ""
    return axes if axes in COMPONENTS else axes[::-1]
