"""The plots of a P-S-N fit."""

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from bayesfatigue.data.tests import FatigueTests
from bayesfatigue.report.common import stress_label
from bayesfatigue.report.drawing import BLUE, GREEN, GREY, ORANGE, RED, SKY, logarithmic
from bayesfatigue.results.base import Margin, Result, Row, figure
from bayesfatigue.results.sn.fits import METHOD_WORDS
from bayesfatigue.results.storage import tests_from

_LOOKS = {
    "posterior": (BLUE, "-", 2.4),
    "lrcb": (ORANGE, "--", 1.5),
    "bootstrap": (GREEN, "-.", 1.5),
}


def specimens(axes: Axes, tests: FatigueTests, colour: str = "black", label: str = "") -> None:
    """Failures as dots, whose area shows a measured defect, and run-outs with an arrow."""
    sized = ~np.isnan(tests.defect_size)
    area = np.full(len(tests), 22.0 if len(tests) < 300 else 6.0)
    if sized.any():
        area[sized] = 8 + 110 * tests.defect_size[sized] / tests.defect_size[sized].max()
    kinds = (
        (tests.failed & ~sized & (tests.origin != "surface"), "o", colour, "failure"),
        (tests.failed & (tests.origin == "surface"), "s", colour, "surface failure"),
        (tests.failed & sized, "o", SKY, "failure, area by defect size"),
        (tests.runout, "o", "white", "run-out"),
    )
    for number, (rows, marker, face, name) in enumerate(kinds):
        if rows.any():
            axes.scatter(
                tests.cycles[rows], tests.stress[rows], area[rows], face, marker=marker, zorder=3,
                edgecolors=colour, linewidths=0.7,
                label=(None if number else label) if label else name,
            )  # fmt: skip
    stopped = np.unique(np.c_[tests.cycles, tests.stress][tests.runout], axis=0)
    if len(stopped):
        axes.quiver(
            *stopped.T, 1, 0, color=colour, units="inches", scale=5, scale_units="inches",
            width=0.009, headwidth=6, headlength=6, headaxislength=5.5,
        )  # fmt: skip


def sn_plot(axes: Axes, result: Result) -> None:
    summary, curves = result.summary, result.tree["curves"].to_dataset()
    tests, cycles = tests_from(result.tree["observed_data"]), curves["cycles"].to_numpy()
    margin, methods = Margin(summary["reliability"], summary["confidence"]), curves["method"].values
    lead = curves.sel({"method": "posterior" if "posterior" in methods else methods[0]})
    axes.plot(cycles, lead["median"], color=GREY, lw=1.2, label="median")
    axes.plot(cycles, lead["quantile"], ":", color=GREY, label=f"R{100 * margin.reliability:g}")
    for method in methods:
        colour, dashes, width = _LOOKS[method]
        strength = curves["strength"].sel({"method": method})
        axes.plot(
            cycles,
            strength,
            dashes,
            color=colour,
            lw=width,
            label=f"{margin} {METHOD_WORDS[method]}",
        )
    specimens(axes, tests)
    below = result.tree["fitted"]["below"].sel({"method": lead["method"]}).to_numpy()
    if below.any():
        marks: Row = {"color": RED, "marker": "x", "s": 70, "zorder": 4, "linewidths": 1.2}
        axes.scatter(
            tests.cycles[below], tests.stress[below], label="below the design curve", **marks
        )
    left, right = cycles[0], max(cycles[-1], tests.cycles.max() * (cycles[-1] / cycles[0]) ** 0.05)
    shade: Row = {"color": "#f0f0f0", "zorder": 0, "lw": 0}
    axes.axvspan(left, tests.cycles.min(), label="extrapolated", **shade)
    axes.axvspan(tests.cycles.max(), right, **shade)
    shown = np.r_[tests.stress, curves["strength"].values.ravel(), lead["median"]]
    low, high = (
        max(np.nanmin(shown), tests.stress.min() / 3),
        min(np.nanmax(shown), tests.stress.max() * 3),
    )
    room = (high / low) ** 0.05
    axes.set(
        xlim=(left, right),
        ylim=(low / room, high * room),
        xlabel="Cycles",
        ylabel=stress_label(summary),
    )
    logarithmic(axes.xaxis)
    logarithmic(axes.yaxis)


