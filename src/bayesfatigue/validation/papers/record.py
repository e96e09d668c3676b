"""One number of a paper beside ours, with a verdict."""

import math
from dataclasses import dataclass
from decimal import Decimal

AGREES = "agrees"
MISPRINT = "known misprint"
NOT_REPRODUCIBLE = "not reproducible from published data"
DIFFERS = "differs"

# Shares of the printed value. The papers' own 100,000 trials leave 4 % in a skewness.
CLOSED_FORM = 0.01
MONTE_CARLO = 0.03
MONTE_CARLO_SKEWNESS = 0.05


@dataclass(frozen=True)
class Comparison:
    """`tolerance` is in the quantity's own unit. A number that nobody has is None."""

    source: str
    quantity: str
    printed: float | None
    ours: float | None
    tolerance: float | None
    verdict: str
    reason: str = ""


def compare(
    source: str, quantity: str, printed: str, ours: float | None, share: float = CLOSED_FORM
) -> Comparison:
    """Ours must lie within `share` of the printed value, or round to it.

    `printed` is text because its last digit says how it was rounded.
    """
    rounding = 0.5 * 10.0 ** int(Decimal(printed).as_tuple().exponent)
    tolerance = max(share * abs(float(printed)), rounding)
    ours = float(ours) if ours is not None and math.isfinite(ours) else None
    close = ours is not None and abs(ours - float(printed)) <= tolerance
    return Comparison(
        source, quantity, float(printed), ours, tolerance, AGREES if close else DIFFERS
    )


def misprint(
    source: str,
    quantity: str,
    printed: str,
    right: str,
    ours: float | None,
    reason: str,
    share: float = CLOSED_FORM,
) -> Comparison:
    """Ours is held to the right value, so that a misprint excuses nothing else."""
    checked = compare(source, quantity, right, ours, share)
    verdict = MISPRINT if checked.verdict == AGREES else DIFFERS
    reason = f"should be {right}; {reason}"
    return Comparison(
        source, quantity, float(printed), checked.ours, checked.tolerance, verdict, reason
    )


def not_reproducible(
    source: str, quantity: str, printed: float | None, ours: float | None, reason: str
) -> Comparison:
    """A number whose inputs are not all printed. Ours, if any, rests on what is."""
    return Comparison(source, quantity, printed, ours, None, NOT_REPRODUCIBLE, reason)
