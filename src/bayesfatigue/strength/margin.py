"""The reliability and the confidence that a design value is stated for."""

from dataclasses import dataclass

from bayesfatigue.errors import InputError
from bayesfatigue.figures import in_percent
from bayesfatigue.findings import Finding, warning


@dataclass(frozen=True)
class Margin:
    """The share of parts that is to survive, and the confidence in that."""

    reliability: float = 0.9
    confidence: float = 0.9

    def __post_init__(self) -> None:
        for key, value in vars(self).items():
            if not 0 < value < 1:
                hint = f"{value / 100:g} for {value:g} %" if 1 < value < 100 else "0.9 for 90 %"
                raise InputError(f"{key}: {value:g} is not between 0 and 1. Write {hint}.")

    def __str__(self) -> str:
        return f"R{in_percent(self.reliability)}C{in_percent(self.confidence)}"

    def but(self, reliability: float | None, confidence: float | None) -> "Margin":
        """With each level that is given."""
        return Margin(
            self.reliability if reliability is None else reliability,
            self.confidence if confidence is None else confidence,
        )

    def findings(self) -> list[Finding]:
        found = []
        if max(self.reliability, self.confidence) > 0.95:
            text = (
                f"{self} goes above 95 %. So far into the tail the answer follows from the assumed "
                "distribution, which a campaign of usual size cannot check."
            )
            found.append(warning("far_tail", text))
        if min(self.reliability, self.confidence) < 0.5:
            text = (
                f"{self} lies on the unsafe side of the median. Reliability is the share of parts "
                "that survive: write 0.9, not 0.1, for a failure probability of 10 %."
            )
            found.append(warning("unsafe_margin", text))
        return found