def gumbel_plot(axes: Axes, result: Result) -> None:
    plot = result.tree["gumbel"]
    fitted = {row["name"]: row for row in result.summary["parameters"]}
    location, scale = fitted["gumbel_location"], fitted["gumbel_scale"]
    reduced = np.array([plot["reduced"].min() - 0.2, plot["reduced"].max() + 0.5])
    line = location["maximum_likelihood"] + scale["maximum_likelihood"] * reduced
    axes.plot(plot["size"], plot["reduced"], "o", color="black", ms=4, label="measured")
    axes.plot(line, reduced, "--", color=ORANGE, label="fit to the measured sizes")
    if location["posterior"]:
        # The posterior's law is truncated at zero, which bends its line at the small sizes.
        middle, width = location["posterior"]["q50"], scale["posterior"]["q50"]
        sizes = np.linspace(max(line[0], 0.02 * width), line[1], 60)
        lost = np.exp(-np.exp(middle / width))
        share = (np.exp(-np.exp((middle - sizes) / width)) - lost) / (1 - lost)
        axes.plot(
            sizes,
            -np.log(-np.log(np.clip(share, 1e-9, 1 - 1e-12))),
            color=BLUE,
            label="posterior, all specimens",
        )
    axes.set(xlabel="Defect size √area, µm", ylabel="Reduced variate", ylim=reduced, xlim=(0, None))


def size_plot(axes: Axes, result: Result) -> None:
    summary, curves = result.summary, result.tree["size_curves"]
    margin = Margin(summary["reliability"], summary["confidence"])
    axes.plot(curves["size"], curves["median"], color=GREY, label="median")
    axes.plot(
        curves["size"], curves["quantile"], ":", color=GREY, label=f"R{100 * margin.reliability:g}"
    )
    if "strength" in curves:
        axes.plot(
            curves["size"], curves["strength"], color=BLUE, lw=2.2, label=f"{margin} posterior"
        )
    measured = result.tree["observed_data"]["defect_size"].dropna("test")
    axes.plot(
        measured,
        0 * measured + 0.03,
        "|",
        color="black",
        transform=axes.get_xaxis_transform(),
        label="measured sizes",
    )
    axes.set(xlabel="Defect size √area, µm", ylabel=stress_label(summary))
    axes.set_xlim(*curves["size"].to_numpy()[[0, -1]])
    logarithmic(axes.xaxis)


def residual_plot(axes: Axes, result: Result) -> None:
    tests = tests_from(result.tree["observed_data"])
    residuals = np.clip(result.tree["fitted"]["residual"].to_numpy(), -4, 4)
    axes.axhspan(-1.96, 1.96, color=SKY, alpha=0.15, lw=0, label="95 % expected")
    axes.plot(
        tests.stress[tests.failed],
        residuals[tests.failed],
        "o",
        color="black",
        ms=4,
        label="failure",
    )
    if tests.runout.any():
        stopped = tests.stress[tests.runout], residuals[tests.runout]
        axes.plot(*stopped, "^", color="black", mfc="white", ms=5, label="run-out: at least")
    axes.set(xlabel=stress_label(result.summary), ylabel="Normal score of the life")


def checks_plot(axes: Axes, checks: xr.Dataset) -> None:
    simulated, rows = checks["simulated"].to_numpy(), np.arange(checks.sizes["statistic"])
    centre, width = simulated.mean(1), np.maximum(simulated.std(1), 1e-9)
    low, left, right, high = (
        np.quantile(simulated, [0.01, 0.25, 0.75, 0.99], axis=1) - centre
    ) / width
    axes.hlines(rows, low, high, color=SKY, lw=2, label="simulated: 98 % and half")
    axes.hlines(rows, left, right, color=SKY, lw=8)
    seen = np.clip((checks["observed"].to_numpy() - centre) / width, -6, 6)
    axes.plot(seen, rows, "o", color="black", label="the tests")
    names = [
        f"{name.split(' of the ')[-1].replace('number of ', '')}\np = {figure(p, 2)}"
        for name, p in zip(checks["statistic"].values, checks["p_value"].values, strict=True)
    ]
    axes.set_yticks(rows, names)
    axes.set(xlabel="Standard deviations from the simulated mean", ylim=(len(rows) - 0.5, -0.5))
