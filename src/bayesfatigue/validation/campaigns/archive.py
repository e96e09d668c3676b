"""An archive of campaigns: one table of all tests, and a list of what each campaign is."""

import hashlib
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from bayesfatigue.data.specimens import FatigueTests
from bayesfatigue.errors import InputError

FOLDS = 10
ALL = "all"  # the kind of every campaign in an archive that has no list
MATERIAL_OF = {"metal": "metal", "welded": "weld", "weld": "weld", "composite": "composite"}
_NUMBERS = ["stress", "cycles", "runout"]
_MOST_BYTES = 100_000_000


@dataclass(frozen=True)
class ArchivedCampaign:
    name: str
    family: str  # one paper or one material, whose campaigns are not independent
    kind: str
    cells: bytes  # stress, cycles and run-out marks; a whole archive goes to each worker this way

    @property
    def tests(self) -> FatigueTests:
        stress, cycles, runout = np.frombuffer(self.cells).reshape(-1, 3).T
        return FatigueTests.of(stress, cycles, runout, source=f"campaign {self.name}")

    @property
    def fold(self) -> int:
        """The tenth of the families that this one is left out with."""
        return number_of(self.family) % FOLDS


def number_of(text: str) -> int:
    return int(hashlib.sha256(text.encode()).hexdigest(), 16)


def fingerprint(campaigns: list[ArchivedCampaign], *settings: object) -> str:
    digest = hashlib.sha256(repr(settings).encode())
    for one in campaigns:
        digest.update(repr((one.name, one.family, one.kind)).encode())
        digest.update(one.cells)
    return digest.hexdigest()[:16]


def read_archive(tests: Path, listing: Path | None = None) -> list[ArchivedCampaign]:
    """With a list, only the campaigns that it names."""
    table = _read(tests, ["campaign", *_NUMBERS])
    for column in _NUMBERS:
        numbers = pd.to_numeric(table[column], errors="coerce")
        sound = numbers.isin([0, 1]) if column == "runout" else np.isfinite(numbers) & (numbers > 0)
        if not sound.all():
            row = int(sound.argmin())
            wanted = (
                "1 for a run-out or 0 for a failure" if column == "runout" else "a number above 0"
            )
            raise InputError(
                f"{tests}, row {row + 2}: {column} is {table[column].iloc[row]!r}. Give {wanted}."
            )
        table[column] = numbers
    about = {name: (name, ALL) for name in table["campaign"]}
    if listing:
        rows = _read(listing, ["campaign", "family", "kind"])
        about = {row.campaign: (row.family, row.kind.lower()) for row in rows.itertuples()}
    campaigns = [
        ArchivedCampaign(name, *about[name], rows[_NUMBERS].to_numpy(float).tobytes())
        for name, rows in table.groupby("campaign", sort=False)
        if name in about
    ]
    if not campaigns:
        raise InputError(f"{listing}: names no campaign of {tests}. Use the same names in both.")
    return campaigns


def _read(path: Path, columns: list[str]) -> pd.DataFrame:
    layout = f"Give a CSV file in UTF-8 with the columns {', '.join(columns)}."
    try:
        if path.stat().st_size > _MOST_BYTES:
            raise ValueError("it is larger than 100 MB")
        table = pd.read_csv(path, dtype=str, keep_default_na=False, encoding="utf-8-sig")
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or str(error).strip()
        raise InputError(f"{path}: cannot be read ({reason}). {layout}") from None
    table.columns = table.columns.str.strip().str.lower()
    if missing := [name for name in columns if name not in table]:
        raise InputError(f"{path}: has no column '{missing[0]}'. {layout}")
    if table.empty:
        raise InputError(f"{path}: has no rows. {layout}")
    return table[columns].apply(lambda cells: cells.str.strip())
