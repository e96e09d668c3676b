"""What is weak about a fit, in words."""

import numpy as np
import xarray as xr
from scipy import special

from bayesfatigue.bayes.sensitivity import LEANING
from bayesfatigue.data.specimens import FatigueTests
from bayesfatigue.results.base import figure, named_lives, quantity
from bayesfatigue.results.sn.fits import METHOD_WORDS, Fits
from bayesfatigue.sn import defects

_UNLIKELY = 0.01


def name_of(tests: FatigueTests, row: int) -> str:
    name = f"specimen {tests.specimen[row]}" if tests.specimen[row] else f"test {row + 1}"
    return f"{name} ({quantity(tests.stress[row], tests.unit)}, {figure(tests.cycles[row])} cycles)"


def of_campaign(fits: Fits) -> list[str]:
    tests, family = fits.model.tests, fits.model.family
    levelled = family.levelled(tests)
    failures = levelled.take(tests.failed)
    stress, lives, found = np.log(failures.stress), np.log(failures.cycles), []
    if len(failures) < 6:
        found.append(
            f"Only {len(failures)} specimens failed, so the slope and the scatter are barely "
            "known. Add tests at stresses high enough to fail."
        )
    if "slope" in fits.model.priors.fixed:
        pass
    elif np.ptp(stress) == 0:
        found.append(
            "All failures are at one stress level, so the slope rests on the run-outs and the "
            "prior. Use the curve only near that level, and add tests at higher stresses."
        )
    elif not falls_clearly(stress, lives):
        found.append(
            "The failures alone do not show life falling as stress rises, as happens in a "
            "staircase without finite-life tests. The slope is poorly known: use the curve only "
            "near the tested stresses, and add tests at higher ones."
        )
    if tests.runout.mean() >= 0.75:
        found.append(
            f"{tests.runout.sum()} of {len(tests)} tests ran out. The median and the scatter then "
            "follow from the assumed distribution more than from the tests. Add tests at higher "
            "stresses."
        )
    tied, counts = np.unique(failures.cycles, return_counts=True)
    if counts[counts > 1].sum() >= max(len(failures) / 2, 3) or counts.max() >= max(
        len(failures) / 5, 4
    ):
        found.append(
            f"Many failures have tied lives ({counts.max()} at {figure(tied[counts.argmax()])} "
            "cycles). Rounded lives understate the scatter, and unmarked run-outs distort the "
            "curve: check the table."
        )
    if fits.model.fatigue_limit and not tests.runout.any():
        found.append(
            f"The law '{family.law.name}' has a fatigue limit, but no test ran out, so nothing "
            "shows directly that there is one. Do not rely on the curve's flat part."
        )
    return _outlier(levelled, tests) + found + of_part(fits)


def of_defects(fits: Fits, groups: dict[str, xr.Dataset]) -> list[str]:
    found = []
    # Beside a limit that depends on the defect, the line's own exponent may have either sign.
    if not fits.model.fatigue_limit and fits.typical.get("defect_exponent", 0) < 0:
        found.append("In these tests larger defects go with longer lives. Check the defect sizes.")
    if "gumbel" in groups and not groups["gumbel"].attrs["fits"]:
        found.append(
            "The Gumbel law fits the defect sizes badly, as when kinds of defect are mixed. Prefer "
            "a curve for a given defect size to the marginal one, or fit each kind alone."
        )
    return found


def of_part(fits: Fits, size: float | None = None) -> list[str]:
    """Of the defect that a curve refers to: this size, or else the part's."""
    size, volume = size or fits.part.defect_size, fits.part.component_volume
    if size:
        words = f"The defect size of {size:g} µm"
    elif volume and volume < np.nanmin(fits.model.tests.volume) / 10:
        return [
            f"A component of {volume:g} mm³ is far smaller than any specimen, so its median "
            "defect, and the strength that it gains, are extrapolated."
        ]
    elif volume:
        size = float(defects.quantile(fits.typical, 0.5, fits.question(None).volume))
        words = f"The median defect of a {volume:g} mm³ component, {figure(size)} µm,"
    else:
        return []
    low, high = np.nanmin(fits.model.tests.defect_size), np.nanmax(fits.model.tests.defect_size)
    text = f"{words} is outside the measured sizes, {low:g} to {high:g} µm: extrapolated."
    return [] if low <= size <= high else [text]


def falls_clearly(stress: np.ndarray, lives: np.ndarray) -> bool:
    if np.ptp(lives) == 0:
        return False
    r = np.clip(np.corrcoef(stress, lives)[0, 1], -1 + 1e-12, 1 - 1e-12)
    degrees = len(stress) - 2
    return special.stdtr(degrees, r * np.sqrt(degrees / (1 - r**2))) < 0.025


