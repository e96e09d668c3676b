"""What is said of a user's priors, once the same model has been fitted with the default ones."""

from collections.abc import Sequence

import numpy as np

from bayesfatigue.bayes.builders import Model
from bayesfatigue.bayes.sensitivity import MOVED, chance_of_misfit, log_likelihoods
from bayesfatigue.figures import figure, quantity
from bayesfatigue.findings import Finding, note, warning
from bayesfatigue.hints import option
from bayesfatigue.sn.conditions.base import Draws

_UNLIKELY = 0.01
_MOST_FACTOR = 1000.0  # which keeps a shift finite where one fit has no bound


def shift_from_default(own: np.ndarray, default: np.ndarray) -> np.ndarray:
    """The relative change of design values that the user's priors bring about."""
    with np.errstate(all="ignore"):
        factor = np.nan_to_num(own) / np.nan_to_num(default)
    return np.clip(np.nan_to_num(factor, nan=1.0), 0.0, _MOST_FACTOR) - 1


def larger_shift(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """With its sign. NaN in the first stays."""
    return np.where(np.abs(second) > np.abs(first), second, first)


def shift_findings(
    names: Sequence[str], own: np.ndarray, default: np.ndarray, places: Sequence[str], unit: str
) -> list[Finding]:
    """Of design strengths under the user's priors for `names`, and under the default ones.

    Each has a place, such as "at 1e6 cycles". A rise is named before any fall, since it is unsafe.
    """
    shifts = shift_from_default(own, default)
    worst = int(np.argmax(shifts if shifts.max() > MOVED else np.abs(shifts)))
    mine, usual = (quantity(v[worst], unit) if v[worst] > 0 else "none" for v in (own, default))
    where = f" {places[worst]}".rstrip()
    both = f"{mine} with your {_priors_for(names)}, and {usual} with the default priors"
    moved = int(np.sum(np.abs(shifts) > MOVED))
    if not moved:
        text = f"The posterior design strength{where} is {both}."
        text += " No other design value moves further." * (len(shifts) > 1)
        return [note("priors_compared", text)]
    text = f"The posterior design strength{where} rests partly on the prior: it is {both}."
    if moved > 1:
        text += f" In all, {moved} design values move by more than {100 * MOVED:g} %."
    text += f" Keep {option('priors')} only for what other tests of this material have shown."
    return [warning("rests_on_prior", text)]


def conflict_findings(
    names: Sequence[str], model: Model, own: Draws, default: Draws
) -> list[Finding]:
    """From the draws under the user's priors for `names`, and under the default ones."""
    mine, usual = (log_likelihoods(model, draws) for draws in (own, default))
    if chance_of_misfit(mine, usual, len(names)) >= _UNLIKELY:
        return []
    ranges = [
        "{} is {} to {}".format(name, *map(figure, np.quantile(default[name], [0.05, 0.95])))
        + f" (yours: {model.priors[name]})"
        for name in names
    ]
    text = (
        f"The tests conflict with your {_priors_for(names)}. With the default priors, the 90 % "
        f"interval of {', and of '.join(ranges)}. Check the values and their units, and widen or "
        f"leave out what does not hold for these tests in {option('priors')}."
    )
    return [warning("prior_conflict", text)]


def _priors_for(names: Sequence[str]) -> str:
    return f"prior{'s' * (len(names) > 1)} for {', '.join(names)}"
