"""What a check has to say. Code and tests look at the code, and only people at the text."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

Severity = Literal["note", "warning"]


@dataclass(frozen=True)
class Finding:
    """A note says how something was understood. A warning says that the answer may be wrong."""

    code: str
    severity: Severity
    text: str


def note(code: str, text: str) -> Finding:
    return Finding(code, "note", text)


def warning(code: str, text: str) -> Finding:
    return Finding(code, "warning", text)


def texts(findings: Iterable[Finding], severity: Severity) -> list[str]:
    return [finding.text for finding in findings if finding.severity == severity]


def of_texts(code: str, notes: Iterable[str], warnings: Iterable[str]) -> tuple[Finding, ...]:
    """Findings of which only the texts are known."""
    return (*(note(code, text) for text in notes), *(warning(code, text) for text in warnings))


class WithFindings:
    """A record whose findings can also be had as plain texts."""

    findings: tuple[Finding, ...]

    @property
    def notes(self) -> tuple[str, ...]:
        return tuple(texts(self.findings, "note"))

    @property
    def warnings(self) -> tuple[str, ...]:
        return tuple(texts(self.findings, "warning"))
