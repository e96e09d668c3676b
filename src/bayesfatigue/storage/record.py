"""A result as it is stored: a tree of arrays, with its summary and its models' description."""

import json
import math
from collections.abc import Iterable, Mapping
from dataclasses import asdict
from functools import cached_property
from typing import Any

import numpy as np
import xarray as xr

from bayesfatigue.data.specimens import FatigueTests
from bayesfatigue.figures import Row
from bayesfatigue.findings import Finding, texts
from bayesfatigue.sn.law import Law
from bayesfatigue.storage.datasets import tests_from
from bayesfatigue.storage.files import FORMAT, to_json
from bayesfatigue.storage.notch import restored_notches
from bayesfatigue.storage.restoring import restored
from bayesfatigue.strength.base import Strengths
from bayesfatigue.strength.margin import Margin


def assemble(groups: Mapping[str, xr.Dataset], summary: Row, study: Row) -> xr.DataTree:
    """Groups are not nested, which older ArviZ could not open."""
    attributes = {"format": FORMAT, "summary": to_json(summary), "study": to_json(study)}
    attributes |= {"kind": summary["kind"], "seed": summary["seed"]}
    return xr.DataTree.from_dict({"/": xr.Dataset(attrs=attributes), **groups})


def finding_keys(findings: Iterable[Finding]) -> Row:
    """For a summary: the records, and the texts of each severity."""
    each = list(dict.fromkeys(findings))
    found = {"warnings": texts(each, "warning"), "notes": texts(each, "note")}
    return found | {"findings": list(map(asdict, each))}


class Record:
    """All of a result is in `tree`, which is what `result.nc` holds.

    A fresh fit hands over its `strengths`. `law` is a user's own, where the tree cannot restore it.
    """

    def __init__(
        self, tree: xr.DataTree, strengths: Strengths | None = None, law: Law | None = None
    ) -> None:
        self.tree, self._law = tree, law
        if strengths:
            self.strengths = strengths

    @cached_property
    def summary(self) -> Row:
        """The content of `summary.json`."""
        return json.loads(self.tree.attrs["summary"])

    @property
    def findings(self) -> list[Finding]:
        return [Finding(**row) for row in self.summary["findings"]]

    @cached_property
    def study(self) -> Row:
        return json.loads(self.tree.attrs["study"])

    @property
    def form(self) -> str:
        """What was fitted: "curve", "staircase" or "notch". An S-N study may hold a staircase."""
        if self.summary["kind"] == "notch":
            return "notch"
        return "staircase" if "stopping_life" in self.summary else "curve"

    @property
    def margin(self) -> Margin:
        return Margin(self.summary["reliability"], self.summary["confidence"])

    @cached_property
    def strengths(self) -> Any:
        if self.form == "notch":
            return restored_notches(self.tree, self.summary, self.study)
        return restored(self.tree, self.summary, self.study, self._law)

    @property
    def design_lives(self) -> list[float]:
        """Those of the result's tables. An unknown one is NaN."""
        rows = self.summary["lengths" if self.form == "notch" else "design"]
        return sorted({row["cycles"] or math.nan for row in rows})

    @property
    def drawn_lives(self) -> np.ndarray:
        """Over which its curves are drawn and exported."""
        if "curves" in self.tree:
            return self.tree["curves"]["cycles"].to_numpy()
        return np.array(self.design_lives)

    def has(self, code: str) -> bool:
        return any(finding.code == code for finding in self.findings)

    def tests(self, group: str = "observed_data") -> FatigueTests:
        known = {key: self.summary[key] for key in ("load_ratio", "unit")}
        return tests_from(self.tree[group], measure=self.summary["stress"], **known)

    def amend(self, findings: Iterable[Finding] = (), **keys: Any) -> None:
        """Add to the summary of a result that is being made."""
        amended = self.summary | keys | finding_keys([*self.findings, *findings])
        self.tree.attrs["summary"] = to_json(amended)
        del self.summary
