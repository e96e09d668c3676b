"""The cache's handling of the disk. Compiling takes seconds, so a small function stands in."""

import os
import subprocess
import sys

SCRIPT = """
import numba
from bayesfatigue.compute import cache, entries
entries.SIGNATURES = {}
entries.CALLBACK_SIGNATURES.pop(entries.log_density)
import ctypes, numpy as np
callback, x, out = cache.kernel().copy_draw, np.array([7.0]), np.zeros(1)
pointer = lambda a: a.ctypes.data_as(ctypes.POINTER(ctypes.c_double))
callback.ctypes(1, 1, pointer(x), pointer(out), pointer(x))
print(out[0], callback.cache_hits)
"""


def start(folder):
    environment = os.environ | {"BAYESFATIGUE_CACHE": str(folder)}
    arguments = [sys.executable, "-c", SCRIPT]
    return subprocess.Popen(arguments, env=environment, stdout=subprocess.PIPE, text=True)


def answer(process):
    return process.communicate()[0].split()


def test_two_runs_at_once_then_a_hit_then_a_damaged_entry(tmp_path):
    assert [answer(p)[0] for p in [start(tmp_path), start(tmp_path)]] == ["7.0", "7.0"]
    assert len(list(tmp_path.iterdir())) == 1
    assert answer(start(tmp_path)) == ["7.0", "1"]
    (code,) = tmp_path.rglob("*.nbc")
    content = bytearray(code.read_bytes())
    content[300:900] = bytes(600)
    code.write_bytes(content)
    assert answer(start(tmp_path)) == ["7.0", "0"]
    assert answer(start(tmp_path)) == ["7.0", "1"]


def test_a_home_that_cannot_be_written_only_costs_time(tmp_path):
    (tmp_path / "file").touch()  # no folder can be made below a file, even by root
    assert answer(start(tmp_path / "file" / "cache")) == ["7.0", "0"]
