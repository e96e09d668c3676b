"""That the fit coefficients are still the printed ones.

The papers' examples use one notch angle each, and too few digits to notice a slip in a small
term. So the tables themselves are held to a checksum of their printed values.
"""

import json
import zlib

from bayesfatigue.notch.published.coefficients import coefficients
from bayesfatigue.validation.papers.record import Comparison, compare

CHECKSUMS = {
    "axial_line": ("Benedetti 2020 Tables 1-7, 9, 10", "25582"),
    "torsion": ("Santus 2021 Tables 1-4, 6-9", "86527"),
    "sed": ("Benedetti 2019 Tables 1, A.4, A.5", "85280"),
}


def records() -> list[Comparison]:
    return [
        compare(source, "checksum of the coefficients", expected, _checksum(fit), 0)
        for fit, (source, expected) in CHECKSUMS.items()
    ]


def _checksum(fit: str) -> int:
    """The last five digits of a CRC-32."""
    numbers = {name: table for name, table in coefficients()[fit].items() if name != "source"}
    return zlib.crc32(json.dumps(numbers, sort_keys=True).encode()) % 100_000
