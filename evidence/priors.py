"""The evidence for the warnings about priors: python -m evidence.priors STUDY...

`given`, `slope` and `unusual` are simulated. `default` reads the folder BAYESFATIGUE_OUTSIDE_DATA.
Only the seeds, truths and families of `--tuning` may be looked at while a threshold is chosen.
"""

import argparse
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from itertools import product

import numpy as np
import pandas as pd

import bayesfatigue as bf
from bayesfatigue.bayes.sampling import Sampling
from bayesfatigue.data.specimens import FatigueTests
from bayesfatigue.fitting import sn_details, staircase
from bayesfatigue.fitting.choices import sampling_for
from bayesfatigue.fitting.curves import design_curves, design_strength
from bayesfatigue.fitting.learned import outside_population
from bayesfatigue.options import FitOptions
from bayesfatigue.sn.staircase import up_and_down
from bayesfatigue.strength.evaluation import Evaluation
from bayesfatigue.strength.fitted import Fit
from bayesfatigue.strength.margin import Margin
from evidence import truths
from evidence.default_law import archive

MOVED, UNMOVED = 0.05, 0.02
WIDTHS = {"fixed": 0.0, "tight": 0.03, "moderate": 0.2}  # log-sd, for a scatter or a slope


@dataclass(frozen=True)
class Setting:
    tests: Callable[[np.random.Generator], FatigueTests]
    options: dict
    cycles: float | None
    # By parameter: the true value, and the factor by which a wrong prior misses it.
    wrong: dict[str, tuple[float, float]] = field(default_factory=dict)
    draws: int = 750  # in each of two chains, which is under half of a default fit's


def settings(tuning: bool) -> dict[str, Setting]:
    slope, scatter, spread, walker = (5, 0.35, 0.04, 0.5) if tuning else (6, 0.45, 0.05, 0.6)
    line = truths.Truth(truths.line(slope, scatter), (220, 420))
    knee = truths.Truth(truths.knee(slope, scatter, 250, spread), (235, 420))

    def walk(rng: np.random.Generator) -> FatigueTests:
        return up_and_down(300 * np.exp(spread * rng.standard_normal(15)), 300, 300 * spread)

    def at_two_ratios(rng: np.random.Generator) -> FatigueTests:
        tests, ratio = line.tests(12, rng), np.repeat([-1.0, 0.1], 6)
        return replace(tests, ratio=ratio, stress=tests.stress * ((1 - ratio) / 2) ** (1 - walker))

    def in_groups(rng: np.random.Generator) -> FatigueTests:
        tests, weaker = line.tests(12, rng), np.arange(12) >= 6
        group = np.where(weaker, "B", "A")
        return replace(tests, group=group, grouped_by="batch", stress=tests.stress * 0.9**weaker)

    def twelve(truth: truths.Truth) -> Callable[[np.random.Generator], FatigueTests]:
        return lambda rng: truth.tests(12, rng)

    of_a_line = {"life_scatter": (scatter, 2.5), "slope": (slope, 1.6), "life": (5e5, 2.0)}
    of_a_staircase = {"strength_scatter": (spread, 3.0), "strength": (300, 1.1)}
    of_ratios = {"walker_exponent": (walker, 1.4)}
    return {
        "linear": Setting(twelve(line), {"law": "linear"}, 1e6, of_a_line),
        "flexible": Setting(twelve(line), {"law": "flexible"}, 1e6, of_a_line),
        "limit": Setting(twelve(knee), {"law": "limit"}, 1e7, {"limit_scatter": (spread, 3.0)}),
        "staircase": Setting(walk, {}, None, of_a_staircase, draws=2000),
        "ratios": Setting(at_two_ratios, {"law": "linear"}, 1e6, of_ratios),
        "groups": Setting(in_groups, {"law": "linear"}, 1e6, {"life_scatter": (scatter, 2.5)}),
    }


def reference(tests: FatigueTests, setting: Setting, priors: dict, seed: int) -> np.ndarray:
    """Each case's design strength from a longer run of its own, which passes through no check."""
    model = bf.SNModel(tests, priors=priors, **setting.options)._model
    fit = Fit(model)
    fit.run_posterior(Sampling(10_000 + seed, 2 * setting.draws, 2, quiet=True))
    cycles = np.array([setting.cycles or np.nan])
    cases = Evaluation(fit).design_cases
    return np.exp([design_strength(fit.strength(case), Margin(), cycles) for case in cases])


def priors_of(wrong: dict[str, tuple[float, float]]) -> Iterator[tuple[str, str, int, object]]:
    """Too low (-1), right (0) and too high (1). A width is scaled to the parameter's miss."""
    for (name, (true, factor)), width, way in product(wrong.items(), WIDTHS, (-1, 0, 1)):
        median, log_sd = float(true * factor**way), WIDTHS[width] * np.log(factor) / np.log(2.5)
        prior = {"distribution": "lognormal", "median": median, "log_sd": float(log_sd)}
        yield name, width, way, prior if log_sd else median


def codes(result) -> set[str]:
    return {one.code for one in result.findings if one.severity == "warning"}


def trials(kind: str, setting: Setting, seed: int, fixed_slopes: bool) -> Iterator[dict]:
    tests = setting.tests(np.random.default_rng([seed, *kind.encode()]))
    default, cycles = reference(tests, setting, {}, seed), setting.cycles and [setting.cycles]
    wrong, run = dict(setting.wrong), {"draws": setting.draws, "chains": 2}
    if "life" in wrong:  # which is given at 300 MPa, and wanted at the model's reference stress
        at = bf.SNModel(tests, **setting.options)._model.family.anchors["reference_stress"]
        wrong["life"] = (wrong["life"][0] * (at / 300) ** -wrong["slope"][0], wrong["life"][1])
    for name, width, way, prior in priors_of(wrong):
        if (name == "slope" and width == "fixed") != fixed_slopes:
            continue
        model = bf.SNModel(tests, priors={name: prior}, **setting.options)
        found = codes(model.fit(seed, methods=["posterior"], cycles=cycles, **run))
        shifts = reference(tests, setting, {name: prior}, seed + 500) / default - 1
        yield {
            "kind": kind, "name": name, "width": width, "right": way == 0,
            "shift": shifts.flat[np.abs(shifts).argmax()], "warned": "rests_on_prior" in found,
            "conflict": bool(found & {"prior_conflict", "slope_rejected"}),
        }  # fmt: skip


