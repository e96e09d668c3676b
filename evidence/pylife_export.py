"""Is pyLife's life from the design export safe, and how much does it give away?

python -m evidence.pylife_export [FILE[:LAW] | RESULT.nc]...

Without arguments it fits the examples below, and the real campaigns in the folder that
BAYESFATIGUE_OUTSIDE_DATA names. Each figure is pyLife's life over ours, with a damage sum of 1.
"""

import os
import sys
import warnings
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
import pylife.materiallaws  # noqa: F401  (it gives a Series the accessor `woehler`)

import bayesfatigue as bf
from bayesfatigue.results.result import Result
from bayesfatigue.sn.conditions import Case

MODELS = Path(__file__).parents[1] / "models"
EXAMPLES = ("h13/tests.csv:auto", "h13/tests.csv:linear", "h13/tests.csv:duplex")
OUTSIDE = (
    "pylife_marked.csv:auto", "pylife_marked.csv:limit", "pylife_marked.csv:random_limit",
    "steel_wire.csv:auto", "steel_wire.csv:limit", "concrete.csv:linear", "aluminium_6061.csv:auto",
)  # fmt: skip
# pyLife's rule and ours. Only `original` is unfair against "curve", where the law has a limit.
PAIRS = (
    ("miner_original", "original"), ("miner_elementary", "elementary"),
    ("miner_haibach", "haibach"), ("miner_haibach", "curve"), ("miner_elementary", "curve"),
    (None, "curve"),
)  # fmt: skip


def spectra(top: float, low: float, curve: pd.Series) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Four of the usual shapes down to 5 % of their peak, then blocks that share the damage."""
    for peak in (top, low):
        for shape, size in ((1, 1e8), (2, 1e6)):
            share = np.linspace(1, 0.05, 20)
            yield peak * share, np.diff(size ** (1 - share**shape), prepend=0)
    rng = np.random.default_rng(0)
    for count in (1, 1, 2, 2, 4, 8):
        stress = np.r_[top, top * (0.11 * low / top) ** rng.random(count)]
        cycles = curve.woehler.cycles(stress) * rng.dirichlet(np.full(count + 1, 0.5))
        yield stress, np.minimum(cycles / cycles[0], 1e14)


def measured(result: Result) -> str:
    strengths, curve = result._record.strengths, result.to_pylife(reliability=0.9)
    case = strengths.one_case(Case())
    support, named = strengths.support(case), {"method": case["method"]}
    top = support.stresses[1]
    low = result.design_curve(cycles=support.lives[1], **named).min().item()
    rules = {rule: getattr(curve.woehler, rule)() if rule else curve.woehler for rule, _ in PAIRS}
    ratios: dict[tuple[str | None, str], list[float]] = {pair: [] for pair in PAIRS}
    for stress, cycles in spectra(top, low, curve):
        table = pd.DataFrame({"amplitude [MPa]": stress, "cycles": cycles})
        ours = {
            rule: result.service_life(spectrum=table, damage_sum=1, rule=rule).design
            for rule in {rule for _, rule in PAIRS}
        }
        for theirs, rule in PAIRS:
            if np.isfinite(ours[rule]):
                damage = np.sum(cycles / rules[theirs].cycles(stress))
                ratios[theirs, rule].append(1 / damage / ours[rule])
    stress = np.geomspace(0.11 * low, top, 150)
    lives = result.life(stress, **named).values.ravel()
    constant = rules["miner_original"].cycles(stress)[lives < np.inf] / lives[lives < np.inf]
    within = constant[stress[lives < np.inf] >= low]
    design = result.design_curve(cycles=(cycles := np.geomspace(*support.lives, 20)), **named)
    strength = curve.woehler.load(cycles) / design.values.ravel()
    exported = ratios[None, "curve"][:4]
    return (
        f"highest under a spectrum {max(map(max, ratios.values())):.2f}, at constant amplitude "
        f"{constant.max():.2f}; as exported, median {np.median(exported):.2f} and lowest "
        f"{min(exported):.2g} under the usual ones, median {np.median(within):.2f} "
        f"within the tests; strength {strength.min():.2f} to {strength.max():.2f}"
    )


def result_of(name: str) -> Result:
    if name.endswith(".nc"):
        return bf.load(name)
    path, _, law = name.partition(":")
    model = bf.SNModel(bf.read_tests(path, stress="amplitude"), law or "auto")
    return model.fit(methods=["posterior"], chains=1, draws=400, cycles=[1e6])


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    names = [str(MODELS / name) for name in EXAMPLES]
    if folder := os.environ.get("BAYESFATIGUE_OUTSIDE_DATA"):
        names += [str(Path(folder, name)) for name in OUTSIDE]
    for name in sys.argv[1:] or names:
        print(f"{Path(*Path(name).parts[-2:])}: {measured(result_of(name))}", flush=True)
