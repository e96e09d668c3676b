"""The conditions under which a notch study's numbers hold, in words and as columns."""

from bayesfatigue.figures import UNKNOWN, Row, figure, in_percent
from bayesfatigue.strength.margin import Margin

_LOADINGS = {"axial": "axial load", "bending": "bending", "torsion": "torsion"}


def life(cycles: float | None) -> str:
    return f"{figure(cycles)} cycles" if cycles else "life unknown"


def section(name: str | None) -> str:
    return f"nominal stress on the {name} section" if name else "nominal stress, section unknown"


def loading(summary: Row) -> str:
    ratio = summary.get("load_ratio")
    return (
        f"{_LOADINGS[summary['loading']]}, load ratio {UNKNOWN if ratio is None else f'{ratio:g}'}"
    )


def of_row(summary: Row, row: Row) -> str:
    """Of a predicted strength."""
    return f"{section(row.get('section'))}, {loading(summary)}, {life(row['cycles'])}"


def margin(summary: Row) -> str:
    reliability, confidence = summary["reliability"], summary["confidence"]
    return (
        f"{Margin(reliability, confidence)}: {in_percent(reliability)} % of parts survive, with "
        f"{in_percent(confidence)} % confidence"
    )


def columns(summary: Row, table: str, row: Row) -> Row:
    """What a row of a CSV file needs in order to be read by itself."""
    ratio = summary.get("load_ratio")
    found = {"loading": summary["loading"], "load_ratio": UNKNOWN if ratio is None else ratio}
    found["life"] = life(row["cycles"])
    if table == "predictions":
        found |= {"stress_measure": summary["stress"], "unit": "MPa"}
        found |= {key: summary[key] for key in ("reliability", "confidence")}
    elif table == "thresholds":
        found |= {"stress_measure": "range", "unit": "MPa·√m"}
    else:
        found["unit"] = "mm"
    if table in ("predictions", "hot_spots"):
        found["section"] = row.get("section") or UNKNOWN
    return found
