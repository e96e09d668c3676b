"""The parts that every result's report has."""

from collections.abc import Sequence

from bayesfatigue.bayes.diagnostics import LEAST_EFFECTIVE_DRAWS, MOST_R_HAT
from bayesfatigue.bayes.sensitivity import LEANING
from bayesfatigue.report.page import Page, Section, Table
from bayesfatigue.results.base import MEASURE_WORDS, Result, Row, figure

SENSITIVITY = (
    "Prior sensitivity is found by power-scaling: it is how far the value moves when the prior "
    f"gets twice the weight. Beyond {100 * LEANING:g}\u00a0% a design value is marked as resting "
    "partly on the prior."
)


def result_page(result: Result, sections: Sequence[Section]) -> Page:
    summary = result.summary
    versions = ", ".join(f"{name} {version}" for name, version in summary["versions"].items())
    return Page(
        summary["title"],
        result.answer(),
        [*sections, Section("What was understood", summary["notes"]), _sampler(summary)],
        result.warnings,
        "" if result.converged else "The sampler did not converge. Do not design to these numbers.",
        f"Seed {summary['seed']}. {versions}. This report claims compliance with no standard.",
    )


def _sampler(summary: Row) -> Section:
    if not summary["diagnostics"]:
        return Section("Priors and diagnostics", [])
    checks = [
        [d["model"], figure(d["r_hat"], 4), figure(d["effective_draws"]), d["divergences"]]
        for d in summary["diagnostics"]
    ]
    caption = (
        f"{summary['sampling']['chains']} chains of {summary['sampling']['draws']} draws. Wanted: "
        f"R-hat below {MOST_R_HAT}, {LEAST_EFFECTIVE_DRAWS} effective draws and no divergence."
    )
    priors = [list(row.values()) for row in summary["priors"]]
    return Section(
        "Priors and diagnostics",
        [
            Table(["Parameter", "Prior", "Meaning"], priors),
            Table(
                ["Model", "Largest R-hat", "Fewest effective draws", "Divergences"], checks, caption
            ),
        ],
    )


def stress_label(summary: Row) -> str:
    word = MEASURE_WORDS[summary["stress"]]
    label = word if "stress" in word else f"stress {word}"
    if summary.get("loading") == "torsion":
        label = label.replace("stress", "shear stress")
    return f"{label.capitalize()}, MPa"


def interval(spread: Row | None) -> str:
    """The median with its 90 % interval."""
    if not spread:
        return "–"
    return f"{figure(spread['q50'])} ({figure(spread['q05'])}\u00a0to\u00a0{figure(spread['q95'])})"


def percent(share: float | None, digits: int = 0, sign: str = "") -> str:
    return "–" if share is None else f"{100 * share:{sign}z.{digits}f}\u00a0%"
