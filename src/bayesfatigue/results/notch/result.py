"""The questions that a fitted notch study answers."""

import math
from collections.abc import Sequence
from functools import partial

import numpy as np
import xarray as xr

from bayesfatigue.bayes.model_error import even_shares
from bayesfatigue.errors import InputError, require_choice
from bayesfatigue.notch.hot_spots.checks import place
from bayesfatigue.results.base import MEASURE_WORDS, Labelled, Result, Row, figure, flattened
from bayesfatigue.results.notch import conditions
from bayesfatigue.results.notch.fields import write_vtu
from bayesfatigue.results.notch.margins import Strengths
from bayesfatigue.writing import Content

METHOD_WORDS = {
    "point": "point method",
    "line": "line method",
    "area": "area method",
    "sed": "strain energy density",
}
_NO_STRENGTH = 1e-9  # MPa, in place of zero, which has no logarithm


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
        margin = self._margin(reliability, confidence)
        design = self._by_part(self._strengths().design(margin))
        return design.assign_attrs(units="MPa", stress=self.summary["stress"], **vars(margin))

    def design_curve(
        self,
        reliability: float | None = None,
        confidence: float | None = None,
        cycles: float | Sequence[float] | np.ndarray | None = None,
    ) -> xr.DataArray:
        """Each part's own S-N design curve, at the study's lives or at `cycles` between them.

        It is straight on log axes from one life of the study to the next, and never rises.
        """
        lives, design = self._lives(), self.design_strength(reliability, confidence)
        asked = lives if cycles is None else np.atleast_1d(np.asarray(cycles, float))
        if not ((asked >= lives[0]) & (asked <= lives[-1])).all():
            raise InputError(
                f"cycles: the study knows the length from {figure(lives[0])} to "
                f"{figure(lives[-1])} cycles only. Ask within that, or add lives to its `cycles`."
            )
        design = design.sortby("cycles").transpose(..., "cycles")
        logs = np.log(np.maximum(np.minimum.accumulate(design.to_numpy(), -1), _NO_STRENGTH))
        along = np.apply_along_axis(lambda y: np.interp(np.log(asked), np.log(lives), y), -1, logs)
        coords = {dim: design[dim] for dim in design.dims[:-1]} | {"cycles": asked}
        return Labelled(np.exp(along), coords, design.dims, attrs=design.attrs)

    def _part_curves(
        self, part: str | None = None, method: str | None = None, reliability: float | None = None
    ) -> tuple[np.ndarray, np.ndarray]:
        """The study's lives, and the nominal strength (draw, life) of a random part at each.

        Scatter and model error are included, and the length is the leading source's. With a
        `reliability`, each draw is instead the curve that this share of parts exceeds.

        Each life has a posterior of its own, so the draws are paired by rank: what is weak at one
        life is weak at all. Independent draws would cancel in a damage sum, which is unsafe.
        """
        lives, strengths = self._lives(), self._strengths()
        parts = self.tree["predictions"]["part"].to_numpy().tolist()
        methods = list(dict.fromkeys(row["method"] for row in self.summary["lengths"]))
        if part is None and len(parts) > 1:
            raise InputError(f"part: the study predicts several. Choose from: {', '.join(parts)}.")
        part, method = part or parts[0], method or methods[0]
        require_choice("part", part, parts)
        require_choice("method", method, methods)
        count, rng = strengths.variation.shape[-1], np.random.default_rng(self.summary["seed"])
        shares = even_shares(rng, count) if reliability is None else reliability
        cases = {
            row["cycles"]: number
            for number, row in enumerate(self.summary["lengths"])
            if (row["method"], row["source"]) == (method, self.summary["leading_source"])
        }
        drawn = strengths.exceeded_by(shares)[[cases[life] for life in lives], parts.index(part)]
        curves = np.minimum.accumulate(np.sort(drawn).T, axis=1)
        return lives, np.maximum(curves, _NO_STRENGTH)[rng.permutation(count)]

    def _lives(self) -> np.ndarray:
        lives = {row["cycles"] for row in self.summary["lengths"]}
        if len(lives) < 2:
            raise InputError(
                "cycles: this study knows the length at one life only, which gives no S-N curve. "
                "Give it raw tests and several lives, as in cycles = [1e5, 1e6]."
            )
        return np.array(sorted(lives))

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
            f"{MEASURE_WORDS[summary['stress']]} ({conditions.margin(summary)}; "
            f"{conditions.section(row.get('section'))}, {_loading(summary, row)}; "
            f"{METHOD_WORDS[row['method']]}, "
            f"{'with' if row['model_error']['scale'] else 'without'} model error). Its median "
            f"strength is {figure(row['median_strength']['q50'])} MPa{_verdict(row)}."
            f"{self._critical_place(row)}"
            for row in _longest_life_first(summary["predictions"])
            if row["source"] == source
        ]
        lengths = [
            f"{_at_life(row)}the {length_word(row['method'])} is {figure(length['q50'])} mm "
            f"(90 % interval {figure(length['q05'])} to {figure(length['q95'])} mm; "
            f"{_loading(summary, row)}; {METHOD_WORDS[row['method']]}, from {origin})."
            for row in _longest_life_first(summary["lengths"])
            if row["source"] == source
            for length in [row["posterior"]]
        ]
        return [line[0].upper() + line[1:] for line in designs + lengths]

    def _critical_place(self, prediction: Row) -> str:
        spots = [
            spot
            for spot in self.summary.get("hot_spots", [])
            if spot["role"] == "predicted"
            and all(spot[key] == prediction[key] for key in ("name", "method", "cycles"))
        ]
        likely = sorted(spots, key=lambda spot: -spot["probability"])[:2]
        places = [
            f"{spot['number']} at {place(spot['position'])} with a probability of "
            f"{100 * spot['probability']:.0f} %"
            for spot in likely
            if spot is likely[0] or spot["probability"] >= 0.05
        ]
        return f" The critical place is hot spot {', or '.join(places)}." if places else ""

    def _tables(self) -> dict[str, list[Row]]:
        return {
            name: [
                flattened(row) | _vectors(row) | conditions.columns(self.summary, name, row)
                for row in rows
            ]
            for name in ("lengths", "predictions", "thresholds", "hot_spots")
            if (rows := self.summary.get(name))
        }

    def _files(self) -> dict[str, Content]:
        """A map of each part that was given as a field."""
        files: dict[str, Content] = {}
        summary = self.summary
        for group, surface in self.tree.children.items():
            if group.startswith("surface_"):
                about = surface.attrs
                rows = (r for r in summary["predictions"] if r["name"] == about["name"])
                text = (
                    f"'{about['name']}' under {about['applied']:g} MPa "
                    f"{MEASURE_WORDS[summary['stress']]} "
                    f"({conditions.of_row(summary, _longest_life_first(list(rows))[0])}; "
                    f"{conditions.margin(summary)}; {METHOD_WORDS[about['method']]} at a length of "
                    f"{figure(about['length'])} mm). Stresses are in MPa, coordinates in mm."
                )
                files[f"{group}.vtu"] = partial(write_vtu, surface, text)
        return files


def _vectors(row: Row) -> Row:
    """A hot spot's position and direction as columns."""
    return {
        f"{key}_{axis}": value
        for key in ("position", "direction")
        for axis, value in zip("xyz", row.get(key, ()), strict=False)
    }


def _loading(summary: Row, row: Row) -> str:
    """A life that is known leads the sentence."""
    return conditions.loading(summary) + ("" if row["cycles"] else f", {conditions.life(None)}")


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
