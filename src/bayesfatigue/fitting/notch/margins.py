"""From a posterior length to the stress to design a notch to."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from bayesfatigue.bayes.model_error import LENGTHS, even_shares
from bayesfatigue.bayes.sensitivity import prior_shift
from bayesfatigue.compute.draws import distribution
from bayesfatigue.figures import Row
from bayesfatigue.fitting.notch.cases import JOINT, THRESHOLD, Case, Part, Setting, radius_prior
from bayesfatigue.fitting.notch.lengths import Draws, log_prior
from bayesfatigue.notch.curves import elastic_kt
from bayesfatigue.strength.margin import Margin


@dataclass(frozen=True)
class Strengths:
    """For each posterior draw along the last axis: parts' strengths are normal about a median."""

    median_strength: np.ndarray  # without model error
    variation: np.ndarray  # sd over median
    model_error: np.ndarray  # ln(true / predicted strength)

    def exceeded_by(self, reliability: float | np.ndarray) -> np.ndarray:
        """The strength that this share of parts exceeds."""
        share = np.maximum(1 - special.ndtri(reliability) * self.variation, 0.0)
        return self.median_strength * np.exp(self.model_error) * share

    def design(self, margin: Margin) -> np.ndarray:
        return np.quantile(self.exceeded_by(margin.reliability), 1 - margin.confidence, axis=-1)

    def failure_probability(self, applied: float) -> np.ndarray:
        use = applied / self.median_strength * np.exp(-self.model_error)
        return special.ndtr((use - 1) / self.variation).mean(-1)


def least_kf(setting: Setting, case: Case, part: Part, lengths: np.ndarray) -> np.ndarray | float:
    """Where the length is long beside the section, the methods make a notch stronger than none.

    So its net section is held to the plain bar's strength. The section of a user's own result is
    not known.
    """
    if part.geometry.own_result is not None:
        return 0.0
    return part.geometry.unnotched_kf(setting.loading) * setting.plain_factor(case.method, lengths)


def _factors(
    setting: Setting, case: Case, part: Part, lengths: np.ndarray, shift: np.ndarray
) -> np.ndarray:
    factors = setting.curve(part.geometry, case.method).kf(lengths, shift)
    return np.maximum(factors, least_kf(setting, case, part, lengths))


