"""What every result has: a tree of arrays, a summary, tables and an answer in words."""

import html
import json
import os
from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass
from functools import cached_property
from pathlib import Path
from typing import Any
from warnings import warn

import numpy as np
import pandas as pd
import xarray as xr

from bayesfatigue import writing
from bayesfatigue.bayes.diagnostics import Diagnostics
from bayesfatigue.bayes.priors import Priors
from bayesfatigue.bayes.sampling import Sampling
from bayesfatigue.errors import InputError, require_choice
from bayesfatigue.results import storage
from bayesfatigue.writing.netcdf import netcdf_bytes

Row = dict[str, Any]
MEASURE_WORDS = {"amplitude": "amplitude", "range": "range", "maximum": "maximum stress"}
# Stored results are known by this note to rest on the assumption, so it cannot change.
ASSUMED_MEASURE = "Nothing says what the stresses are: taken as amplitudes."


@dataclass(frozen=True)
class Margin:
    """The share of parts that is to survive, and the confidence in that."""

    reliability: float = 0.9
    confidence: float = 0.9

    def __post_init__(self) -> None:
        for key, value in asdict(self).items():
            if not 0 < value < 1:
                hint = f"{value / 100:g} for {value:g} %" if 1 < value < 100 else "0.9 for 90 %"
                raise InputError(f"{key}: {value:g} is not between 0 and 1. Write {hint}.")

    def __str__(self) -> str:
        return f"R{in_percent(self.reliability)}C{in_percent(self.confidence)}"

    def warnings(self) -> list[str]:
        found = []
        if max(self.reliability, self.confidence) > 0.95:
            found.append(
                f"{self} goes above 95 %. So far into the tail the answer follows from the assumed "
                "distribution, which a campaign of usual size cannot check."
            )
        if min(self.reliability, self.confidence) < 0.5:
            found.append(
                f"{self} lies on the unsafe side of the median. Reliability is the share of parts "
                "that survive: write 0.9, not 0.1, for a failure probability of 10 %."
            )
        return found


class Labelled(xr.DataArray):
    """A DataArray on which `.sel(method="posterior")` selects, as it reads.

    On a plain one `method` is an option of `sel`, and the call quietly returns every method.
    """

    __slots__ = ()

    def sel(self, indexers: Any = None, method: Any = None, *options: Any, **labels: Any) -> Any:
        if method is None or str(method) in ("nearest", "pad", "ffill", "backfill", "bfill"):
            return super().sel(indexers, method, *options, **labels)
        chosen = super().sel({"method": method}, drop=labels.get("drop", False))
        return chosen.sel(indexers, None, *options, **labels)


def distribution(draws: np.ndarray) -> Row:
    q05, q50, q95 = np.quantile(draws, [0.05, 0.5, 0.95])
    return {"mean": draws.mean(), "sd": draws.std(), "q05": q05, "q50": q50, "q95": q95}


def summary_head(
    kind: str,
    title: str,
    sampling: Sampling,
    priors: Priors,
    diagnostics: Mapping[str, Diagnostics],
    warnings: list[str],
    notes: list[str],
) -> Row:
    """The keys of every summary. `diagnostics` has an entry for each posterior, by its label."""
    problems = [f"Not converged ({k}): {p}" for k, d in diagnostics.items() for p in d.problems()]
    return {
        "format": storage.SUMMARY_FORMAT,
        "kind": kind,
        "title": title,
        "converged": not problems,
        "warnings": list(dict.fromkeys(problems + warnings)),
        "notes": list(dict.fromkeys(notes)),
        "seed": sampling.seed,
        "versions": storage.versions(),
        "sampling": {"chains": sampling.chains, "draws": sampling.draws},
        "diagnostics": [{"model": label, **asdict(d)} for label, d in diagnostics.items()],
        "priors": priors.rows(),
    }


