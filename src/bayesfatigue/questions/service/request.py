"""What is asked of a service life, checked, and with its load file read."""

import math
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any

from bayesfatigue.data.loads import Spectrum, read_history, read_spectrum
from bayesfatigue.data.stresses import MEASURES
from bayesfatigue.errors import InputError, require_choice
from bayesfatigue.hints import option
from bayesfatigue.options import CaseOptions, ServiceOptions
from bayesfatigue.options.declaring import options_of
from bayesfatigue.sn.conditions import Case

# Nine sums in ten lie below 1, as Sonsino 2007 reports of tests. It is a choice, not a calibration.
DEFAULT_SUM = (0.5, 0.55)
_WIDEST_SUM = 3.0


@dataclass(frozen=True)
class ServiceRequest:
    loads: Spectrum | float  # a number is one stress, in the result's own measure
    scale: float | None
    damage_sum: tuple[float, float]  # median and log-sd
    default_sum: bool
    rule: str
    wanted_life: float | None
    case: Case  # as it was asked for

    @property
    def load_ratio(self) -> float | None:
        return self.case["load_ratio"]


def requested(options: ServiceOptions) -> ServiceRequest:
    if options.load_ratio == 1:
        raise InputError("load_ratio: give one finite number other than 1, such as -1 or 0.1.")
    for key in ("scale", "wanted_life"):
        _positive(key, getattr(options, key) or 1.0, "1.2")
    # One stress is what the tests themselves saw, so no damage has to be added up.
    usual = (1.0, 0.0) if options.spectrum is None and options.history is None else DEFAULT_SUM
    default = options.damage_sum is None
    reading = {"columns": options.column, "where": options.where, "sheet": options.sheet}
    return ServiceRequest(
        _loads(options.stress, options.spectrum, options.history, options.load_ratio, reading),
        options.scale, usual if default else _damage_sum(options.damage_sum), default, options.rule,
        options.wanted_life,
        Case({name: getattr(options, name) for name in options_of(CaseOptions)}),
    )  # fmt: skip


def _loads(
    stress: Any, spectrum: Any, history: Any, ratio: float | None, reading: dict[str, Any]
) -> Spectrum | float:
    measure = None
    if isinstance(stress, str) and spectrum is not None:
        require_choice("stress", stress, MEASURES)
        measure, stress = stress, None
    if sum(one is not None for one in (stress, spectrum, history)) != 1:
        raise InputError(
            "stress, spectrum, history: give exactly one of them, as in "
            f"{option('stress', 250)} or {option('spectrum', 'blocks.csv')}."
        )
    if stress is not None:
        if any(value not in (None, {}) for value in reading.values()):
            raise InputError("column, where, sheet: these apply to a load file. Leave them out.")
        return _positive("stress", stress, "250")
    counted = next((one for one in (spectrum, history) if isinstance(one, Spectrum)), None)
    if ratio is not None and (history is not None or (counted and counted.mean is not None)):
        raise InputError("load_ratio: these cycles have mean stresses of their own. Leave it out.")
    if counted or history is not None:
        return counted or read_history(history, **reading)
    try:
        return read_spectrum(spectrum, stress=measure, load_ratio=ratio, **reading)
    except InputError as refusal:
        # Maxima alone have no amplitudes until the fit gives the ratio. At -1 the two are equal.
        try:
            maxima = read_spectrum(spectrum, stress=measure, load_ratio=ratio or -1, **reading)
        except InputError:
            raise refusal from None
        if ratio is not None:
            raise
        return replace(maxima, mean=None)


def _damage_sum(given: Any) -> tuple[float, float]:
    pair = list(given) if isinstance(given, list | tuple) else [given]
    if len(pair) in (1, 2) and all(map(_is_number, pair)):
        median, log_sd = [*pair, 0.0][:2]
        if median > 0 and 0 <= log_sd <= _WIDEST_SUM:
            return float(median), float(log_sd)
    raise InputError(
        "damage_sum: give a median above zero, such as 0.3. If it is uncertain, add the standard "
        f"deviation of its logarithm, from 0 to {_WIDEST_SUM:g}, as in 0.5,0.55."
    )


def _is_number(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value)


def _positive(key: str, value: Any, example: str) -> float:
    if not (_is_number(value) and 1e-30 < value < 1e30):
        raise InputError(f"{key}: give one number above zero, such as {example}.")
    return float(value)