def shares(table: pd.DataFrame, by: str, columns: list[str]) -> str:
    counts = table.groupby(by)[columns].sum().assign(of=table.groupby(by).size())
    return pd.concat([counts, counts.sum().to_frame("all").T]).to_string()


def shown(row: dict) -> dict:
    print(*row.values(), flush=True)
    return row


def compared(options: argparse.Namespace, repeats: dict[str, int], fixed_slopes: bool) -> None:
    first, each = 0 if options.tuning else 100, settings(options.tuning)
    rows = (
        row
        for kind, count in repeats.items()
        if kind in (options.kinds or repeats)
        for seed in range(first, first + count * options.repeats)
        for row in trials(kind, each[kind], seed, fixed_slopes)
    )
    table = pd.DataFrame(map(shown, rows) if options.each else rows)
    size, columns = table["shift"].abs(), ["warned", "conflict"]
    table["way"] = np.where(table["shift"] > 0, "raised", "lowered")
    for by in ("kind", "name", "width", "way"):
        print(f"Moved by {MOVED:.0%} or more:", shares(table[size >= MOVED], by, columns), sep="\n")
    print(
        f"Moved by under {UNMOVED:.0%}:", shares(table[size < UNMOVED], "kind", columns), sep="\n"
    )
    print("Centred on the truth:", shares(table[table["right"]], "width", columns), sep="\n")
    print("Missed:", table[(size >= MOVED) & ~table["warned"]].to_string(), sep="\n")


def given(options: argparse.Namespace) -> None:
    repeats = {"linear": 2, "flexible": 1, "limit": 1, "staircase": 1, "ratios": 2, "groups": 1}
    compared(options, repeats, fixed_slopes=False)


def slope(options: argparse.Namespace) -> None:
    """A fixed slope is not compared with a free one. Its conflict is `slope_rejected`."""
    compared(options, {"linear": 6}, fixed_slopes=True)


def default_fit(tests: FatigueTests, seed: int) -> dict:
    """The default table spans the tested lives, so its middle row is in the middle of the tests."""
    model = bf.SNModel(tests)._model
    evaluation = Evaluation(fit := Fit(model))
    fit.run_posterior(replace(sampling_for(model, FitOptions()), seed=seed, quiet=True))
    lives, _ = (staircase if evaluation.is_staircase else sn_details).lives(evaluation, None)
    design = design_curves(evaluation, lives, Margin(), quiet=True)
    marks, shifts = (design[key].values.ravel() for key in ("rests_on_prior", "prior_shift"))
    return {
        "middle": marks[len(lives) // 2],
        "any life": marks.any(),
        "outside": bool(outside_population(fit)),
        "middle > 2 %": abs(shifts[len(lives) // 2]) > 0.02,
        "any > 2 %": np.abs(shifts).max() > 0.02,
    }


def default(options: argparse.Namespace) -> None:
    rng, campaigns, rows = np.random.default_rng(0), archive(options.tuning), []
    for kind, count in {"welded": 60, "composite": 20, "metal": 20}.items():
        alike = [one for one in campaigns if one.kind == kind]
        for number in rng.permutation(len(alike))[: count * options.repeats]:
            rows.append({"kind": kind, **default_fit(alike[number].tests, int(number))})
    table, counts = pd.DataFrame(rows), pd.Series([one.kind for one in campaigns]).value_counts()
    print(shares(table, "kind", list(rows[0])[1:]))
    weighted = table.groupby("kind").mean().mul(counts / counts.sum(), axis=0).sum()
    print("Weighted by the kinds' shares of the archive:", weighted.round(3).to_dict())


UNUSUAL = {
    "usual: slope 8, scatter 0.45": truths.Truth(truths.line(8, 0.45), (240, 420)),
    "slope 1.5": truths.Truth(truths.line(1.5, 0.3), (100, 900)),
    "slope 50": truths.Truth(truths.line(50, 0.8), (288, 320)),
    "scatter 0.05": truths.Truth(truths.line(5, 0.05), (200, 450)),
    "scatter 1.5": truths.Truth(truths.line(5, 1.5), (220, 600)),
}


def unusual(options: argparse.Namespace) -> None:
    """Default fits of ten tests, whose truths lie far out in the learned priors."""
    table = pd.DataFrame(
        {"truth": name, **default_fit(truth.tests(10, np.random.default_rng([7, seed])), seed)}
        for name, truth in UNUSUAL.items()
        for seed in range(6 * options.repeats)
    )
    table["either"] = table["middle"] | table["outside"]
    print(shares(table, "truth", ["middle", "any life", "outside", "either"]))


STUDIES = {study.__name__: study for study in (given, slope, default, unusual)}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("studies", nargs="+", choices=STUDIES)
    parser.add_argument("--tuning", action="store_true", help="the truths and families for tuning")
    parser.add_argument("--repeats", type=int, default=1, help="times the campaigns")
    parser.add_argument("--each", action="store_true", help="print each simulated fit")
    parser.add_argument("--kinds", nargs="+", choices=settings(False), help="of `given`")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")
    for study in arguments.studies:
        STUDIES[study](arguments)
