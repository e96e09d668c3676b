"""The questions that a fitted P-S-N law answers."""

import json
from collections.abc import Sequence
from functools import cached_property
from typing import Any
from warnings import warn

import numpy as np
import pandas as pd
import xarray as xr

from bayesfatigue.bayes.sn import LifeModel, default_priors
from bayesfatigue.classical.bootstrap import Replicates
from bayesfatigue.errors import InputError, require_choice
from bayesfatigue.results import storage
from bayesfatigue.results.base import MEASURE_WORDS, Labelled, Result, Row, figure, flattened
from bayesfatigue.results.sn.analysis import design_rows
from bayesfatigue.results.sn.curves import is_extrapolated
from bayesfatigue.results.sn.fits import METHOD_WORDS, Fits, Part
from bayesfatigue.results.sn.pylife import woehler_parameters
from bayesfatigue.results.sn.weaknesses import of_part
from bayesfatigue.sn.family import Family
from bayesfatigue.sn.laws import law_named
from bayesfatigue.sn.life import LIVES
from bayesfatigue.sn.solve import Unknown

Numbers = float | Sequence[float] | np.ndarray
_UNITS = {"stress": "MPa", "cycles": "cycles", "size": "µm", None: "1"}
_NAMES = {"stress": "strength", "cycles": "life", "size": "tolerable_defect"}


