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
from bayesfatigue.sn.law import Point, Values
from bayesfatigue.sn.laws.linear import Linear

Unknown = Literal["stress", "cycles", "size"]
AXES: tuple[Unknown, ...] = ("stress", "cycles", "size")
_CHUNK = 1500  # points at a time, which keeps their quadrature nodes within the processor's cache
_FEW = 100  # parameter sets, for which a first guess saves nothing


@dataclass(frozen=True)
class Question:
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


def solve(family: Family, p: Values, question: Question) -> np.ndarray:
    """Logs (parameter set, point), for parameters that are arrays of one length or numbers.

    The answer is the lowest value that reaches the probability: minus infinity if the whole
    range does, infinity if none of it does.
    """
    sets = {name: np.reshape(value, (-1, 1)) for name, value in p.items()}
    if type(family.law) is Linear and question.unknown in ("stress", "cycles"):
        return _along_line(family, sets, question)
    return _anywhere(family, sets, question)


def _along_line(family: Family, p: Values, question: Question) -> np.ndarray:
    """A straight line's quantiles are parallel to it, so one point fixes each."""
    centre = np.log(family.anchors["reference_stress"])
    at = Point(centre, size=question.at.size)
    if family.is_latent(at):
        life = _anywhere(family, p, replace(question, unknown="cycles", at=at))
    else:
        life = Linear().median({**family.anchors, **p}, at)
        life = life + p["life_scatter"] * family.life.quantile(question.probability)
    if question.unknown == "cycles":
        return life - p["slope"] * (question.at.stress - centre)
    return centre + (life - question.at.cycles) / p["slope"]


def _anywhere(family: Family, p: Values, question: Question) -> np.ndarray:
    given = {axis: getattr(question.at, axis) for axis in AXES if axis != question.unknown}
    columns = {**p, **{f"@{axis}": value for axis, value in given.items() if value is not None}}
    if question.unknown and max(map(len, p.values())) > _FEW and not family.has_defects:
        # The answers of many draws lie about that of a typical one.
        typical = {name: np.median(value, keepdims=True) for name, value in p.items()}
        columns["@near"] = _anywhere(family, typical, question)
    arrays = np.broadcast_arrays(np.zeros((1, 1)), *columns.values())[1:]
    flat = {name: array.ravel() for name, array in zip(columns, arrays, strict=True)}
    size = _CHUNK * (1 if family.has_defects or not isinstance(family.law, Linear) else 4)

    def chunk(first: int) -> np.ndarray:
        part = {name: array[first : first + size] for name, array in flat.items()}
        if question.unknown is None:
            return _log_failure(family, part, question.volume)
        return _lowest_root(family, part, question, question.unknown)

    chunks = in_parallel(chunk, range(0, arrays[0].size, size))
    return np.concatenate(chunks).reshape(arrays[0].shape)


def _log_failure(family: Family, columns: Values, volume: float) -> np.ndarray:
    p = {name: array[:, None] for name, array in columns.items()}
    at = Point(p.get("@stress"), p.get("@cycles"), p.get("@size"))
    return np.minimum(family.log_term("failure", p, at, volume)[:, 0], 0.0)


def _lowest_root(
    family: Family, columns: Values, question: Question, unknown: Unknown
) -> np.ndarray:
    rows = np.arange(len(next(iter(columns.values()))))
    target = special.ndtri(question.probability)
    low, high = search_range(family, unknown)

    def miss(value: Value, rows: np.ndarray) -> np.ndarray:
        """On the probit scale, where lognormal laws are straight."""
        part = {name: array[rows] for name, array in columns.items()}
        part[f"@{unknown}"] = np.broadcast_to(value, rows.shape)
        log_failure = _log_failure(family, part, question.volume)
        return special.ndtri_exp(np.minimum(log_failure, -1e-15)) - target

    def between(left: Value, right: Value, rows: np.ndarray) -> np.ndarray:
        tolerances = {"xatol": 1e-8, "xrtol": 0, "fatol": 1e-7}
        found = elementwise.find_root(miss, (left, right), args=(rows,), tolerances=tolerances)
        return np.where(found.success, found.x, np.where(found.f_bracket[0] >= 0, -np.inf, np.inf))

    root, near = np.full(len(rows), np.inf), columns.get("@near")
    if family.has_defects and unknown != "size" and "@size" not in columns:
        # Integrals are dear, and the answer for one suitable defect lies close by.
        size = defects.quantile(columns, 1 - question.probability, question.volume)
        near = _lowest_root(family, {**columns, "@size": np.log(size)}, question, unknown)
    if near is not None:
        near, reach = np.clip(near, low, high), 0.15 if unknown == "stress" else 1.5
        root = between(near - reach, near + reach, rows)
    if (missed := rows[np.isinf(root)]).size:
        root[missed] = between(low, high, missed)
    if unknown == "size":  # where larger defects seem harmless, none counts as tolerable
        root[miss(low, rows) >= 0] = -np.inf
    for probe in family.law.probes(columns) if unknown == "stress" else []:
        lower = rows[probe < root]
        if lower.size and (reached := lower[miss(probe[lower], lower) >= 0]).size:
            root[reached] = between(low, probe[reached], reached)
    return root