def figure(value: float | None, digits: int = 3) -> str:
    """A number to a few significant digits, as an engineer would write it."""
    if value is None or not np.isfinite(value):
        return "none"
    if value != 0 and not 1e-4 <= abs(value) < 1e5:
        mantissa, power = f"{value:.{digits - 1}e}".split("e")
        return f"{float(mantissa):g}e{int(power)}"
    whole = abs(value) >= 10 ** (digits - 1) - 0.05
    return f"{value:.0f}" if whole else f"{value:#.{digits}g}"


def in_percent(share: float) -> str:
    """A reliability or a confidence with all its digits, so that none is rounded to 100."""
    return f"{100 * share:.12g}"


def named_lives(cycles: Iterable[float]) -> str:
    named = [figure(life) for life in cycles]
    return ", ".join(named if len(named) < 7 else [*named[:3], "…", *named[-2:]]) + " cycles"


def quantity(value: float | None, unit: str) -> str:
    """A figure with its unit, which may be empty."""
    return f"{figure(value)} {unit}".rstrip()


class Result(ABC):
    """All of a result is in `tree`, which is what `result.nc` holds."""

    def __init__(self, tree: xr.DataTree) -> None:
        self.tree = tree

    @cached_property
    def summary(self) -> Row:
        """The content of `summary.json`."""
        return json.loads(self.tree.attrs["summary"])

    @property
    def converged(self) -> bool:
        return self.summary["converged"]

    @property
    def warnings(self) -> list[str]:
        return self.summary["warnings"]

    @abstractmethod
    def answer(self) -> list[str]:
        """The answer in a few sentences, the main one first."""

    @abstractmethod
    def _tables(self) -> dict[str, list[Row]]:
        """The rows of each CSV file, the main table first."""

    def _files(self) -> dict[str, writing.Content]:
        """What else belongs in the result's folder, by file name."""
        return {}

    def _margin(self, reliability: float | None = None, confidence: float | None = None) -> Margin:
        margin = Margin(
            self.summary["reliability"] if reliability is None else reliability,
            self.summary["confidence"] if confidence is None else confidence,
        )
        for text in margin.warnings():
            if text not in self.warnings:
                warn(text, stacklevel=3)
        return margin

    def to_dataframe(self, table: str | None = None) -> pd.DataFrame:
        """The main table, or the one whose CSV file has this name."""
        tables = self._tables()
        name = next(iter(tables)) if table is None else table.removesuffix(".csv")
        require_choice("table", name, tables)
        return pd.DataFrame(tables[name])

    def save(self, path: str | os.PathLike[str]) -> Path:
        """Write a netCDF file, which `bayesfatigue.load` and ArviZ open."""
        return writing.write_file(path, self._write_tree)

    def _record(self, **keys: Any) -> None:
        """Add keys to the summary of a result that is being made."""
        self.tree.attrs["summary"] = storage.to_json(self.summary | keys)
        del self.summary

    def _write_tree(self, path: Path) -> None:
        path.write_bytes(netcdf_bytes(self.tree))

    def __repr__(self) -> str:
        warnings = [f"Warning: {warning}" for warning in self.warnings]
        return "\n".join([self.summary["title"], *self.answer(), *warnings])

    def _repr_html_(self) -> str:
        title, *lines = (html.escape(line) for line in repr(self).split("\n"))
        table = self.to_dataframe().to_html(index=False, na_rep="", float_format=figure)
        return f"<h4>{title}</h4>{''.join(f'<p>{line}</p>' for line in lines)}{table}"


def flattened(row: Mapping[str, Any], prefix: str = "") -> Row:
    """Nested objects as columns such as `posterior_q05`; lists are left out."""
    flat: Row = {}
    for key, value in row.items():
        if isinstance(value, Mapping):
            flat |= flattened(value, f"{prefix}{key}_")
        elif value is not None and not isinstance(value, list):
            flat[prefix + key] = value
    return flat
