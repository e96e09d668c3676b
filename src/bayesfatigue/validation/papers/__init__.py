"""Every checkable number of the five papers, recomputed through the package's own functions."""

from bayesfatigue.progress import track
from bayesfatigue.validation.papers import (
    benedetti_2019,
    benedetti_2020,
    santus_2021,
    susmel,
    transcription,
    tridello_2023,
)
from bayesfatigue.validation.papers.record import Comparison

MODULES = (benedetti_2020, santus_2021, benedetti_2019, tridello_2023, susmel, transcription)


def all_records() -> list[Comparison]:
    return [record for module in track(MODULES, "Papers") for record in module.records()]