def _outlier(levelled: FatigueTests, tests: FatigueTests) -> list[str]:
    """One stray life inflates the scatter and so hides itself; judge it by the others alone."""
    rows = np.flatnonzero(tests.failed)
    stress, lives = np.log(levelled.stress[rows]), np.log(tests.cycles[rows])
    terms = min(len(np.unique(stress)), 3 if len(rows) > 15 else 2)
    if (degrees := len(rows) - terms - 1) < 2:
        return []
    basis = np.linalg.qr(np.vander(stress - stress.mean(), terms))[0]
    left, freedom = lives - basis @ (basis.T @ lives), np.maximum(1 - (basis**2).sum(1), 1e-6)
    others = np.maximum(left @ left - left**2 / freedom, 1e-12) / degrees
    scores = left / np.sqrt(others * freedom)
    worst = int(np.abs(scores).argmax())
    if 2 * len(rows) * special.stdtr(degrees, -abs(scores[worst])) > _UNLIKELY:
        return []
    return [
        f"An outlier: {name_of(tests, rows[worst])} failed far "
        f"{'later' if scores[worst] > 0 else 'earlier'} than the others suggest, and may pull the "
        "slope and the scatter. Check it; it may have failed by another mechanism."
    ]


def of_estimate(fits: Fits) -> list[str]:
    estimate, found = fits.estimate, []
    rest = set(estimate.at_bound)
    for mean, scatter in fits.model.family.law.thresholds:
        if mean in rest:
            found.append(f"The tests show no sign of a {mean}; at best they bound it.")
        elif scatter in rest and estimate.values[scatter] < 0.01:
            found.append(
                f"At the maximum likelihood the scatter of the {mean} collapses to zero, since no "
                f"tests overlap there. Of the equally likely values the lowest is taken, "
                f"{quantity(estimate.values[mean], fits.model.tests.unit)}. The classical curves "
                "near it are too sharp; the posterior keeps the uncertainty."
            )
        else:
            continue
        rest -= {mean, scatter}
    if rest:
        found.append(
            f"The maximum likelihood lies at the bound of {', '.join(sorted(rest))}, which the "
            "tests do not determine. Do not trust the LRCB or the bootstrap here."
        )
    if (replicates := fits.replicates) and replicates.failed:
        outcome = "are left out" if replicates.usable else "leave it without a curve"
        found.append(
            f"{replicates.failed} of the bootstrap's {replicates.count} replicates could not be "
            f"fitted, for too few failures or no maximum, and {outcome}."
        )
    return found


def _anywhere(marks: xr.DataArray) -> np.ndarray:
    """The lives at which any curve is marked."""
    return marks["cycles"].values[marks.values.reshape(-1, marks.sizes["cycles"]).any(0)]


def of_design(design: xr.Dataset) -> list[str]:
    """Of the curves at the lives that were asked for."""
    found = []
    if (outside := _anywhere(design["extrapolated"])).size:
        some = " of a group or a load ratio" * (design["extrapolated"].ndim > 1)
        found.append(
            f"Extrapolated beyond the tested lives{some}: {named_lives(outside)}. No test shows "
            "how that curve runs there; design within the tested lives, or add tests."
        )
    if (leaning := _anywhere(design["rests_on_prior"])).size:
        shift = np.nan_to_num(np.abs(design["prior_shift"])).max()
        size = f"up to about {100 * shift:.0f}" if shift > 1.5 * LEANING else f"{100 * LEANING:g}"
        found.append(
            f"At {named_lives(leaning)} the posterior design strength rests partly on the prior: "
            f"another reasonable prior could move it by {size} %{' or more' * size.isdigit()}. "
            "Tests near there would settle it."
        )
    for method in design["method"].to_numpy():
        curve = design.sel({"method": method})
        # A classical method has no curve at all for some groups and ratios, which a note says.
        tried = curve["quantile"].notnull().any("cycles") | (method == "posterior")
        if (loose := _anywhere(~(curve["strength"] > 0.2 * curve["quantile"]) & tried)).size:
            found.append(
                f"By the {METHOD_WORDS[method]}, the tests give no useful lower bound at "
                f"{named_lives(loose)}. Add tests near these lives."
            )
    return found


def of_law(fits: Fits, groups: dict[str, xr.Dataset], better: str | None) -> list[str]:
    """`better` is a law that beats the fitted one, or beats a line if none was named."""
    law, checks = fits.model.family.law, groups.get("checks")
    better = better if law.has_classical_fits and better != law.name else None
    unlikely = checks["statistic"][checks["p_value"] < _UNLIKELY] if checks else ()
    missed = " or ".join(statistic.item() for statistic in unlikely)
    if not (better or missed):
        return []
    signs = f" It does not reproduce the tests' {missed}." if missed else ""
    remedy = "Check whether the table mixes series, or holds run-outs that are not marked."
    if better:
        remedy = f"The law '{better}' explains the lives clearly better: try it, or name no law."
    elif law.has_classical_fits:
        remedy = (
            "No other law does clearly better: try the law 'flexible' or the other life "
            "distribution, and check whether the table mixes series."
        )
    return [f"The law '{law.name}' fits these tests badly.{signs} {remedy}"]
