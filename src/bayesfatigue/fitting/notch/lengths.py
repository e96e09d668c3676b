"""The three distributions of a length, and what is weak about them."""

from dataclasses import asdict
from itertools import combinations

import numpy as np
from scipy import stats

from bayesfatigue.bayes.notch import SingleSource, Source
from bayesfatigue.bayes.sensitivity import prior_shift
from bayesfatigue.bayes.series import Series
from bayesfatigue.classical.monte_carlo import length_draws
from bayesfatigue.classical.skew_normal import skew_normal
from bayesfatigue.compute.draws import distribution
from bayesfatigue.figures import Row, figure
from bayesfatigue.fitting.notch.cases import JOINT, Case, Setting
from bayesfatigue.notch.curve import Curve
from bayesfatigue.notch.curves import beyond_the_range, length_warnings
from bayesfatigue.notch.specimen import Geometry

Draws = dict[str, np.ndarray]
TRIALS = 400_000  # the paper's 100,000 leave the skewness 4 % uncertain
SHARES = (np.arange(1000) + 0.5) / 1000  # at which the trials' quantiles are stored
_USUAL_LENGTHS = (0.002, 6.0)  # mm: from hardened steel to grey iron, with room to spare
_ILL_POSED = 6.0  # per cent of length for each per cent of Kf


def at_means(plain: Series, source: Source) -> float:
    ratio = source.scale * plain.strength.mean / source.series.strength.mean
    return float(source.curve.length(ratio))


def monte_carlo(setting: Setting, case: Case, rng: np.random.Generator, size: int) -> np.ndarray:
    """The papers' trials, which hold the plain bar's correction at its value for the means."""
    (source,), plain = case.sources, case.model.plain.strength
    length, other = at_means(case.model.plain, source), source.series.strength
    scale = source.scale * setting.plain_factor(case.method, max(length, 0.0))
    curve = setting.inverse_curve(setting.notched.get(case.source), case.method)
    return length_draws(
        curve, scale * plain.mean, scale * plain.sd, other.mean, other.sd, rng, size
    )


def length_row(
    setting: Setting, case: Case, draws: Draws, rng: np.random.Generator
) -> tuple[Row, Draws]:
    """The summary's entry, and the quantiles of the predictive and the Monte Carlo."""
    lengths, model = draws["length"], case.model
    row: Row = {
        "at_means": None,
        "posterior": distribution(lengths),
        "prior_shift": prior_shift(lengths, log_prior(case, draws), 0.5),
        **dict.fromkeys(("predictive", "monte_carlo", "skew_normal", "distance", "curve")),
    }
    if not isinstance(model, SingleSource):
        return row, {}
    source, plain, other = model.source, model.plain.strength, model.source.series.strength
    geometry, key = setting.notched.get(case.source), source.series.key
    length = at_means(model.plain, source)

    curve, papers = setting.curve(geometry, case.method), monte_carlo(setting, case, rng, TRIALS)
    each = {name: np.resize(values, TRIALS) for name, values in draws.items()}
    predictive = length_draws(
        source.curve, source.scale * each["plain_mean"], source.scale * each["plain_sd"],
        each[f"{key}_mean"], each[f"{key}_sd"], rng, TRIALS, source.shift(each),
    )  # fmt: skip
    trials = {"predictive": np.sort(predictive), "monte_carlo": np.sort(papers)}
    quantiles = {name: values[(SHARES * TRIALS).astype(int)] for name, values in trials.items()}
    row |= {name: _spread(values, curve) for name, values in trials.items()}
    row |= {"at_means": length, "curve": source.curve.origin}
    row["posterior"]["out_of_range"] = np.mean(~source.curve.holds(lengths))
    variations = (plain.sd / plain.mean, other.sd / other.mean)
    if closed := skew_normal(geometry, case.method, setting.loading, length, *variations):
        row["skew_normal"] = asdict(closed)
        if closed.shape is not None:
            law = stats.skewnorm(closed.shape, closed.location, closed.scale)
            row["distance"] = np.abs(law.cdf(quantiles["predictive"][::5]) - SHARES[::5]).max()
    return row, quantiles


def log_prior(case: Case, draws: Draws) -> np.ndarray:
    """A single source's length is derived, and has no prior of its own."""
    own = {name: v for name, v in draws.items() if name != "length" or case.source == JOINT}
    return case.model.priors.log_density(own)


def _spread(lengths: np.ndarray, curve: Curve) -> Row:
    centred = lengths - lengths.mean()
    return {
        **distribution(lengths),
        "skewness": np.mean(centred * centred * centred) / np.mean(centred * centred) ** 1.5,
        "out_of_range": np.mean(~curve.holds(lengths)),
    }


def curve_warnings(
    setting: Setting,
    name: str,
    geometry: Geometry,
    method: str,
    lengths: np.ndarray,
    latent: np.ndarray | None = None,
) -> list[str]:
    """Why this geometry's curve is not to be trusted at these lengths.

    The wider `latent` lengths decide which hot spots of a field are checked.
    """
    curve, middle = setting.curve(geometry, method), float(np.median(lengths))
    found = [
        *curve.notes,
        *length_warnings(geometry, curve, method, setting.loading, middle, latent),
    ]
    outside = np.mean(~curve.holds(lengths))
    if geometry.field is None and curve.holds(middle) and outside > 0.1:
        found.append(
            f"{100 * outside:.0f} % of the posterior lies outside the valid range ({curve.origin}),"
            f" where the curve is extrapolated. {beyond_the_range(geometry, curve)}"
        )
    return [f"'{name}', {method}: {text}" for text in found]


def source_warnings(setting: Setting, case: Case, row: Row, lengths: np.ndarray) -> list[str]:
    found, middle = [], row["posterior"]["q50"]
    if (geometry := setting.notched.get(case.source)) is None:
        usual = case.source == JOINT or _USUAL_LENGTHS[0] < middle < _USUAL_LENGTHS[1]
        text = (
            f"The threshold gives a length of {figure(middle)} mm, far from those of metals. Check "
            "that it is a range in MPa·√m, not in MPa·√mm, and that stresses are in MPa."
        )
        return [] if usual else [text]
    if row["at_means"] <= 0:
        found.append(
            "The measured Kf is above Kt, though within the scatter. No length fits the means, "
            "and the posterior is only an upper bound. Test a sharper notch."
        )
    elif (sensitivity := case.sources[0].curve.sensitivity(middle)) > _ILL_POSED:
        found.append(
            f"This notch fixes the length poorly: 1 % in strength moves it by {sensitivity:.0f} %. "
            "Predictions for sharper notches are less sure than they look. Test a sharper notch."
        )
    return [f"'{case.source}', {case.method}: {text}" for text in found] + curve_warnings(
        setting, case.source, geometry, case.method, lengths
    )


def disagreements(cases: list[Case], lengths: list[np.ndarray]) -> list[str]:
    found = []
    single = [(c, v) for c, v in zip(cases, lengths, strict=True) if c.source != JOINT]
    for pair in combinations(single, 2):
        (one, short), (other, long) = sorted(pair, key=lambda entry: np.median(entry[1]))
        ratio = np.median(long) / np.median(short)
        alike = (one.method, one.cycles) == (other.method, other.cycles)
        if alike and ratio > 1.3 and np.mean(long > short[::-1]) > 0.99:
            life = f" at {figure(one.cycles)} cycles" if one.cycles else ""
            found.append(
                f"The sources disagree ({one.method}{life}): '{other.source}' gives {ratio:.1f} "
                f"times the length of '{one.source}', more than their scatter explains. The joint "
                "length is a compromise; prefer the source that is most like your part."
            )
    return found
