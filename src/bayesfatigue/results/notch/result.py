"""The questions that a fitted notch study answers."""

import math

import xarray as xr

from bayesfatigue.errors import InputError
from bayesfatigue.results.base import MEASURE_WORDS, Labelled, Result, Row, figure, flattened
from bayesfatigue.results.notch.margins import Strengths

METHOD_WORDS = {
    "point": "point method",
    "line": "line method",
    "area": "area method",
    "sed": "strain energy density",
}


def length_word(method: str) -> str:
    return "control radius" if method == "sed" else "critical distance"


class NotchAnswers(Result):
    """Answers are labelled by `part`, `method` and `source`, and by `cycles` if there are several.

    Stresses are nominal, in MPa and in the study's own measure.
    """

    def lengths(self) -> xr.DataArray:
        """The posterior draws of the length in mm."""
        return self._by_case(self.tree["posterior"].to_dataset()["length"])

    def design_strength(
        self, reliability: float | None = None, confidence: float | None = None
    ) -> xr.DataArray:
        """The stress to design each predicted notch to, model error included."""
        return self._by_part(self._strengths().design(self._margin(reliability, confidence)))

    def failure_probability(self, applied: float) -> xr.DataArray:
        """The posterior mean share of parts that fail under this stress, model error included."""
        if not 0 < applied < math.inf:
            raise InputError("applied: give a stress above zero, in MPa.")
        return self._by_part(self._strengths().failure_probability(applied))

    def _strengths(self) -> Strengths:
        if "predictions" not in self.tree:
            raise InputError("predict: this study predicts no notch. Add a [[predict]] table.")
        draws = self.tree["predictions"].to_dataset().stack(sample=("chain", "draw"))
        return Strengths(*(draws[n].to_numpy() for n in Strengths.__dataclass_fields__))

    def _by_part(self, values: object) -> xr.DataArray:
        coords = {"part": self.tree["predictions"]["part"]}
        return self._by_case(xr.DataArray(values, coords, ("case", "part")))

    def _by_case(self, values: xr.DataArray) -> xr.DataArray:
        rows = self.summary["lengths"]
        keys = ["method", "source", *(["cycles"] if len({r["cycles"] for r in rows}) > 1 else [])]
        labels = {key: ("case", [row[key] for row in rows]) for key in keys}
        unlabelled = values.drop_vars("case", errors="ignore")
        return Labelled(unlabelled.assign_coords(labels).set_index(case=keys).unstack("case"))

    def answer(self) -> list[str]:
        summary, source = self.summary, self.summary["leading_source"]
        origin = "all sources together" if source == "joint" else f"'{source}'"
        designs = [
            f"{_at_life(row)}design '{row['name']}' to {figure(row['design_strength'])} MPa "
            f"{MEASURE_WORDS[summary['stress']]} ({self._margin()}, {METHOD_WORDS[row['method']]}, "
            f"{'with' if row['model_error']['scale'] else 'without'} model error); its median "
            f"strength is {figure(row['median_strength']['q50'])} MPa{_verdict(row)}."
            for row in _longest_life_first(summary["predictions"])
            if row["source"] == source
        ]
        lengths = [
            f"{_at_life(row)}the {length_word(row['method'])} is {figure(length['q50'])} mm "
            f"(90 % interval {figure(length['q05'])} to {figure(length['q95'])} mm; "
            f"{METHOD_WORDS[row['method']]}, from {origin})."
            for row in _longest_life_first(summary["lengths"])
            if row["source"] == source
            for length in [row["posterior"]]
        ]
        return [line[0].upper() + line[1:] for line in designs + lengths]

    def _tables(self) -> dict[str, list[Row]]:
        measure = {"stress_measure": self.summary["stress"]}
        return {
            name: [flattened(row) | (measure if name == "predictions" else {}) for row in rows]
            for name in ("lengths", "predictions", "thresholds")
            if (rows := self.summary[name])
        }


def _longest_life_first(rows: list[Row]) -> list[Row]:
    """The first sentence is the headline, and the longest life has the lowest stress."""
    return sorted(rows, key=lambda row: -(row["cycles"] or 0))


def _at_life(row: Row) -> str:
    return f"at {figure(row['cycles'])} cycles, " if row["cycles"] else ""


def _verdict(row: Row) -> str:
    if row["applied"] is None:
        return ""
    short = ", so the margin is not met" if row["safety_factor"] < 1 else ""
    return (
        f". At the applied {row['applied']:g} MPa the failure probability is "
        f"{figure(100 * row['failure_probability'], 2)} % and the safety factor "
        f"{row['safety_factor']:.2f}{short}"
    )
