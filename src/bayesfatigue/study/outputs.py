"""Results as users hold them: able to write their report and their folder, and to be loaded."""

import os
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import TypeVar

from bayesfatigue import writing
from bayesfatigue.data.writing import csv_text
from bayesfatigue.results import storage
from bayesfatigue.results.base import Result
from bayesfatigue.results.inference_data import ArviZQuestions
from bayesfatigue.results.notch.result import NotchAnswers
from bayesfatigue.results.service import ServiceQuestions
from bayesfatigue.results.sn.next_test import NextTestQuestions
from bayesfatigue.results.staircase.result import StaircaseAnswers, is_of_a_staircase
from bayesfatigue.sn.law import Law


class Reportable(ArviZQuestions):
    def report(self, path: str | os.PathLike[str]) -> Path:
        """Write the report: one HTML file that works offline."""
        return writing.write_file(path, self._page())

    def _page(self) -> str:
        from bayesfatigue.report import notch, sn  # late: it brings Matplotlib

        return (notch if self.summary["kind"] == "notch" else sn).page(self).html()

    def _write_folder(self, folder: Path, inputs: Sequence[Path]) -> None:
        """All files or none. Those of an earlier run that this one does not have are removed."""
        tables = {f"{name}.csv": csv_text(rows) for name, rows in self._tables().items()}
        surfaces = self._files()
        summary = storage.to_json({**self.summary, "tables": [*tables], "surfaces": [*surfaces]})
        files = {**tables, **surfaces, "report.html": self._page(), "summary.json": summary}
        writing.write_result(folder, {"result.nc": self._write_tree, **files}, inputs)


class SNResult(ServiceQuestions, NextTestQuestions, Reportable):
    """A fitted P-S-N law."""


class StaircaseResult(StaircaseAnswers, SNResult):
    """The strength at one life, from the outcomes of a staircase."""

    def _page(self) -> str:
        from bayesfatigue.report import staircase  # late: it brings Matplotlib

        return staircase.page(self).html()


class NotchResult(ServiceQuestions, NotchAnswers, Reportable):
    """A fitted notch study."""


def load(path: str | os.PathLike[str], *, law: Law | None = None) -> SNResult | NotchResult:
    """Open a saved result, whole. `law` is your own, where the file cannot restore it."""
    tree = storage.read_tree(Path(path))
    if is_of_a_staircase(tree):
        return StaircaseResult(tree)
    return NotchResult(tree) if tree.attrs["kind"] == "notch" else SNResult(tree, law=law)


class NotConverged(UserWarning):
    """The sampler did not converge. The result's `warnings` say what to try."""


Fitted = TypeVar("Fitted", bound=Result)


def told(result: Fitted) -> Fitted:
    """A script that never prints its result still hears that it cannot be trusted."""
    if not result.converged:
        warnings.warn(result.warnings[0], NotConverged, stacklevel=3)
    return result
