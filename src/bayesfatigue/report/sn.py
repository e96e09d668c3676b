"""The report of a P-S-N fit."""

from functools import partial

import numpy as np

from bayesfatigue.report import service, sn_plots
from bayesfatigue.report.common import SENSITIVITY, interval, percent, result_page, stress_label
from bayesfatigue.report.drawing import picture
from bayesfatigue.report.page import Block, Page, Section, Table
from bayesfatigue.results.base import Margin, Result, figure
from bayesfatigue.results.sn.fits import METHOD_WORDS
from bayesfatigue.results.sn.weaknesses import name_of
from bayesfatigue.results.storage import tests_from

_MOST_ROWS = 300  # of a list of specimens; the CSV has them all
_OPEN_LIMIT = "So is one that depends on a fatigue limit which the tests bound only from above."


def page(result: Result) -> Page:
    sections = [_curves, service.section, _below, _defects, _fit, _tests]
    return result_page(result, [section(result) for section in sections])


def _curves(result: Result) -> Section:
    summary, methods = result.summary, list(result.summary["failures_below"])
    margin, rows = Margin(summary["reliability"], summary["confidence"]), []
    for first in range(0, len(summary["design"]), len(methods)):
        each = {row["method"]: row for row in summary["design"][first : first + len(methods)]}
        lead = each.get("posterior", each[methods[0]])
        marks = ["extrapolated"] * lead["extrapolated"] + ["prior"] * lead["rests_on_prior"]
        strengths = [lead["median"], lead["quantile"], *(row["strength"] for row in each.values())]
        shift = percent(lead["prior_shift"], 1, "+")
        rows.append([figure(lead["cycles"]), *map(figure, strengths), shift, ", ".join(marks)])
    header = ["Cycles", "Median", f"R{100 * margin.reliability:g}"]
    header += [*(f"{margin} {METHOD_WORDS[m]}" for m in methods), "Prior sensitivity", "Marks"]
    basis = "posterior medians" if "posterior" in methods else "at the maximum likelihood"
    caption = (
        f"The law '{summary['law']}' with {summary['life']} life, fitted to "
        f"{summary['data']['failures']} failures and {summary['data']['runouts']} run-outs. "
        f"The median and the quantile are {basis}."
    )
    return Section(
        "Design curves",
        [
            picture(partial(sn_plots.sn_plot, result=result), caption, wide=True),
            f"{margin} is the stress that {100 * margin.reliability:g} % of parts survive, stated "
            f"with {100 * margin.confidence:g} % confidence. The posterior keeps that promise most "
            "closely. The likelihood-ratio bound (LRCB) and the bootstrap of Tridello et al. 2023 "
            "are optimistic on small samples: with twelve tests, their 90 % bounds hold about 81 % "
            "and 69 % of the time. The command 'validate coverage' measures this for a campaign.",
            Table(header, rows, f"{stress_label(summary)}. {SENSITIVITY} {_OPEN_LIMIT}"),
            "Where rare large defects govern, R90C90 may not be margin enough. Higher levels help, "
            "but above 95 % they rest on the assumed distributions more than on tests.",
        ],
    )


def _below(result: Result) -> Section:
    tests, below = tests_from(result.tree["as_read"]), result.tree["fitted"]["below"]
    rows = []
    for method, marks in zip(below["method"].to_numpy(), below.to_numpy(), strict=True):
        names = [name_of(tests, row) for row in np.flatnonzero(marks).tolist()]
        listed = "; ".join(names[:20] + ["…"] * (len(names) > 20))
        rows.append([METHOD_WORDS[method], f"{len(names)} of {tests.failed.sum()}", listed or "–"])
    text = "A few may: the curve is meant to lie below a stated share of parts, not below all."
    return Section(
        "Failures below the design curve", [text, Table(["Method", "Count", "Which"], rows)]
    )


def _defects(result: Result) -> Section:
    if "gumbel" not in result.tree:
        return Section("Defects", [])
    life = figure(result.tree["size_curves"].attrs["cycles"])
    blocks: list[Block] = [
        picture(
            partial(sn_plots.gumbel_plot, result=result),
            "Gumbel plot. Points on a line follow the law. If only failures were measured they "
            "lean to large sizes, which the posterior corrects.",
        ),
        picture(
            partial(sn_plots.size_plot, result=result),
            f"Strength at {life} cycles against the size of a part's defect.",
        ),
    ]
    if latent := result.summary["latent_defects"]:
        tests = tests_from(result.tree["as_read"])
        rows = [[name_of(tests, r["test"] - 1), interval(r["defect_size"])] for r in latent]
        caption = "Defects that were not measured: posterior median and 90 % interval."
        blocks.append(Table(["Specimen", "√area, µm"], rows[:_MOST_ROWS], caption))
    return Section("Defects", blocks)


def _fit(result: Result) -> Section:
    summary = result.summary
    blocks: list[Block] = [
        picture(
            partial(sn_plots.residual_plot, result=result),
            "Residuals at the maximum likelihood, cut at ±4. A trend or a funnel speaks against "
            "the law.",
        )
    ]
    if "checks" in result.tree:
        blocks.append(
            picture(
                partial(sn_plots.checks_plot, checks=result.tree["checks"].to_dataset()),
                "Posterior predictive checks. A dot outside its line is a feature of the tests "
                "that the law does not reproduce.",
            )
        )
    rows = [
        [row["name"], figure(row["maximum_likelihood"], 4), interval(row["posterior"])]
        for row in summary["parameters"]
    ]
    anchors = ", ".join(f"{name} {figure(value, 4)}" for name, value in summary["anchors"].items())
    caption = (
        f"Maximum log-likelihood {figure(summary['max_log_likelihood'], 5)} (density of log10 N). "
        f"Anchors: {anchors}."
    )
    if counts := summary["bootstrap"]:
        caption += f" Bootstrap: {counts['replicates']} replicates, {counts['failed']} failed."
    header = ["Parameter", "Maximum likelihood", "Posterior median (90 % interval)"]
    return Section("Does the law fit?", [*blocks, Table(header, rows, caption)])


def _tests(result: Result) -> Section:
    rows = tests_from(result.tree["as_read"]).rows()
    cells = [
        [number, *(v if isinstance(v, str) else "" if v != v else f"{v:.9g}" for v in row.values())]
        for number, row in enumerate(rows[:_MOST_ROWS], start=1)
    ]
    more = f" The first {_MOST_ROWS} of {len(rows)}." if len(rows) > _MOST_ROWS else ""
    caption = f"Stress in MPa, sizes in µm, volume in mm³.{more}"
    return Section("The tests as read", [Table(["Test", *rows[0]], cells, caption)])
