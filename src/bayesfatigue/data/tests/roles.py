"""Which column of a test table holds what, going by its name."""

from bayesfatigue.data.tables.headers import Header
from bayesfatigue.data.vocabulary import LENGTH_UNITS, STRESS_UNITS

ROLES = (
    "stress", "cycles", "runout", "failure", "defect_size", "fga_size", "origin", "volume",
    "specimen", "load_ratio",
)  # fmt: skip
MEASURES = ("amplitude", "range", "maximum")
STRESS_MEANINGS = "stress symbol load amplitude range maximum half double log natural principal"
CYCLE_MEANINGS = "cycles symbol reversals log natural failure label"
SIZE_MEANINGS = "defect fga size root area diameter radius maximum origin"
RATIO_MEANINGS = ("stress", "symbol", "load", "ratio", "minimum", "maximum")
GUESSED = 1  # the rank of a name that has the key word among others


def measure_of(header: Header) -> str | None:
    """Amplitude, range or maximum. Δσ/2 is an amplitude, and 2σa a range."""
    if header.has("range"):
        return "amplitude" if header.has("half") else "range"
    if header.has("amplitude"):
        return "range" if header.has("double") else "amplitude"
    return "maximum" if header.has("maximum") else None


def stress_rank(header: Header) -> int:
    """How surely this is the applied stress; 0 if it is not."""
    has_unit = bool(header.units(STRESS_UNITS))
    if header.has("other foreign mean minimum ratio") or header.units(LENGTH_UNITS):
        return 0
    if not (has_unit or header.has("stress amplitude range")):
        return 0
    if not header.only(STRESS_MEANINGS):
        worded = header.has("stress") and not header.has("symbol load cycles volume")
        return GUESSED if has_unit or worded else 0
    if not header.has("stress amplitude range maximum"):
        return GUESSED
    if header.has("log"):
        return 2
    return 3 if header.has("symbol load") and not (has_unit or measure_of(header)) else 4


def cycles_rank(header: Header) -> int:
    """How surely this is the life; 0 if it is not. A bare N may also count the rows."""
    if not header.has("cycles") or header.has("other foreign") or header.units(STRESS_UNITS):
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
        return _polarity(header)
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
    if header.has("specimen label") and header.only("specimen label"):
        return "specimen"
    return "load_ratio" if _is_load_ratio(header) else None


def _is_load_ratio(header: Header) -> bool:
    """R, stress ratio or Smin/Smax, alone or together. With a unit, R is a radius or a strength."""
    understood = set(header.unknown) <= {"r", "wert"} and header.meanings <= set(RATIO_MEANINGS)
    if not understood or header.units(LENGTH_UNITS | STRESS_UNITS):
        return False
    pairs = ({"stress", "ratio"}, {"minimum", "maximum"})
    return "r" in header.words or any(pair <= header.meanings for pair in pairs)


def _polarity(header: Header) -> str:
    if header.has("runout") == header.has("failure"):
        return "outcome"
    negated = header.has("negation") and not {"yes", "ja"} & set(header.words)
    return "runout" if header.has("runout") != negated else "failure"


def required_role(header: Header) -> str | None:
    """'stress' or 'cycles' for a name by which the header of a test table is known."""
    if stress_rank(header):
        return "stress"
    return "cycles" if cycles_rank(header) else None
