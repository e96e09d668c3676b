"""What `result.nc` and the JSON files hold."""

import json
import math
import platform
from collections.abc import Mapping
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from bayesfatigue.data.specimens import COLUMNS, FatigueTests
from bayesfatigue.errors import InputError

FORMAT = 2  # of result.nc
SUMMARY_FORMAT = 1  # of the JSON files, which only ever gain keys


@cache
def versions() -> dict[str, str]:
    packages = ("bayesfatigue", "pymc", "nutpie", "arviz", "numba", "numpy", "scipy", "xarray")
    return {"python": platform.python_version()} | {p: metadata.version(p) for p in packages}


def strict(value: Any) -> Any:
    """Plain Python values, with None for each number that is not finite."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {key: strict(entry) for key, entry in value.items()}
    if isinstance(value, list | tuple):
        return [strict(entry) for entry in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def to_json(value: Any) -> str:
    return json.dumps(strict(value), indent=1, allow_nan=False) + "\n"


def assemble(groups: Mapping[str, xr.Dataset], summary: dict, study: dict) -> xr.DataTree:
    """A result's tree. Groups are not nested, which older ArviZ could not open."""
    attributes = {"format": FORMAT, "summary": to_json(summary), "study": to_json(study)}
    attributes |= {"kind": summary["kind"], "seed": summary["seed"]}
    return xr.DataTree.from_dict({"/": xr.Dataset(attrs=attributes), **groups})


def draws_dataset(values: Mapping[str, np.ndarray], *more_dims: str) -> xr.Dataset:
    """Of arrays (chain, draw, ...). Axes past `more_dims` are named after their variable."""
    variables = {}
    for name, array in values.items():
        dims = ["chain", "draw", *more_dims]
        variables[name] = (dims + [f"{name}_{k}" for k in range(array.ndim - len(dims))], array)
    data = xr.Dataset(variables)
    return data.assign_coords({dim: np.arange(data.sizes[dim]) for dim in ("chain", "draw")})


def tests_dataset(tests: FatigueTests) -> xr.Dataset:
    columns = {name: ("test", getattr(tests, name)) for name in COLUMNS}
    return xr.Dataset(columns, coords={"test": np.arange(1, len(tests) + 1)})


def as_read_dataset(tests: FatigueTests) -> xr.Dataset:
    """With the start of each cell in the first unused columns, for the report."""
    data, names = tests_dataset(tests), list(tests.unused)[:10]
    if not names:
        return data
    cells = np.array([tests.unused[name].astype("U60") for name in names]).T
    return data.assign(unused=(("test", "column"), cells), column=names)


def tests_from(data: xr.DataTree | xr.DataArray | xr.Dataset, **more: Any) -> FatigueTests:
    """Format 1 has neither groups nor a load ratio for each test."""
    stored: Any = data
    columns = {name: stored[name].to_numpy() for name in COLUMNS if name in stored}
    return FatigueTests.of(**columns, **more)


def read_tree(path: Path) -> xr.DataTree:
    """Wholly into memory, so that the file may be written over."""
    if not path.is_file():
        raise InputError(f"{path}: no such file. Give the result.nc that `run` or `fit` wrote.")
    try:
        with xr.open_datatree(path, engine="h5netcdf", phony_dims="access") as opened:
            tree = opened.load()
        stored = int(tree.attrs["format"])
        if stored <= FORMAT:
            json.loads(tree.attrs["summary"])
    except Exception as error:  # HDF5 reports damage through many kinds of exception
        raise InputError(
            f"{path}: this is not a bayesfatigue result, or it is damaged. Give the result.nc "
            "that `run` or `fit` wrote, or run the study again."
        ) from error
    if stored > FORMAT:
        raise InputError(
            f"{path}: has format {stored}, and this version reads up to {FORMAT}. "
            "Install a newer bayesfatigue."
        )
    return tree
