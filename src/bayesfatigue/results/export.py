"""A result in the forms that other programs take."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from warnings import warn

import numpy as np

from bayesfatigue.data.writing import csv_text
from bayesfatigue.errors import InputError, require_choice
from bayesfatigue.results import storage
from bayesfatigue.results.base import ASSUMED_MEASURE, MEASURE_WORDS, Result, Row
from bayesfatigue.results.notch import conditions
from bayesfatigue.results.notch.result import NotchAnswers
from bayesfatigue.results.service.parts import NotchedPart
from bayesfatigue.results.service.questions import require_lives
from bayesfatigue.results.sn import wording
from bayesfatigue.results.sn.curves import design_strength, is_extrapolated
from bayesfatigue.results.sn.fits import METHOD_WORDS
from bayesfatigue.results.sn.ratios import untested
from bayesfatigue.results.sn.result import SNAnswers

FORMS = ("pylife", "csv", "woehler")
# In ln stress. A chord that misses by this much in its middle misses by at most twice as much
# elsewhere, and by half of that once the middle is a row too.
_CHORD_ERROR = 0.001
_LOWERED = 0.004
_MOST_HALVINGS = 9


@dataclass(frozen=True)
class Choice:
    """Which curve of a result is meant. None leaves it to the result."""

    method: str | None = None
    reliability: float | None = None
    confidence: float | None = None
    group: str | None = None
    load_ratio: float | None = None
    part: str | None = None


@dataclass(frozen=True)
class Export:
    text: str
    notes: list[str] = field(default_factory=list)


def exported(result: Result, form: str, choice: Choice, as_table: bool = False) -> Export:
    """`as_table` asks for CSV where the form is otherwise JSON."""
    require_choice("--to", form, FORMS)
    if ASSUMED_MEASURE in result.summary["notes"]:
        warn(wording.doubt_about_the_measure("this curve is far too high"), stacklevel=2)
    if isinstance(result, NotchAnswers):
        return _of_notch(result, form, choice)
    assert isinstance(result, SNAnswers)
    require_lives(result, "curve to export")
    if choice.part is not None:
        raise InputError("part: only a notch study has parts. Leave it out.")
    if form == "csv":
        found = _design_table(result, choice)
    else:
        found = (_pylife if form == "pylife" else _woehler)(result, choice, as_table)
    if defect := wording.refers_to(result.summary):
        found.notes.append(f"The curve is {defect.removeprefix(', ')}.")
    return found


def _woehler(result: SNAnswers, choice: Choice, as_table: bool) -> Export:
    if (choice.method, choice.reliability, choice.confidence) != (None, None, None):
        raise InputError(
            "method, reliability, confidence: the Wöhler numbers describe the median curve. Leave "
            "these out, or export a design curve with --to csv or --to pylife."
        )
    table = result.woehler(group=choice.group, load_ratio=choice.load_ratio)
    about = {"law": result.summary["law"], **wording.condition_columns(result._full), **table.attrs}
    notes = [] if about["has_knee"] else ["The curve has no knee, so those numbers are empty."]
    if not as_table:
        found = result._woehler(choice.group, choice.load_ratio)
        return Export(storage.to_json(found | about), notes)
    about |= {"unit": None, "has_knee": str(about["has_knee"]).lower()}
    rows = [{"name": name, **row} for name, row in table.to_dict("index").items()]
    return Export(csv_text([row | _said(about) for row in rows]), notes)


def _pylife(result: SNAnswers, choice: Choice, as_table: bool) -> Export:
    case, summary = result._one_case(choice.group, choice.load_ratio), result._full
    method = choice.method
    if (choice.reliability, choice.confidence) != (None, None):
        method = method or result._lead_method
    found = result.to_pylife(
        method,
        choice.reliability,
        choice.confidence,
        group=case.group,
        load_ratio=choice.load_ratio,
    )
    law = result._fits_for(method or result._lead_method, case).model.family.law.name
    curve = "the median curve with its scatter, which is no design curve (add --method posterior)"
    if method:
        margin = result._margin(choice.reliability, choice.confidence)
        curve = f"a line below the {margin} design curve of the {METHOD_WORDS[method]}"
    group = f", for '{case.group}'" * (case.group is not None)
    text = (
        f"These parameters are {curve}, under the law '{law}'{group}. Loads are amplitudes in "
        f"{summary['unit'] or 'no unit'} {wording.at_ratio(case.load_ratio)}, on the same section "
        "as in the table of tests."
    )
    # pyLife computes with every entry, so the conditions cannot stand among them.
    numbers = found.to_dict()
    written = csv_text([numbers]) if as_table else storage.to_json(numbers)
    return Export(written, [text, found.attrs["note"]])


def _design_table(result: SNAnswers, choice: Choice) -> Export:
    method = choice.method or result._lead_method
    require_choice("method", method, result._methods)
    case = result._one_case(choice.group, choice.load_ratio)
    fits, margin = (
        result._fits_for(method, case),
        result._margin(choice.reliability, choice.confidence),
    )
    tests, drawn = fits.model.tests, result.tree["curves"]["cycles"].to_numpy()
    lives, stress = _polyline(
        lambda at: design_strength(fits, method, case, margin, np.exp(at)), np.log(drawn)
    )
    if not np.isfinite(stress).all():
        raise InputError(
            f"method: the {METHOD_WORDS[method]} has no bound at some lives. Choose another."
        )
    cycles = np.array([*map(_rounded, np.exp(lives))])
    about = wording.condition_columns(result._full)
    about |= {**vars(case), **vars(margin), "method": method, "law": fits.model.family.law.name}
    strengths = np.exp(np.minimum.accumulate(stress) - _LOWERED)
    outside = is_extrapolated(tests, cycles, [case.group], [case.load_ratio])
    outside = (outside | bool(untested(tests, case.load_ratio))).astype(int)
    rows = [
        {"cycles": life, "strength": _rounded(strength), "extrapolated": mark} | _said(about)
        for life, strength, mark in zip(cycles, strengths, outside, strict=True)
    ]
    note = (
        f"The {margin} design curve, as {MEASURE_WORDS[about['stress_measure']]}. It is lowered by "
        f"{100 * _LOWERED:g} %, so that straight lines between its rows on log axes stay below the "
        "curve. The last row is no fatigue limit: do not let a solver take it for one."
    )
    return Export(csv_text(rows), [note])


def _polyline(
    curve: Callable[[np.ndarray], np.ndarray], nodes: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Through these logs, at least twenty points a decade, and more wherever the curve bends."""
    counts = np.ceil(np.diff(nodes) * 10 / np.log(10)).astype(int)
    pieces = map(partial(np.linspace, endpoint=False), nodes, nodes[1:], counts)
    x = np.concatenate([*pieces, nodes[-1:]])
    y, rough = curve(x), np.arange(len(x) - 1)
    for _ in range(_MOST_HALVINGS):
        middle = (x[rough] + x[rough + 1]) / 2
        found = curve(middle)
        with np.errstate(invalid="ignore"):
            missed = middle[np.abs(found - (y[rough] + y[rough + 1]) / 2) > _CHORD_ERROR]
        x, y = np.insert(x, rough + 1, middle), np.insert(y, rough + 1, found)
        if not missed.size:
            break
        places = np.searchsorted(x, missed)
        rough = np.sort(np.r_[places - 1, places])
    return x, y


