"""What real campaigns look like: the priors that `validate learn` drew from an archive of them."""

import json
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

MATERIALS = ("metal", "weld", "composite")
ANY = "any"  # the three together, with equal weight
CREDIT = (
    "Deng et al. 2025 (welds); Mandell, Samborsky and others, the SNL/MSU/DOE database "
    "(composites); Zhang, Tang and Xu 2023, doi 10.1016/j.ijfatigue.2021.106716 and the NIMS "
    "Fatigue Data Sheets (metals)"
)
Pair = tuple[float, float]


@dataclass(frozen=True)
class Population:
    """The priors of the law `flexible`: (median, log-sd) if positive, otherwise (mean, sd)."""

    slope: Pair
    life_scatter: Pair  # at the median slope
    scatter_power: float  # the life scatter grows as the slope to this power
    bend: Pair
    local_bend: Pair  # (scale over one decade, tail weight)
    scatter_trend: Pair
    skew: Pair
    tail: Pair
    campaigns: int = 0
    families: int = 0


@cache
def learned() -> dict[str, Any]:
    return json.loads(Path(__file__).with_name("learned.json").read_text(encoding="utf-8"))


def population(material: str | None, left_out: int | None = None) -> Population:
    """`left_out` picks the priors that were learned without that tenth of the families."""
    table = learned()["populations"] if left_out is None else learned()["held_out"][left_out]
    return Population(**table[material or ANY])
