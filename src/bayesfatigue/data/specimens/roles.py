"""Which column of a test table holds what, going by its name."""

from bayesfatigue.data.stresses import GUESSED, is_load_ratio, stress_rank
from bayesfatigue.data.tables.headers import Header
from bayesfatigue.data.vocabulary.units import STRESS_UNITS

ROLES = (
    "stress", "cycles", "runout", "failure", "defect_size", "fga_size", "origin", "volume",
    "specimen", "load_ratio", "mean", "minimum", "count",
)  # fmt: skip
CYCLE_MEANINGS = "cycles symbol reversals log natural failure label count"
FLAGS = ("runout", "failure", "outcome")
SIZES = ("defect_size", "fga_size")
SIZE_MEANINGS = "defect fga size root area diameter radius maximum origin"


def cycles_rank(header: Header) -> int:
    """How surely this is the life; 0 if it is not. A bare N may also count the rows."""
    if not header.has("cycles") or header.has("other foreign plural") or header.units(STRESS_UNITS):
        return 0
    if not header.only(CYCLE_MEANINGS):
        return 0 if header.has("stress") else GUESSED
    if header.has("log reversals"):
        return 2
    return 3 if header.words == ("n",) else 4


def optional_role(header: Header) -> str | None:
    """The role of a column that is neither stress nor life. 'outcome' is a flag of no polarity."""
    if header.has("runout failure outcome") and header.only(
        "runout failure outcome flag negation specimen"
    ):
        return polarity(header)
    if header.only(SIZE_MEANINGS):
        if header.has("fga"):
            return "fga_size"
        # A bare area or diameter is the specimen's own, unless it is in µm.
        microscopic = header.has("area diameter") and "um" in header.words
        if header.has("defect") or {"root", "area"} <= header.meanings or microscopic:
            return None if header.has("origin") and not header.has("size area") else "defect_size"
    if header.only("origin site failure defect type") and (
        header.has("origin") or (header.has("site") and header.has("failure defect"))
    ):
        return "origin"
    if header.words[:1] == ("v90",) or (header.has("volume") and header.only("volume stressed")):
        return "volume"
    if _is_count(header):
        return "count"
    if header.has("specimen label") and header.only("specimen label"):
        return "specimen"
    return "load_ratio" if is_load_ratio(header) else None


def _is_count(header: Header) -> bool:
    counted = header.has("count plural") or header.words in (("anzahl",), ("tested",))
    return counted and header.only(
        "count plural specimen label" + " cycles symbol" * ("n" in header.words)
    )


def tallied(header: Header) -> str | None:
    """What a column may count at each level: 'failure', 'runout', or 'count' for all tests."""
    if header.has("runout failure") and header.only(
        "runout failure negation count label specimen plural"
    ):
        return None if polarity(header) == "outcome" else polarity(header)
    return "count" if _is_count(header) or header.words in (("n",), ("total",)) else None


def is_harmless(header: Header) -> bool:
    """Whether the name says that the column holds something other than loads, lives or outcomes."""
    sized = "diameter area volume size radius distance"
    sorting = "group condition geometry site type specimen label"
    return header.has(f"other foreign {sized} {sorting}") and not header.has("runout plural remark")


def polarity(header: Header) -> str:
    """'runout' or 'failure' if the name says one of them, and otherwise 'outcome'."""
    if header.has("runout") == header.has("failure"):
        return "outcome"
    negated = header.has("negation") and not {"yes", "ja"} & set(header.words)
    return "runout" if header.has("runout") != negated else "failure"


def required_role(header: Header) -> str | None:
    """'stress' or 'cycles' for a name by which the header of a test table is known."""
    if stress_rank(header):
        return "stress"
    return "cycles" if cycles_rank(header) else None


def staircase_role(header: Header) -> str | None:
    """'stress' or 'runout' for a name by which the header of a table without lives is known."""
    if stress_rank(header):
        return "stress"
    return "runout" if optional_role(header) in FLAGS else None