class SNAnswers(Result):
    """Each question is answered by every fitted method, along the dimension `method`.

    Stresses are in MPa, in the tests' own measure. Reliability and confidence default to the
    fit's. `defect_size`, in µm, replaces the defect that the fit's curves refer to.
    """

    def design_curve(
        self,
        reliability: float | None = None,
        confidence: float | None = None,
        cycles: Numbers | None = None,
        *,
        defect_size: float | None = None,
    ) -> xr.DataArray:
        """The stress to design to, by method and life."""
        margin, stored = self._margin(reliability, confidence), self.tree["curves"]
        asked = sorted({row["cycles"] for row in self.summary["design"]})
        lives = _positive("cycles", asked if cycles is None else cycles)
        if (
            margin == self._margin()
            and defect_size is None
            and np.isin(lives, stored["cycles"]).all()
        ):
            curve = stored["strength"].sel(cycles=lives).copy()
            return Labelled(curve).assign_attrs(units="MPa", stress=self.summary["stress"])
        return self._ask("stress", reliability, confidence, defect_size, cycles=lives)

    def life(
        self,
        stress: Numbers,
        reliability: float | None = None,
        confidence: float | None = None,
        *,
        defect_size: float | None = None,
    ) -> xr.DataArray:
        """The cycles to design to at each stress; infinite below the fatigue limit."""
        return self._ask("cycles", reliability, confidence, defect_size, stress=stress)

    def failure_probability(
        self,
        stress: Numbers,
        cycles: Numbers,
        confidence: float | None = None,
        *,
        defect_size: float | None = None,
    ) -> xr.DataArray:
        """Its upper bound at `confidence`. Without one: the posterior mean, or the most likely."""
        return self._ask(None, None, confidence, defect_size, stress=stress, cycles=cycles)

    def tolerable_defect(
        self,
        stress: Numbers,
        cycles: Numbers,
        reliability: float | None = None,
        confidence: float | None = None,
    ) -> xr.DataArray:
        """The largest sqrt(area) in µm at which a part survives; zero if none does."""
        return self._ask("size", reliability, confidence, None, stress=stress, cycles=cycles)

    def to_pylife(
        self,
        method: str | None = None,
        reliability: float | None = None,
        confidence: float | None = None,
    ) -> pd.Series:
        """A linear fit as pyLife's Wöhler parameters, in amplitudes.

        Without `method`, the most likely line and its scatter. With one, that method's design
        curve as two straight pieces that meet it at the shortest, middle and longest tested life.
        """
        if method is not None:
            require_choice("method", method, self._methods)
        elif reliability is not None or confidence is not None:
            raise InputError(
                "method: missing. A reliability or a confidence belongs to a design curve, as in "
                "to_pylife('posterior', reliability=0.99)."
            )
        return woehler_parameters(self._fits, method, self._margin(reliability, confidence))

    @property
    def _methods(self) -> list[str]:
        return [str(method) for method in self.tree["curves"]["method"].to_numpy()]

    @cached_property
    def _fits(self) -> Fits:
        summary, study, tree = self.summary, json.loads(self.tree.attrs["study"]), self.tree
        tests = storage.tests_from(
            tree["observed_data"], source=study["source"],
            measure=summary["stress"], load_ratio=summary["load_ratio"],
        )  # fmt: skip
        family = Family(law_named(summary["law"]), LIVES[summary["life"]], summary["anchors"])
        parameters = family.parameters(tests)
        priors = default_priors(parameters).overridden(study["fixed"])
        part = Part(summary["defects"]["defect_size"], summary["defects"]["component_volume"])
        fits = Fits(LifeModel(family, tests, parameters, priors), part)
        if "posterior" in tree:
            fits.draws = {name: tree["posterior"][name].to_numpy().ravel() for name in priors}
        if "bootstrap" in tree:
            values = {str(k): v.to_numpy() for k, v in tree["bootstrap"].data_vars.items()}
            fits.replicates = Replicates(values, summary["bootstrap"]["failed"])
        return fits

    def _ask(
        self,
        unknown: Unknown | None,
        reliability: float | None,
        confidence: float | None,
        size: float | None,
        **axes: Numbers,
    ) -> xr.DataArray:
        fits, margin = self._fits, self._margin(reliability, confidence)
        tests = fits.model.tests
        if (size is not None or unknown == "size") and not fits.model.family.has_defects:
            raise InputError("defect_size: this fit has no defects. Fit tests with defect sizes.")
        if size is not None and np.size(size) != 1:
            raise InputError("defect_size: give one size in µm, and ask again for each other one.")
        coords = {name: _positive(name, values) for name, values in axes.items()}
        grid = dict(zip(coords, np.meshgrid(*coords.values(), indexing="ij"), strict=True))
        given: dict[str, Any] = {name: values.ravel() for name, values in grid.items()}
        given["size"] = None if size is None else _positive("defect_size", size).item()
        question = fits.question(unknown, margin.reliability, **given)

        def answer(method: str) -> np.ndarray:
            if unknown is not None or confidence is not None:
                return np.exp(fits.bound(method, question, margin.confidence))
            if method == "posterior":
                return np.exp(fits.answers(method, question)).mean(0)
            return np.exp(fits.most_likely(question))

        shape = (len(self._methods), *map(len, coords.values()))
        found = Labelled(
            np.reshape([answer(method) for method in self._methods], shape),
            {"method": self._methods, **coords},
            name=_NAMES.get(unknown or "", "failure_probability"),
            attrs={"units": _UNITS[unknown], "stress": self.summary["stress"]},
        )
        outside = is_extrapolated(tests, found if unknown == "cycles" else found["cycles"])
        if "stress" in coords and unknown != "cycles":
            stress = found["stress"]
            outside = outside | (stress < tests.stress.min()) | (stress > tests.stress.max())
        if unknown == "size":
            sizes = tests.defect_size
            outside = outside | (found < np.nanmin(sizes)) | (found > np.nanmax(sizes))
        elif size is not None and (beyond := of_part(fits, given["size"])):
            outside = outside | True
            warn(beyond[0], stacklevel=3)
        return found.assign_coords(extrapolated=outside)

    def answer(self) -> list[str]:
        summary, design = self.summary, self.summary["design"]
        lives = every = sorted({row["cycles"] for row in design})
        if len(every) > 8:
            decades = [life for life in every if np.log10(life) % 1 == 0]
            lives = sorted({every[0], *decades, every[-1]})
        rows = {(row["method"], row["cycles"]): row for row in design}
        lead = "posterior" if "posterior" in self._methods else self._methods[0]
        main = rows[lead, lives[-1]]
        strength = (
            f"is {figure(main['strength'])} MPa {MEASURE_WORDS[summary['stress']]}"
            if main["strength"]
            else "cannot be bounded"
        )
        lines = [
            f"At {figure(lives[-1])} cycles the {self._margin()} design strength {strength} by "
            f"the {METHOD_WORDS[lead]}{self._refers_to()}{_marks(main)}."
        ]
        for life in lives:
            each = [f"{METHOD_WORDS[m]} {figure(rows[m, life]['strength'])}" for m in self._methods]
            median = figure(rows[lead, life]["median"])
            lines.append(
                f"{figure(life)} cycles: {', '.join(each)} MPa; median {median} MPa"
                f"{_marks(rows[lead, life])}."
            )
        if len(lives) < len(every):
            lines.append(f"The table of design values has all {len(every)} lives.")
        if self._methods != ["posterior"]:
            advice = "Design to the" if lead == "posterior" else "Before you design, add the method"
            lines.append(
                f"{advice} posterior: on small samples the LRCB and the bootstrap tend "
                "to be optimistic, and hold less often than their stated confidence."
            )
        return lines

    def _refers_to(self) -> str:
        defects = self.summary["defects"]
        if defects["defect_size"]:
            return f", for a defect of {defects['defect_size']:g} µm"
        if defects["component_volume"]:
            return f", over the defects of a {defects['component_volume']:g} mm³ component"
        return ", over defects like the specimens'" if defects["modelled"] else ""

    def _tables(self) -> dict[str, list[Row]]:
        measure = {"stress_measure": self.summary["stress"]}
        drawn = storage.strict(design_rows(self.tree["curves"].to_dataset(), self._margin()))
        fitted = self.tree["fitted"]
        tests = storage.tests_from(self.tree["as_read"]).rows()
        for row, residual, below in zip(
            tests, fitted["residual"].to_numpy(), fitted["below"].to_numpy().T, strict=True
        ):
            row["residual"] = float(residual)
            row |= {f"below_{m}": int(b) for m, b in zip(self._methods, below, strict=True)}
        for latent in self.summary["latent_defects"]:
            tests[latent["test"] - 1] |= flattened(latent["defect_size"], "latent_defect_")
        return {
            "design": [row | measure for row in self.summary["design"]],
            **{
                f"curve_{m}": [r | measure for r in drawn if r["method"] == m]
                for m in self._methods
            },
            "parameters": [flattened(row) for row in self.summary["parameters"]],
            "fitted_tests": tests,
        }


def _marks(row: Row) -> str:
    words = {"extrapolated": "extrapolated", "rests_on_prior": "rests partly on the prior"}
    marks = [text for key, text in words.items() if row[key]]
    return f" ({'; '.join(marks)})" if marks else ""


def _positive(key: str, values: Numbers) -> np.ndarray:
    array = np.ravel(np.asarray(values, float))
    if not array.size or not np.all(np.isfinite(array) & (array > 0)):
        raise InputError(f"{key}: give one or more numbers above zero.")
    return array
