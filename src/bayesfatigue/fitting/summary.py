"""The keys that every summary has."""

from collections.abc import Mapping
from dataclasses import asdict

from bayesfatigue.bayes.diagnostics import Diagnostics
from bayesfatigue.bayes.priors import Priors
from bayesfatigue.bayes.sampling import Sampling
from bayesfatigue.figures import Row
from bayesfatigue.findings import Finding, joined, note, warning
from bayesfatigue.storage.files import SUMMARY_FORMAT, versions
from bayesfatigue.storage.record import finding_keys

ASSUMED_MEASURE = note(
    "assumed_measure", "Nothing says what the stresses are: taken as amplitudes."
)


def convergence_findings(diagnostics: Mapping[str, Diagnostics]) -> list[Finding]:
    """`diagnostics` has an entry for each posterior, by its label."""
    return joined(
        ("Not converged", label, warning("not_converged", problem))
        for label, one in diagnostics.items()
        for problem in one.problems()
    )


def summary_head(
    kind: str,
    title: str,
    sampling: Sampling,
    priors: Priors,
    diagnostics: Mapping[str, Diagnostics],
    findings: list[Finding],
) -> Row:
    problems = convergence_findings(diagnostics)
    return {
        "format": SUMMARY_FORMAT,
        "kind": kind,
        "title": title,
        "converged": not problems,
        **finding_keys(problems + findings),
        "stress_assumed": ASSUMED_MEASURE in findings,
        "seed": sampling.seed,
        "versions": versions(),
        "sampling": {"chains": sampling.chains, "draws": sampling.draws},
        "diagnostics": [{"model": label, **asdict(d)} for label, d in diagnostics.items()],
        "priors": priors.rows(),
    }
