"""The questions that a fitted P-S-N law answers."""

from collections.abc import Sequence
from dataclasses import asdict
from functools import cached_property
from itertools import product
from typing import Any
from warnings import warn

import numpy as np
import pandas as pd
import xarray as xr

from bayesfatigue.errors import InputError, require_choice
from bayesfatigue.results import storage
from bayesfatigue.results.base import Labelled, Margin, Result, Row, flattened
from bayesfatigue.results.sn import ratios, woehler, wording
from bayesfatigue.results.sn.analysis import design_rows, woehler_summary
from bayesfatigue.results.sn.curves import is_extrapolated, labels_of
from bayesfatigue.results.sn.evaluation import Case, Evaluation
from bayesfatigue.results.sn.fits import METHOD_WORDS, Fits
from bayesfatigue.results.sn.pylife import woehler_parameters
from bayesfatigue.results.sn.restoring import restored
from bayesfatigue.results.sn.weaknesses import of_part
from bayesfatigue.sn.groups import AVERAGE
from bayesfatigue.sn.law import Law
from bayesfatigue.sn.solve import Unknown

Numbers = float | Sequence[float] | np.ndarray
_NAMES = {"stress": "strength", "cycles": "life", "size": "tolerable_defect"}


class SNAnswers(Result):
    """Each question is answered by every fitted method, along the dimension `method`.

    Stresses are in the tests' measure, and in `summary["unit"]`, which is MPa for any stress.
    Reliability and confidence default to the fit's. `defect_size`, in µm, replaces the defect that
    the fit's curves refer to. Without a `group` or a `load_ratio`, the answer has a dimension for
    each of which the fit has several.
    """

    def __init__(
        self, tree: xr.DataTree, evaluation: Evaluation | None = None, law: Law | None = None
    ) -> None:
        super().__init__(tree)
        self._law = law
        if evaluation:
            self._evaluation = evaluation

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
        """The stress to design to, by method and life."""
        margin, stored = self._margin(reliability, confidence), self.tree["curves"]
        asked = sorted({row["cycles"] for row in self.summary["design"]})
        lives, case = (
            _positive("cycles", asked if cycles is None else cycles),
            Case(group, load_ratio),
        )
        if (margin, defect_size, case) == (self._margin(), None, Case()) and np.isin(
            lives, stored["cycles"]
        ).all():
            curve = stored["strength"].sel(cycles=lives).copy()
            return Labelled(curve).assign_attrs(self._attributes("stress"))
        return self._ask("stress", reliability, confidence, defect_size, case, cycles=lives)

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
        """The cycles to design to at each stress; infinite below the fatigue limit."""
        case = Case(group, load_ratio)
        return self._ask("cycles", reliability, confidence, defect_size, case, stress=stress)

    def failure_probability(
        self,
        stress: Numbers,
        cycles: Numbers,
        confidence: float | None = None,
        *,
        defect_size: float | None = None,
        group: str | None = None,
        load_ratio: float | None = None,
    ) -> xr.DataArray:
        """Its upper bound at `confidence`. Without one: the posterior mean, or the most likely."""
        case = Case(group, load_ratio)
        return self._ask(None, None, confidence, defect_size, case, stress=stress, cycles=cycles)

    def tolerable_defect(
        self,
        stress: Numbers,
        cycles: Numbers,
        reliability: float | None = None,
        confidence: float | None = None,
        *,
        group: str | None = None,
        load_ratio: float | None = None,
    ) -> xr.DataArray:
        """The largest sqrt(area) in µm at which a part survives; zero if none does."""
        case = Case(group, load_ratio)
        return self._ask("size", reliability, confidence, None, case, stress=stress, cycles=cycles)

    def woehler(self, *, group: str | None = None, load_ratio: float | None = None) -> pd.DataFrame:
        """Slope, knee, scatters and Basquin's constants, each with its 90 % interval.

        Where the curve has no knee, those of the knee are NaN and `attrs["has_knee"]` is False.
        """
        found = self._woehler(group, load_ratio)
        rows = {
            name: {
                **{key: (found[name] or {}).get(key, np.nan) for key in ("q50", "q05", "q95")},
                "unit": self._full["unit"] * (name in woehler.STRESSES),
                "definition": definition if found[name] else "The curve has no knee.",
            }
            for name, definition in woehler.DEFINITIONS.items()
        }
        table = pd.DataFrame.from_dict(rows, orient="index").rename(columns={"q50": "median"})
        table.attrs = {key: found[key] for key in ("has_knee", "basis", "group", "load_ratio")}
        return table

    def to_pylife(
        self,
        method: str | None = None,
        reliability: float | None = None,
        confidence: float | None = None,
        *,
        group: str | None = None,
        load_ratio: float | None = None,
    ) -> pd.Series:
        """pyLife's Wöhler parameters, in amplitudes. `attrs["note"]` says where the knee was put.

        Without `method`, the median curve and its scatter. With one, a line that stays below that
        method's design curve at every tested stress, under each of pyLife's Miner rules.
        """
        if method is not None:
            require_choice("method", method, self._methods)
        elif reliability is not None or confidence is not None:
            raise InputError(
                "method: missing. A reliability or a confidence belongs to a design curve, as in "
                "to_pylife('posterior', reliability=0.99)."
            )
        case = self._one_case(group, load_ratio)
        return self._pylife(method, case, self._margin(reliability, confidence))

    def _pylife(self, method: str | None, case: Case, margin: Margin) -> pd.Series:
        fits = self._fits_for(method or self._lead_method, case)
        return woehler_parameters(fits, method, case, margin)

    def answer(self) -> list[str]:
        return wording.answer(self._full)

    @property
    def _full(self) -> Row:
        """The summary as the newest format has it."""
        return wording.completed(self.summary)

    @property
    def _methods(self) -> list[str]:
        return [str(method) for method in self.tree["curves"]["method"].to_numpy()]

    @property
    def _lead_method(self) -> str:
        return wording.lead_method(self.summary)

    @cached_property
    def _evaluation(self) -> Evaluation:
        return restored(self.tree, self.summary, self._law)

    def _fits_for(self, method: str, case: Case) -> Fits:
        if (fits := self._evaluation.fits_for(method, case)) is None:
            raise InputError(
                f"method: the {METHOD_WORDS[method]} has no curve for this group and load ratio. "
                "Use the posterior."
            )
        return fits

    def _choices(self, asked: Case) -> tuple[list[Any], list[Any]]:
        """The groups and the load ratios that a question is about, checked."""
        evaluation = self._evaluation
        groups, load_ratios = evaluation.groups, evaluation.ratios
        if asked.group is not None:
            if groups == [None]:
                raise InputError("group: this fit has no groups. Fit again with `by` (--by).")
            groups = [str(asked.group)]
            require_choice("group", str(asked.group), map(str, evaluation.groups))
        if asked.load_ratio is not None:
            if np.ndim(asked.load_ratio):
                raise InputError("load_ratio: give one ratio, and ask again for each other one.")
            load_ratios = [float(asked.load_ratio)]
            evaluation.require_ratio(load_ratios[0])
            if doubt := ratios.untested(evaluation.lead.model.tests, load_ratios[0]):
                warn(doubt, stacklevel=4)
        return groups, load_ratios

    def _one_case(self, group: str | None, load_ratio: float | None) -> Case:
        """For a question that has one answer."""
        groups, load_ratios = self._choices(Case(group, load_ratio))
        for key, choices in (("group", groups), ("load_ratio", load_ratios)):
            if len(choices) > 1:
                named = ", ".join(
                    map(repr, choices if len(choices) < 9 else [*choices[:7], choices[-1]])
                )
                flag = key.replace("_", "-")
                raise InputError(f"{key}: missing. Choose one with --{flag}, such as {named}.")
        return Case(groups[0], load_ratios[0])

    def _woehler(self, group: str | None = None, load_ratio: float | None = None) -> Row:
        if group is None and load_ratio is None and (stored := self.summary.get("woehler")):
            return stored
        groups, load_ratios = self._choices(Case(group, load_ratio))
        case = Case(AVERAGE if len(groups) > 1 else groups[0], load_ratios[0])
        fits = self._fits_for(self._lead_method, case)
        return storage.strict(woehler_summary(fits, case, woehler.woehler_curve(fits, case)))

    def _attributes(self, unknown: Unknown | None) -> Row:
        units = {"stress": self.summary.get("unit", "MPa"), "cycles": "cycles", "size": "µm"}
        return {"units": units.get(unknown or "") or "1", "stress": self.summary["stress"]}

    def _ask(
        self,
        unknown: Unknown | None,
        reliability: float | None,
        confidence: float | None,
        size: float | None,
        asked: Case,
        **axes: Numbers,
    ) -> xr.DataArray:
        evaluation, margin = self._evaluation, self._margin(reliability, confidence)
        tests, (groups, load_ratios) = evaluation.lead.model.tests, self._choices(asked)
        if (size is not None or unknown == "size") and not evaluation.lead.model.family.has_defects:
            raise InputError("defect_size: this fit has no defects. Fit tests with defect sizes.")
        if size is not None and np.size(size) != 1:
            raise InputError("defect_size: give one size in µm, and ask again for each other one.")
        coords = {name: _positive(name, values) for name, values in axes.items()}
        grid = dict(zip(coords, np.meshgrid(*coords.values(), indexing="ij"), strict=True))
        given: dict[str, Any] = {name: values.ravel() for name, values in grid.items()}
        given["size"] = None if size is None else _positive("defect_size", size).item()

        def answer(method: str, case: Case) -> np.ndarray:
            fits = evaluation.fits_for(method, case)
            sized = size is not None or unknown == "size"
            if fits is None or (sized and not fits.model.family.has_defects):
                return np.full(next(iter(grid.values())).size, np.nan)
            question = fits.question(unknown, margin.reliability, **asdict(case), **given)
            if unknown is not None or confidence is not None:
                return np.exp(fits.bound(method, question, margin.confidence))
            if method == "posterior":
                return np.exp(fits.answers(method, question)).mean(0)
            return np.exp(fits.most_likely(question))

        labels = labels_of(self._methods, groups, load_ratios)
        every = product(self._methods, groups, load_ratios)
        found = Labelled(
            np.reshape(
                [answer(method, Case(*case)) for method, *case in every],
                [len(values) for values in (*labels.values(), *coords.values())],
            ),
            {**labels, **coords},
            name=_NAMES.get(unknown or "", "failure_probability"),
            attrs=self._attributes(unknown),
        )
        outside = is_extrapolated(
            tests, found if unknown == "cycles" else found["cycles"], groups, load_ratios
        )
        if "stress" in coords and unknown != "cycles":
            stress = found["stress"]
            outside = outside | (stress < tests.stress.min()) | (stress > tests.stress.max())
        if any(ratios.untested(tests, ratio) for ratio in load_ratios):
            outside = outside | True
        if unknown == "size":
            sizes = tests.defect_size
            outside = outside | (found < np.nanmin(sizes)) | (found > np.nanmax(sizes))
        elif size is not None and (beyond := of_part(evaluation.lead, given["size"])):
            outside = outside | True
            warn(beyond[0], stacklevel=3)
        return found.assign_coords(extrapolated=outside)

    def _tables(self) -> dict[str, list[Row]]:
        summary = self._full
        design, conditions = summary["design"], wording.condition_columns(summary)
        cases = list(dict.fromkeys(Case(row["group"], row["load_ratio"]) for row in design))
        laws = {row["method"]: row["law"] for row in design}
        drawn = design_rows(self.tree["curves"].to_dataset(), self._margin(), cases, laws)
        fitted = self.tree["fitted"]
        tests = storage.tests_from(self.tree["as_read"], unit=summary["unit"]).rows()
        for row, residual, below in zip(
            tests, fitted["residual"].to_numpy(), fitted["below"].to_numpy().T, strict=True
        ):
            row["residual"] = float(residual)
            row |= {f"below_{m}": int(b) for m, b in zip(self._methods, below, strict=True)}
        for latent in summary["latent_defects"]:
            tests[latent["test"] - 1] |= flattened(latent["defect_size"], "latent_defect_")
        tables = {
            "design": [row | conditions for row in design],
            **{
                f"curve_{m}": storage.strict([r | conditions for r in drawn if r["method"] == m])
                for m in self._methods
            },
            "parameters": list(map(flattened, summary["parameters"] + summary["shape_parameters"])),
            "fitted_tests": tests,
            "contrasts": list(map(flattened, summary["contrasts"])),
        }
        return {name: rows for name, rows in tables.items() if rows}


def _positive(key: str, values: Numbers) -> np.ndarray:
    array = np.ravel(np.asarray(values, float))
    if not array.size or not np.all(np.isfinite(array) & (array > 0)):
        raise InputError(f"{key}: give one or more numbers above zero.")
    return array
