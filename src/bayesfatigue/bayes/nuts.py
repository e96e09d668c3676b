"""Run nutpie's NUTS on a kernel function or on a PyMC model.

Everything that differs between the versions of nutpie, PyMC and ArviZ is met here.
"""

import dataclasses
from collections.abc import Callable
from types import SimpleNamespace
from typing import Any

import numpy as np

from bayesfatigue.compute.cache import kernel
from bayesfatigue.compute.program import Function
from bayesfatigue.compute.threads import cores
from bayesfatigue.progress import on_terminal

_STATISTICS = {"diverging": "diverging", "energy": "energy", "lp": "logp", "n_steps": "n_steps"}
Arrays = dict[str, np.ndarray]


def from_function(function: Function, initial: Callable[[int], np.ndarray]) -> Any:
    """A model for `run`, with the one variable "x". `initial` turns a seed into a start."""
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
    fields: Any = {f.name: known.get(f.name) for f in dataclasses.fields(CompiledPyMCModel)}
    return CompiledPyMCModel(**fields)


def from_pymc(model: Any, starts: dict[str, Any]) -> Any:
    """A model for `run`, compiled by PyTensor."""
    import nutpie

    return nutpie.compile_pymc_model(
        model, backend="numba", initial_points=starts, jitter_rvs=set()
    )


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
