"""Input past each limit is refused, by a process whose memory is capped."""

import os
import struct
import subprocess
import sys
import zipfile

import pytest

from bayesfatigue.data.cells import limits

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="caps memory as Linux does")

CAPPED_READER = """
import resource, sys
resource.setrlimit(resource.RLIMIT_AS, (2 * 10**9, 2 * 10**9))
from bayesfatigue import InputError, read_tests
for path in sys.argv[1:]:
    try:
        print("read", len(read_tests(path)))
    except InputError as error:
        print(error)
"""
SHEET = "xl/worksheets/sheet1.xml"


def archive(path, content, declared_size=None):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as packed:
        packed.writestr(SHEET, content)
    if declared_size is not None:
        data = bytearray(path.read_bytes())
        struct.pack_into("<I", data, data.rindex(b"PK\x01\x02") + 24, declared_size)
        path.write_bytes(data)
    return path


def test_each_limit(saved, tmp_path):
    header, row = "stress,cycles\n", "420,41200\n"
    wide = "420,41200" + ",1" * 98 + "\n"
    blank = b" " * (limits.MAX_UNPACKED_BYTES + 1)
    cases = [
        ("/dev/zero", "20,000,000 bytes"),
        (saved(header + row * limits.MAX_ROWS, "rows"), "100,000 rows"),
        (saved(header + "\n" * limits.MAX_LINES + row, "lines"), "1,100,000 lines"),
        (saved(header + "420,41200" + ",x" * limits.MAX_COLUMNS, "columns"), "1,000 columns"),
        (saved(header + wide * (limits.MAX_CELLS // 100 + 1), "cells"), "2,000,000 cells"),
        (saved(header + "1" * (limits.MAX_LINE_LENGTH + 1), "line"), "characters in a line"),
        (saved("id," + header + "x" * 201 + "," + row, "name"), "specimen's name"),
        (archive(tmp_path / "large", blank), "when unpacked"),
        (archive(tmp_path / "gigabytes", b" ", declared_size=4 * 10**9), "when unpacked"),
        (archive(tmp_path / "understated", blank, declared_size=100), "damaged"),
        (archive(tmp_path / "long", b"<row></row>" * (limits.MAX_ROWS + 1)), "100,000 rows"),
        (
            archive(tmp_path / "wide", b"<row>" + b"<c><v>1</v></c>" * 2_000_000 + b"</row>"),
            "columns",
        ),
        (archive(tmp_path / "bare", b"<row>" + b"<c/>" * 10_000_000 + b"</row>"), "columns"),
        (saved("S,N,count\n" + "420,41200,400\n" * 300, "counts"), "100,000 tests"),
    ]
    run = subprocess.run(
        [sys.executable, "-c", CAPPED_READER, *(path for path, _ in cases)],
        env={**os.environ, "OPENBLAS_NUM_THREADS": "1"},  # each thread reserves address space
        capture_output=True,
        text=True,
        check=True,
    )
    for message, (_, expected) in zip(run.stdout.splitlines(), cases, strict=True):
        assert expected in message
