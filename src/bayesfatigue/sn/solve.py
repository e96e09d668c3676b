"""Invert a law: the stress, life or defect size at which failure reaches a probability."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from scipy import special
from scipy.optimize import elementwise

from bayesfatigue.compute.ops import Value
from bayesfatigue.compute.threads import in_parallel
from bayesfatigue.sn import defects
from bayesfatigue.sn.family import Family
from bayesfatigue.sn.law import ParallelLaw, Point, Values

Unknown = Literal["stress", "cycles", "size"]
AXES: tuple[Unknown, ...] = ("stress", "cycles", "size")
_CHUNK = 1500  # points at a time, which keeps their quadrature nodes within the processor's cache
_FEW = 100  # parameter sets, for which a first guess saves nothing


@dataclass(frozen=True)
class Equation:
    """Find `unknown` at the points `at` (logs, as arrays of one length); None asks for ln F."""

    unknown: Unknown | None
    at: Point
    probability: float = 0.5
    volume: float = 0.0  # ln(component's volume / reference)

    def __len__(self) -> int:
        return max(np.size(getattr(self.at, axis)) for axis in AXES)


def search_range(family: Family, unknown: Unknown) -> tuple[float, float]:
    """Logs beyond which an answer counts as zero or infinite."""
    if unknown == "cycles":
        return -20.0, 70.0
    centre = float(np.log(family.anchors[f"reference_{unknown}"]))
    return centre - 15, centre + 15


def solve(family: Family, p: Values, equation: Equation) -> np.ndarray:
    """Logs (parameter set, point), for parameters that are arrays of one length or numbers.

    The answer is the lowest value that reaches the probability: minus infinity if the whole
    range does, infinity if none of it does. Effects in `p` are those of one group.
    """
    sets = {name: np.reshape(value, (-1, 1)) for name, value in p.items()}
    stretch, shift = family.stress_map(sets, equation.at)
    local, at = family.local(sets, equation.at)
    sets = {name: local[name] for name in sets}
    plain, equation = Family(family.law, family.life, family.anchors), replace(equation, at=at)
    if family.law.has_parallel_quantiles and equation.unknown in ("stress", "cycles"):
        found = _along_parallels(plain, sets, equation)
    else:
        found = _anywhere(plain, sets, equation)
    return (found - shift) / stretch if equation.unknown == "stress" else found


def _along_parallels(family: Family, sets: Values, equation: Equation) -> np.ndarray:
    law, p, at = family.law, {**family.anchors, **sets}, equation.at
    assert isinstance(law, ParallelLaw)
    if family.is_latent(at):
        cycles = np.log(p.get("reference_cycles", p["life"]))
        pivot = replace(equation, unknown="stress", at=Point(None, cycles))
        excess = law.excess(p, np.clip(_anywhere(family, sets, pivot), -100, 100), cycles)
    else:
        excess = law.excess_quantile(p, family.life, at.size, equation.probability)
    if equation.unknown == "cycles":
        return law.cycles_at(p, at.stress, excess)
    return law.stress_at(p, at.cycles, excess)


def _anywhere(family: Family, p: Values, equation: Equation) -> np.ndarray:
    given = {axis: getattr(equation.at, axis) for axis in AXES if axis != equation.unknown}
    columns = {**p, **{f"@{axis}": value for axis, value in given.items() if value is not None}}
    if equation.unknown and max(map(len, p.values())) > _FEW and not family.has_defects:
        # The answers of many draws lie about that of a typical one.
        typical = {name: np.median(value, keepdims=True) for name, value in p.items()}
        stress = equation.at.stress
        at = replace(equation.at, stress=np.median(stress, 0) if np.ndim(stress) > 1 else stress)
        columns["@near"] = _anywhere(family, typical, replace(equation, at=at))
    arrays = np.broadcast_arrays(np.zeros((1, 1)), *columns.values())[1:]
    flat = {name: array.ravel() for name, array in zip(columns, arrays, strict=True)}
    size = _CHUNK * (1 if family.has_defects or not isinstance(family.law, ParallelLaw) else 4)

    def chunk(first: int) -> np.ndarray:
        part = {name: array[first : first + size] for name, array in flat.items()}
        if equation.unknown is None:
            return _log_failure(family, part, equation.volume)
        return _lowest_root(family, part, equation, equation.unknown)

    chunks = in_parallel(chunk, range(0, arrays[0].size, size))
    return np.concatenate(chunks).reshape(arrays[0].shape)


def _log_failure(family: Family, columns: Values, volume: float) -> np.ndarray:
    p = {name: array[:, None] for name, array in columns.items()}
    at = Point(p.get("@stress"), p.get("@cycles"), p.get("@size"))
    return np.minimum(family.log_term("failure", p, at, volume)[:, 0], 0.0)


def _lowest_root(
    family: Family, columns: Values, equation: Equation, unknown: Unknown
) -> np.ndarray:
    rows = np.arange(len(next(iter(columns.values()))))
    target = special.ndtri(equation.probability)
    low, high = search_range(family, unknown)

    def miss(value: Value, rows: np.ndarray) -> np.ndarray:
        """On the probit scale, where lognormal laws are straight."""
        part = {name: array[rows] for name, array in columns.items()}
        part[f"@{unknown}"] = np.broadcast_to(value, rows.shape)
        log_failure = _log_failure(family, part, equation.volume)
        return special.ndtri_exp(np.minimum(log_failure, -1e-15)) - target

    def between(left: Value, right: Value, rows: np.ndarray) -> np.ndarray:
        tolerances = {"xatol": 1e-8, "xrtol": 0, "fatol": 1e-7}
        found = elementwise.find_root(miss, (left, right), args=(rows,), tolerances=tolerances)
        return np.where(found.success, found.x, np.where(found.f_bracket[0] >= 0, -np.inf, np.inf))

    root, near = np.full(len(rows), np.inf), columns.get("@near")
    if family.has_defects and unknown != "size" and "@size" not in columns:
        # Integrals are dear, and the answer for one suitable defect lies close by.
        size = defects.quantile(columns, 1 - equation.probability, equation.volume)
        near = _lowest_root(family, {**columns, "@size": np.log(size)}, equation, unknown)
    if near is not None:
        near, reach = np.clip(near, low, high), 0.15 if unknown == "stress" else 1.5
        root = between(near - reach, near + reach, rows)
    if (missed := rows[np.isinf(root)]).size:
        root[missed] = between(low, high, missed)
    if unknown == "size":  # where larger defects seem harmless, none counts as tolerable
        root[miss(low, rows) >= 0] = -np.inf
    if unknown != "stress":
        return root
    for probe in family.law.turning_stresses(columns):
        lower = rows[probe < root]
        if lower.size and (reached := lower[miss(probe[lower], lower) >= 0]).size:
            root[reached] = between(low, probe[reached], reached)
    return root
