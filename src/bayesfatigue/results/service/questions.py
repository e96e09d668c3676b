"""`result.service_life`, and what it returns."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any
from warnings import warn

import pandas as pd

from bayesfatigue.errors import InputError
from bayesfatigue.results import storage
from bayesfatigue.results.base import Result, Row
from bayesfatigue.results.notch.result import NotchAnswers
from bayesfatigue.results.service import wording
from bayesfatigue.results.service.analysis import analyse
from bayesfatigue.results.service.parts import NotchedPart, Part, PlainPart
from bayesfatigue.results.service.request import requested
from bayesfatigue.results.sn.result import SNAnswers

_CONDITIONS = (
    "stress_measure", "section", "reliability", "confidence", "law", "group", "part", "rule",
)  # fmt: skip


@dataclass(frozen=True, repr=False)
class ServiceLife:
    """Lives are in `unit`: cycles under one stress, and otherwise passes of the loads."""

    median: float
    design: float
    unit: str
    failure_probability: float | None  # at the wanted life
    load_factor: float | None  # with which the wanted life is the design life
    warnings: list[str]
    summary: Row  # what `life --json` prints

    def answer(self) -> list[str]:
        """The answer in a few sentences, the main one first."""
        return wording.answer(self.summary)

    def to_dataframe(self) -> pd.DataFrame:
        """The cycles and the share of the damage in each class of stress."""
        return pd.DataFrame(class_rows(self.summary))

    def __repr__(self) -> str:
        return "\n".join([*self.answer(), *(f"Warning: {text}" for text in self.warnings)])


class ServiceQuestions(Result):
    """Of S-N and notch results."""

    def service_life(
        self,
        stress: float | str | None = None,
        *,
        spectrum: Any = None,
        history: Any = None,
        scale: float | None = None,
        damage_sum: float | tuple[float, float] | None = None,
        rule: str = "curve",
        wanted_life: float | None = None,
        reliability: float | None = None,
        confidence: float | None = None,
        group: str | None = None,
        load_ratio: float | None = None,
        part: str | None = None,
        method: str | None = None,
        columns: Mapping[str, str] | None = None,
        where: Mapping[str, object] | None = None,
        sheet: str | int | None = None,
    ) -> ServiceLife:
        """The median and the design life under one stress, a spectrum or a load history.

        A spectrum is a file or a DataFrame, and a history may also be an array. Beside a spectrum,
        `stress` says whether its loads are an "amplitude", a "range" or a "maximum". `damage_sum`
        is a fixed number, or a median and a log-sd. `part` and `method` choose in a notch study.
        """
        margin = self._margin(reliability, confidence)
        request = requested(
            stress, spectrum, history, scale=scale, damage_sum=damage_sum, rule=rule,
            load_ratio=load_ratio, wanted_life=wanted_life, columns=columns, where=where,
            sheet=sheet,
        )  # fmt: skip
        found = analyse(self._part(group, load_ratio, part, method), request, margin)
        if not self.converged:
            found["warnings"].insert(0, self.warnings[0])
        for text in found["warnings"]:
            warn(text, stacklevel=2)
        summary = storage.strict(found | {"fit_warnings": self.warnings})
        rest = ("unit", "failure_probability", "load_factor", "warnings")
        lives = float(found["median"]), float(found["design"])
        return ServiceLife(*lives, **{key: summary[key] for key in rest}, summary=summary)

    def answer(self) -> list[str]:
        found = self.summary.get("service")
        return (wording.answer(found) if found else []) + super().answer()  # type: ignore[safe-super]

    def _tables(self) -> dict[str, list[Row]]:
        found = self.summary.get("service")
        return super()._tables() | ({"service": class_rows(found)} if found else {})  # type: ignore[safe-super]

    def _part(
        self,
        group: str | None,
        load_ratio: float | None,
        part: str | None = None,
        method: str | None = None,
    ) -> Part:
        if isinstance(self, NotchAnswers):
            if group is not None:
                raise InputError("group: a notch study has no groups. Choose a part with --part.")
            return NotchedPart(self, part, method, load_ratio)
        assert isinstance(self, SNAnswers)
        require_lives(self, "service life")
        if part is not None:
            raise InputError("part: only a notch study has parts. Leave it out.")
        if method not in (None, "posterior"):
            raise InputError("method: a service life rests on the posterior. Leave it out.")
        return PlainPart.of(self, group, load_ratio)


def require_lives(result: Result, wanted: str) -> None:
    if result.summary.get("law") == "staircase":
        raise InputError(
            "This result is of a staircase. It gives the strength at one life and no S-N curve, so "
            f"it has no {wanted}. Add tests at higher stresses, and fit them all with `fit`."
        )


def class_rows(found: Row) -> list[Row]:
    ratio = found["curve_ratio"]
    conditions = {"unit": found["stress_unit"], "load_ratio": "unknown" if ratio is None else ratio}
    conditions |= {key: found[key] for key in _CONDITIONS if found[key] is not None}
    return [row | conditions for row in found["classes"]]
