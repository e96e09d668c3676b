"""The random variables of a `pm.Model` that PyMC does not have: lives, and placed parameters."""

import math
from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
import pymc as pm
import pytensor
import pytensor.tensor as pt
from pytensor.graph.replace import clone_replace
from scipy import optimize

from bayesfatigue.bayes.distributions import LogNormal, Normal
from bayesfatigue.bayes.lives import Lives
from bayesfatigue.compute.ops import Value
from bayesfatigue.errors import InputError
from bayesfatigue.sn.law import Values

IN_PYTHON = pytensor.compile.Mode("py", "merge")  # nothing is compiled
_FARTHEST = 1e7  # of a placed parameter's coordinate
_MOST_REJECTIONS = 1000
_SIZES = "@sizes"


def dimension(name: str, labels: np.ndarray) -> str:
    """A dimension of the current model. It is numbered if its name is taken by other labels."""
    model = pm.modelcontext(None)
    unique, number = name, 1
    while model.coords.get(unique, tuple(labels)) != tuple(labels):
        number += 1
        unique = f"{name}_{number}"
    model.add_coord(unique, labels.tolist())
    return unique


def of_length(row: Value, length: int) -> Value:
    """The row, with its length made known to PyTensor."""
    return pt.specify_shape(row, (length,))


def _variable(
    name: str,
    values: Values,
    log_density: Callable[[Value, Values], Value],
    draw: Callable[[Values, np.random.Generator], np.ndarray],
    **options: Any,
) -> Any:
    """A row of variables that depends on `values`: numbers, and symbolic scalars or rows.

    The symbolic ones travel as one vector, since their lengths differ from the row's.
    """
    symbolic = {key: value for key, value in values.items() if isinstance(value, pt.TensorVariable)}
    places: dict[str, int | slice] = {}
    first = 0
    for key, value in symbolic.items():
        size = math.prod(value.type.shape)
        places[key] = slice(first, first + size) if value.ndim else first
        first += size
    numbers = {key: value for key, value in values.items() if key not in symbolic}

    def unpacked(vector: Value) -> Values:
        row = vector.flatten()
        return numbers | {key: row[place] for key, place in places.items()}

    def random(vector: np.ndarray, rng: np.random.Generator, size: Any) -> np.ndarray:
        return draw(unpacked(vector), rng).reshape(size)

    return pm.CustomDist(
        name, pt.concatenate([value.flatten() for value in symbolic.values()]),
        logp=lambda value, vector: log_density(value, unpacked(vector)),
        random=random, signature="(p)->()", **options,
    )  # fmt: skip


def observed_sizes(name: str, lives: Lives, p: Values, dim: str) -> Any:
    return _variable(
        name, p, lambda sizes, p: lives.log_density_of_sizes(p, sizes),
        lambda p, rng: lives.draw_sizes(p, rng, 1), class_name="DefectSize",
        observed=lives.tests.defect_size[lives.measured], dims=dimension(dim, lives.measured + 1),
    )  # fmt: skip


def observed_lives(name: str, lives: Lives, p: Values, sizes: Value, dim: str) -> Any:
    """`sizes` is the variable of the measured defects, if there is one."""
    count = len(lives.tests)
    sizes = of_length(sizes, len(lives.measured)) if len(lives.measured) else sizes

    def log_density(cycles: Value, p: Values) -> Value:
        def row(outcome: Any, among: np.ndarray) -> Value:
            filled = pt.zeros(count)
            for rows, terms in lives.log_terms(outcome, among, p, cycles, p[_SIZES]):
                filled = pt.set_subtensor(filled[rows], terms)
            return filled

        if isinstance(cycles, pt.TensorConstant):  # then each specimen needs only one formula
            cycles = cycles.data
            runout = cycles >= lives.stops
            return row("survival", runout) + row("density", ~runout)
        every = np.ones(count, bool)
        return pt.switch(cycles >= lives.stops, row("survival", every), row("density", every))

    return _variable(
        name, {**p, _SIZES: sizes}, log_density, lambda p, rng: lives.draw(p, p[_SIZES], rng, 1),
        class_name="FatigueLife", observed=lives.cycles,
        dims=dimension(dim, np.arange(1, count + 1)),
    )  # fmt: skip


def placed_coordinate(
    name: str, prior: Normal | LogNormal, placing: Callable[[Value], tuple[Value, Value]]
) -> Any:
    """The coordinate that `placing` turns into the log of a parameter with this prior.

    Where the placing reaches only some values, the prior is cut off there.
    """
    u = pt.dscalar()
    log_value, log_rate = (pt.sum(part) for part in placing(u))
    density: Value = prior.log_density(pt.exp(log_value)) + log_value + log_rate
    moments: list[Value] = [pt.as_tensor(value, dtype="float64") for value in vars(prior).values()]
    parents = _named_parents([density, *moments])
    inputs = [parent.type() for parent in parents]
    density, *outputs = clone_replace(
        [density, log_value, *moments], dict(zip(parents, inputs, strict=True))
    )

    def log_density(value: Value, p: Values) -> Value:
        given = [one.type.filter_variable(p[str(k)]) for k, one in enumerate(inputs)]
        return clone_replace(density, {u: value, **dict(zip(inputs, given, strict=True))})

    @cache
    def compiled() -> Callable[..., list[np.ndarray]]:
        return pytensor.function([u, *inputs], outputs, mode=IN_PYTHON, on_unused_input="ignore")

    def draw(p: Values, rng: np.random.Generator) -> np.ndarray:
        given = [p[str(k)] for k in range(len(inputs))]
        (low, *known), (high, *_) = (compiled()(end, *given) for end in (-_FARTHEST, _FARTHEST))
        for _ in range(_MOST_REJECTIONS):
            wanted = np.log(type(prior)(*known).draw(rng, (), True))
            if min(low, high) < wanted < max(low, high):
                break
        else:
            raise InputError(f"priors: those of '{name}' and of the others exclude each other.")
        reach = np.arcsinh(_FARTHEST)
        root = optimize.brentq(
            lambda x: compiled()(np.sinh(x), *given)[0] - wanted, -reach, reach, xtol=1e-10
        )
        return np.array(np.sinh(root))

    # The constant keeps the vector of parents from being empty.
    values = {str(k): parent for k, parent in enumerate(parents)} | {"": pt.as_tensor(0.0)}
    return _variable(name, values, log_density, draw, class_name="Placed", shape=())


def _named_parents(outputs: list[Any]) -> list[Any]:
    """The nearest variables of the current model on which these expressions depend."""
    named, seen, left = list(pm.modelcontext(None).named_vars.values()), set(), list(outputs)
    blockers = set(named)
    while left:
        if (variable := left.pop()) not in seen:
            seen.add(variable)
            left += variable.owner.inputs if variable.owner and variable not in blockers else []
    return [variable for variable in named if variable in seen]