def _of_notch(result: NotchAnswers, form: str, choice: Choice) -> Export:
    if form != "csv":
        raise InputError(
            f"--to {form}: this form belongs to an S-N fit. A notch study gives each part's design "
            "curve with --to csv."
        )
    if (choice.group, choice.load_ratio) != (None, None):
        raise InputError("group, load_ratio: a notch study has no choice of these. Leave them out.")
    summary, margin = result.summary, result._margin(choice.reliability, choice.confidence)
    part = NotchedPart(result, choice.part, choice.method, None)
    row, (first, last) = part.prediction, part.tested_lives
    labels = {"part": row["name"], "method": row["method"], "source": summary["leading_source"]}
    curve = result.design_curve(margin.reliability, margin.confidence).sel(labels)
    about = conditions.columns(summary, "predictions", row) | vars(margin) | labels
    del about["life"]
    rows = [
        {"cycles": life, "strength": strength, "extrapolated": int(not first <= life <= last)}
        | about
        for life, strength in zip(curve["cycles"].to_numpy(), curve.to_numpy(), strict=True)
    ]
    note = "The curve is straight on log axes between its rows, and unknown outside them."
    return Export(csv_text(rows), [note])


def _rounded(value: float) -> float:
    return float(f"{value:.6g}")


def _said(about: Row) -> Row:
    """Conditions as columns: an unknown load ratio is said, and what does not apply is left out."""
    said = about | ({"load_ratio": "unknown"} if about["load_ratio"] is None else {})
    return {key: value for key, value in said.items() if value is not None}
