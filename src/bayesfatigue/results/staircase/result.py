"""The questions that a staircase answers, and those that it cannot."""

import json
from dataclasses import replace
from itertools import product
from typing import Any, NoReturn
from warnings import warn

import numpy as np
import pandas as pd
import xarray as xr

from bayesfatigue.errors import InputError
from bayesfatigue.results import storage
from bayesfatigue.results.base import Labelled, Margin, Row, flattened
from bayesfatigue.results.sn import ratios
from bayesfatigue.results.sn.curves import labels_of
from bayesfatigue.results.sn.evaluation import Case
from bayesfatigue.results.sn.fits import Fits
from bayesfatigue.results.sn.next_test import NextTest, NextTestQuestions, advice
from bayesfatigue.results.sn.pylife import as_parameters
from bayesfatigue.results.sn.result import Numbers, _positive
from bayesfatigue.results.sn.wording import condition_columns
from bayesfatigue.results.staircase import methods, weaknesses, wording
from bayesfatigue.results.staircase.analysis import outlook_of


def is_of_a_staircase(tree: xr.DataTree) -> bool:
    return "stopping_life" in json.loads(tree.attrs["summary"])


class StaircaseAnswers(NextTestQuestions):
    """Every answer is the one at the stopping life. Another life gets the same, with a warning."""

    def design_curve(
        self,
        reliability: float | None = None,
        confidence: float | None = None,
        cycles: Numbers | None = None,
        *,
        defect_size: float | None = None,
        group: str | None = None,
        load_ratio: float | None = None,
    ) -> xr.DataArray:
        """The stress to design to, by method and life. An unknown stopping life is NaN."""
        margin, case = self._margin(reliability, confidence), Case(group, load_ratio)
        lives = self.tree["curves"]["cycles"].to_numpy() if cycles is None else self._lives(cycles)
        found = self._strengths(margin, case, defect_size)
        return self._at_lives(found, lives).rename("strength")

    def failure_probability(
        self,
        stress: Numbers,
        cycles: Numbers | None = None,
        confidence: float | None = None,
        *,
        defect_size: float | None = None,
        group: str | None = None,
        load_ratio: float | None = None,
    ) -> xr.DataArray:
        """Its upper bound at `confidence`. Without one: the posterior mean, or the estimate."""
        self._margin(None, confidence)
        stresses, tested = (
            _positive("stress", stress),
            self.tree["observed_data"]["stress"].to_numpy(),
        )
        found = self._each(
            lambda method, case: methods.failure_probability(
                self._evaluation, method, case, stresses, confidence
            ),
            Case(group, load_ratio), defect_size, stress=stresses,
        )  # fmt: skip
        stop = np.array([self.summary["stopping_life"] or np.nan])
        found = self._at_lives(found, stop if cycles is None else self._lives(cycles))
        outside = (found["stress"] < tested.min()) | (found["stress"] > tested.max())
        found = found.assign_coords(extrapolated=found["extrapolated"] | outside)
        return found.rename("failure_probability").assign_attrs(self._attributes(None))

    def life(
        self,
        stress: Numbers,
        reliability: float | None = None,
        confidence: float | None = None,
        *,
        defect_size: float | None = None,
        group: str | None = None,
        load_ratio: float | None = None,
    ) -> xr.DataArray:
        """The stopping life at a stress up to the design strength, and NaN above it."""
        stresses = xr.Dataset(coords={"stress": _positive("stress", stress)})
        margin = self._margin(reliability, confidence)
        strength = self._strengths(margin, Case(group, load_ratio), defect_size)
        warn(
            "A staircase gives no lives: this is the stopping life up to the design strength, and "
            "NaN above it. For lives, add tests at higher stresses and fit a curve.",
            stacklevel=2,
        )
        stop = self.summary["stopping_life"] or np.nan
        found = Labelled(xr.where(strength >= stresses["stress"], stop, np.nan), name="life")
        found = found.assign_coords(extrapolated=found.isnull())
        return found.assign_attrs(self._attributes("cycles"))

    def _needs_a_curve(self, *_: Any, **__: Any) -> NoReturn:
        """Refused: a staircase has no curve."""
        raise InputError(
            "law: this result is of a staircase, which gives the strength at one life and no "
            "curve. Add tests at higher stresses and fit again, or name a law, such as 'linear'."
        )

    tolerable_defect = woehler = service_life = _woehler = _needs_a_curve

    def _pylife(self, method: str | None, case: Case, margin: Margin) -> pd.Series:
        def strength(method: str, margin: Margin) -> float:
            return methods.design_strength(self._evaluation, method, case, margin)

        low, middle, high = (strength("posterior", Margin(r, 0.5)) for r in (0.9, 0.5, 0.1))
        knee, scatter = (strength(method, margin), 1.0) if method else (middle, high / low)
        found = as_parameters(
            self._evaluation.lead.model.tests, case, knee, self.summary["stopping_life"] or np.nan,
            slopes=(np.nan, np.nan), scatters=(np.nan, scatter),
        )  # fmt: skip
        found.attrs["note"] = (
            "A staircase gives only the strength SD at the stopping life ND, and its scatter TS. "
            "The slopes and TN are NaN: for those, add tests at higher stresses and fit a curve."
        )
        warn(found.attrs["note"], stacklevel=3)
        return found

    def answer(self) -> list[str]:
        return wording.answer(self.summary)

    def _next_test(self, fits: Fits, case: Case, margin: Margin, cycles: float | None) -> NextTest:
        stop = self.summary["stopping_life"]
        if cycles and stop and weaknesses.is_another_life(np.array(cycles), stop):
            raise InputError(
                f"cycles: this staircase is counted at {stop:g} cycles. Leave `cycles` out, or "
                "evaluate the tests again at that life."
            )
        from_draws = json.loads(self.tree.attrs["study"])["from_draws"]
        outlook = outlook_of(fits, case, margin.reliability, from_draws)
        found = advice(outlook, fits, case, margin, stop or cycles, self.summary["seed"])
        now = methods.design_strength(self._evaluation, "posterior", case, margin)
        doubts = weaknesses.of_lives(np.array([cycles or np.nan]), stop)
        doubts += weaknesses.of_thin_evidence(fits)
        return replace(found, design_strength=now, warnings=doubts)

    def _lives(self, cycles: Numbers) -> np.ndarray:
        lives = _positive("cycles", cycles)
        for text in weaknesses.of_lives(lives, self.summary["stopping_life"]):
            warn(text, stacklevel=3)
        return lives

    def _strengths(self, margin: Margin, asked: Case, defect_size: float | None) -> xr.DataArray:
        def bound(method: str, case: Case) -> float:
            return methods.design_strength(self._evaluation, method, case, margin)

        return self._each(bound, asked, defect_size).assign_attrs(self._attributes("stress"))

    def _each(self, answer: Any, asked: Case, size: float | None, **own: Any) -> xr.DataArray:
        """The answer for each method and case, with its `own` dimensions last."""
        if size is not None:
            raise InputError("defect_size: a staircase has no defects in its model. Leave it out.")
        groups, load_ratios = self._choices(asked)
        labels = labels_of(self._methods, groups, load_ratios) | own
        every = product(self._methods, groups, load_ratios)
        cells = [answer(method, Case(*case)) for method, *case in every]
        untested = any(ratios.untested(self._evaluation.lead.model.tests, r) for r in load_ratios)
        found = Labelled(np.reshape(cells, [*map(len, labels.values())]), labels)
        return found.assign_coords(extrapolated=untested)

    def _at_lives(self, found: xr.DataArray, lives: np.ndarray) -> xr.DataArray:
        outside = weaknesses.is_another_life(lives, self.summary["stopping_life"])
        outside = outside | found["extrapolated"].item()
        wide = Labelled(found.expand_dims(cycles=lives, axis=-1).copy())
        return wide.assign_coords(extrapolated=("cycles", outside))

    def _tables(self) -> dict[str, list[Row]]:
        summary, fitted = self.summary, self.tree["fitted"]
        conditions = condition_columns(summary)
        design = [row | conditions for row in summary["design"]]
        margin = {key: summary[key] for key in ("reliability", "confidence", "law")}
        tests = storage.tests_from(self.tree["observed_data"], unit=summary["unit"]).rows()
        for row, residual, below in zip(
            tests, fitted["residual"].to_numpy(), fitted["below"].to_numpy().T, strict=True
        ):
            row["residual"] = float(residual)
            row |= {f"below_{m}": int(b) for m, b in zip(self._methods, below, strict=True)}
        by_method = self._methods if summary["kind"] == "sn" else []
        tables = {
            "design": design,
            **{f"curve_{m}": [row for row in design if row["method"] == m] for m in by_method},
            "estimates": [
                row | {"unmet": "; ".join(row["unmet"])} | margin | conditions
                for row in summary["estimates"]
            ],
            "parameters": list(map(flattened, summary["parameters"])),
            "fitted_tests": storage.strict(tests),
            "contrasts": list(map(flattened, summary["contrasts"])),
        }
        return {name: rows for name, rows in tables.items() if rows}
