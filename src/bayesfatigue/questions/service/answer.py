"""What `result.service_life` returns."""

from dataclasses import dataclass

import pandas as pd

from bayesfatigue.figures import Row
from bayesfatigue.findings import Finding
from bayesfatigue.questions.service import wording
from bayesfatigue.storage.files import strict
from bayesfatigue.storage.record import finding_keys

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
    findings: list[Finding]

    @classmethod
    def of(cls, found: Row, findings: list[Finding]) -> "ServiceLife":
        summary = strict(found | finding_keys(findings))
        rest = ("unit", "failure_probability", "load_factor", "warnings")
        lives = float(found["median"]), float(found["design"])
        return cls(
            *lives, **{key: summary[key] for key in rest}, summary=summary, findings=findings
        )

    def answer(self) -> list[str]:
        """The answer in a few sentences, the main one first."""
        return wording.answer(self.summary)

    def to_dataframe(self) -> pd.DataFrame:
        """The cycles and the share of the damage in each class of stress."""
        return pd.DataFrame(class_rows(self.summary))

    def __repr__(self) -> str:
        return "\n".join([*self.answer(), *(f"Warning: {text}" for text in self.warnings)])


def class_rows(found: Row) -> list[Row]:
    ratio = found["curve_ratio"]
    conditions = {"unit": found["stress_unit"], "load_ratio": "unknown" if ratio is None else ratio}
    conditions |= {key: found[key] for key in _CONDITIONS if found[key] is not None}
    return [row | conditions for row in found["classes"]]
