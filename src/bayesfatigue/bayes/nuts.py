"""Run nutpie's NUTS on a kernel function or on a PyMC model.

Everything that differs between the versions of nutpie, PyMC and ArviZ is met here.
"""

import contextlib
import dataclasses
import importlib
from collections.abc import Callable
from functools import partial
from types import SimpleNamespace
from typing import Any

import numpy as np

from bayesfatigue.compute.cache import kernel
from bayesfatigue.compute.program import Function
from bayesfatigue.compute.threads import cores
from bayesfatigue.errors import InputError
from bayesfatigue.progress import on_terminal

_STATISTICS = {"diverging": "diverging", "energy": "energy", "lp": "logp", "n_steps": "n_steps"}
Arrays = dict[str, np.ndarray]


Run = Callable[..., tuple[Arrays, Arrays]]  # `run`, with its model given
# The fields of nutpie's compiled model that it does not read while it samples.
_UNREAD = {"dims", "shared_data", "shared_var_keys", "logp_func", "expand_func"}
_CHECKED_DRAWS = 3  # in each chain


class ChangedInterface(Exception):
    """nutpie's private fields are not those that `from_function` knows how to fill."""


def on_function(function: Function, initial: Callable[[int], np.ndarray]) -> Run:
    """Samples the one variable "x", and checks that nutpie saw the function's own density."""

    def checked(*options: Any) -> tuple[Arrays, Arrays]:
        try:
            raw, statistics = run(from_function(function, initial), *options)
            points, seen = (a[:, -_CHECKED_DRAWS:] for a in (raw["x"], statistics["lp"]))
        except (ImportError, AttributeError, TypeError, LookupError, ValueError) as error:
            raise ChangedInterface from error
        ours = [function(x)[0] for x in np.concatenate(points)]
        if not np.allclose(ours, seen.ravel(), rtol=1e-9, atol=1e-9):
            raise ChangedInterface
        return raw, statistics

    return checked


def from_function(function: Function, initial: Callable[[int], np.ndarray]) -> Any:
    """A model for `run`. `initial` turns a seed into a start."""
    # This part of ArviZ inspects the call stack, which is slow from deep inside nutpie's imports.
    with contextlib.suppress(ImportError):
        importlib.import_module("arviz_base")
    from nutpie.compile_pymc import CompiledPyMCModel

    size = function.size
    # nutpie reads only the address of each callback, and keeps the holder alive.
    known = {
        "compiled_logp_func": SimpleNamespace(address=kernel().log_density.address),
        "compiled_expand_func": SimpleNamespace(address=kernel().copy_draw.address),
        "initial_point_func": initial,
        "user_data": function.packed(),
        "n_expanded": size,
        "_n_dim": size,
        "_shapes": {"x": (size,)},
        "shape_info": (["x"], [slice(0, size)], [(size,)]),
        "_coords": {},
    }
    fields = dataclasses.fields(CompiledPyMCModel)
    unread = {field.name: None for field in fields if field.name in _UNREAD}
    # A field that is gone, or a new one without a default, raises a TypeError here.
    filled: Any = unread | known
    return CompiledPyMCModel(**filled)


def on_pymc(model: Any, starts: dict[str, Any]) -> Run:
    """Samples a `pm.Model`, which PyTensor compiles."""
    import nutpie

    try:
        compiled = nutpie.compile_pymc_model(
            model, backend="numba", initial_points=starts, jitter_rvs=set()
        )
    except (RuntimeError, ValueError) as error:
        raise InputError(
            f"pymc_model: PyMC cannot compile it for NUTS ({str(error)[:150].strip()}). "
            "Keep to continuous variables, and fix a derived one with pm.do, not with pm.observe."
        ) from error
    return partial(run, compiled)


def run(
    model: Any, seed: int, chains: int, tune: int, draws: int, target_accept: float, quiet: bool
) -> tuple[Arrays, Arrays]:
    """The variables and the sampler's statistics, each (chain, draw, ...). Chains are threads."""
    import nutpie

    options: dict[str, Any] = {"return_raw_trace": True, "blocking": False, "save_warmup": False}
    sampler = nutpie.sample(
        model, seed=seed, chains=chains, tune=tune, draws=draws, cores=min(cores(), chains),
        target_accept=target_accept, progress_bar=on_terminal() and not quiet, **options,
    )  # fmt: skip
    try:
        # A blocking call would answer an interrupt with the draws so far, as if it had finished.
        variables, statistics = sampler.wait().get_arrow_trace()
    except BaseException:
        sampler.cancel()
        raise
    shapes = model.shapes
    return (
        {name: _gather(variables, name, draws, shapes[name]) for name in shapes},
        {ours: _gather(statistics, theirs, draws, ()) for ours, theirs in _STATISTICS.items()},
    )


def _gather(chains: list[Any], name: str, draws: int, shape: tuple[int, ...]) -> np.ndarray:
    import pyarrow

    columns = [pyarrow.array(chain.column(name))[-draws:] for chain in chains]
    flat = [column.flatten() if hasattr(column, "flatten") else column for column in columns]
    return np.stack([column.to_numpy(False).reshape(draws, *shape) for column in flat])
