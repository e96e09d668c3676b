"""The part of a user's priors in the design values of a notch study."""

from collections.abc import Callable

import numpy as np

from bayesfatigue.errors import InputError
from bayesfatigue.figures import METHOD_WORDS, Row, named_lives
from bayesfatigue.findings import warning
from bayesfatigue.fitting.prior_findings import larger_shift, shift_findings, shift_from_default
from bayesfatigue.storage.record import Record


def compare_priors(record: Record, names: list[str], by_default: Callable[[], Record]) -> None:
    """Amend the record with what the same study gives under the default priors."""
    try:
        usual = by_default().summary["predictions"]
    except InputError as error:
        text = f"Your priors are unchecked, since the study cannot be fitted without them: {error}"
        record.amend([warning("priors_unchecked", text)])
        return
    rows = record.summary["predictions"]
    own, default = (np.array([row["design_strength"] for row in each]) for each in (rows, usual))
    scaled = np.array([row["prior_shift"] for row in rows], float)
    shifts = larger_shift(scaled, shift_from_default(own, default))
    leading = [n for n, row in enumerate(rows) if row["source"] == record.summary["leading_source"]]
    places = [_place(rows[number]) for number in leading]
    record.amend(
        shift_findings(names, own[leading], default[leading], places, "MPa"),
        predictions=[row | {"prior_shift": shift} for row, shift in zip(rows, shifts, strict=True)],
    )


def _place(row: Row) -> str:
    life = f" at {named_lives([row['cycles']])}" if row["cycles"] else ""
    return f"of '{row['name']}'{life} by the {METHOD_WORDS[row['method']]}"