def latent_lengths(case: Case, draws: Draws, rng: np.random.Generator) -> np.ndarray:
    """The material's length for each draw, allowing that the method errs on the calibrating notch.

    Given the latent strengths it has one dimension, so it is drawn from a table.
    """
    if not case.error_on_source:
        return draws["length"]
    (source,), count = case.sources, len(draws["length"])
    ratios = draws[f"{source.series.key}_mean"] / draws["plain_mean"]
    shares, shift, found = even_shares(rng, count), source.shift(draws), []
    for rows in np.array_split(np.arange(count), count // 4000 + 1):
        factors = source.curve.kf(LENGTHS, shift[rows, None] if np.ndim(shift) else shift)
        below = case.error.length_weights(np.log(ratios[rows, None] * factors)).cumsum(1)
        found.append(LENGTHS[np.argmax(below >= shares[rows, None] * below[:, -1:], axis=1)])
    return np.concatenate(found)


def part_strengths(
    setting: Setting,
    case: Case,
    part: Part,
    draws: Draws,
    latent: np.ndarray,
    rng: np.random.Generator,
) -> tuple[np.ndarray, Strengths]:
    """ln(the part's root radius / nominal), and its strengths, for each draw.

    Each length keeps the plain strength that it was computed from. What the `latent` length
    changes is the calibrating notch's part of the model error.
    """
    lengths, radius = draws["length"], radius_prior(part.geometry)
    shift = rng.standard_normal(len(lengths)) * (radius.log_sd if radius else 0.0)

    def median(at: np.ndarray) -> np.ndarray:
        plain = draws["plain_mean"] * np.maximum(setting.plain_factor(case.method, at), 0.05)
        return plain / _factors(setting, case, part, at, shift)

    keys = ["plain", *(s.series.key for s in case.sources if s.series.name != THRESHOLD)]
    variation = np.max([draws[f"{key}_sd"] / draws[f"{key}_mean"] for key in keys], axis=0)
    error = case.error.draw(rng, len(lengths)) + np.log(median(latent) / median(lengths))
    return shift, Strengths(median(lengths), variation, error)


def predict(
    setting: Setting,
    case: Case,
    part: Part,
    draws: Draws,
    latent: np.ndarray,
    rng: np.random.Generator,
) -> tuple[Row, Draws]:
    """The summary's entry, and the draws behind it."""
    lengths, margin = draws["length"], setting.margin
    shift, strengths = part_strengths(setting, case, part, draws, latent, rng)
    curve = setting.curve(part.geometry, case.method)
    factors = _factors(setting, case, part, lengths, shift)
    design, applied = float(strengths.design(margin)), part.applied
    exceeded = strengths.exceeded_by(margin.reliability)
    row = {
        "section": part.section,
        "kt": elastic_kt(part.geometry, setting.loading, setting.poisson),
        "kf": distribution(factors),
        "median_strength": distribution(strengths.median_strength),
        "design_strength": design,
        "applied": applied,
        "failure_probability": applied and strengths.failure_probability(applied),
        "safety_factor": applied and design / applied,
        "curve": curve.origin,
        "out_of_range": np.mean(~curve.holds(lengths)),
        "model_error": vars(case.error) | {"on_calibrating_notch": case.error_on_source},
        "prior_shift": prior_shift(exceeded, log_prior(case, draws), 1 - margin.confidence),
        "variance_shares": _variance_shares(case, draws, shift, strengths, margin),
    }
    return row, {"kf": factors, **vars(strengths)}


def _variance_shares(
    case: Case, draws: Draws, shift: np.ndarray, strengths: Strengths, margin: Margin
) -> dict[str, float]:
    """Of the log design quantity, by regressing it on each group's parameters.

    What the groups leave unexplained in the joint model is the sources' own model error.
    """
    groups: dict[str, list[np.ndarray]] = {
        "plain_tests": [], "notched_tests": [], "threshold": [], "root_radius": [shift]
    }  # fmt: skip
    for series in (case.model.plain, *(source.series for source in case.sources)):
        group = {"plain": "plain_tests", THRESHOLD: THRESHOLD}.get(series.name, "notched_tests")
        mean, sd = draws[f"{series.key}_mean"], draws[f"{series.key}_sd"]
        groups[group] += [np.log(mean), sd / mean, np.log(sd / mean)]
        if (radius := draws.get(f"{series.key}_root_radius")) is not None:
            groups["root_radius"].append(np.log(radius))
    columns = np.column_stack([column for group in groups.values() for column in group])
    owner = np.repeat(list(groups), [len(group) for group in groups.values()])
    exceeded = np.maximum(strengths.exceeded_by(margin.reliability), 1e-300)
    floor = np.log(strengths.median_strength / 20)  # a few draws with no strength left would rule
    target = np.maximum(np.log(exceeded) - strengths.model_error, floor)
    target, columns = target - target.mean(), columns - columns.mean(0)
    parts = columns * np.linalg.lstsq(columns, target, rcond=1e-8)[0]
    variances = {name: parts[:, owner == name].sum(1).var() for name in groups}
    unexplained = (target - parts.sum(1)).var() if case.source == JOINT and case.error.scale else 0
    variances["model_error"] = strengths.model_error.var() + unexplained
    total = sum(variances.values())
    return {name: float(value / total) if total else 0.0 for name, value in variances.items()}


def further_tests(shares: dict[str, float]) -> str:
    """Which tests would narrow the design quantity most."""
    remedies = {
        "plain_tests": "more plain specimens",
        "notched_tests": "more notched specimens",
        "threshold": "more threshold tests",
        "root_radius": "measuring the root radius more closely",
    }
    best = max(remedies, key=shares.__getitem__)
    advice = (
        f"Of further work, {remedies[best]} would help most: that source holds "
        f"{100 * shares[best]:.0f} % of the variance."
    )
    if shares["model_error"] <= 0.5:
        return advice
    return (
        f"The method's own error holds {100 * shares['model_error']:.0f} % of the variance, and "
        f"only tests of the predicted notch itself would remove it. {advice}"
    )
