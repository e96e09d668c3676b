"""What the tests share: the ready-made studies, cached fits, and the command line in process."""

import contextlib
import io
import os
import sys
import tomllib
from functools import cache
from pathlib import Path
from types import SimpleNamespace
from unittest import mock

import numpy as np
import pytest

import bayesfatigue as bf
from bayesfatigue import cli
from bayesfatigue.data.specimens import FatigueTests

ROOT = Path(__file__).parents[1]
MODELS = ROOT / "models"
H13, ALSI10MG = MODELS / "h13/tests.csv", MODELS / "alsi10mg/tests.csv"
CLEAN = ROOT / "tests/data/inputs/clean.csv"


def outside(name):
    """A file of other people's, which cannot be shipped."""
    folder = os.environ.get("BAYESFATIGUE_OUTSIDE_DATA")
    return Path(folder, name) if folder else pytest.skip("BAYESFATIGUE_OUTSIDE_DATA is not set")


def keys_of(name, **changes):
    return tomllib.loads((MODELS / name / "study.toml").read_text(encoding="utf-8")) | changes


def sharp_only(name="7075-t6-reversed", **changes):
    """The keys of a published study, with the line method on its 0.21 mm notch alone."""
    keys = keys_of(name, methods=["line"], threshold=None)
    return keys | {"notched": keys["notched"][:1]} | changes


@cache
def fitted(name):
    return bf.read_study(MODELS / name).fit()


def entry(result, table, **wanted):
    (row,) = [r for r in result.summary[table] if all(r[k] == v for k, v in wanted.items())]
    return row


def line_tests(seed=0, scatter=0.3):
    """Twelve simulated failures about a Basquin line."""
    stress = np.repeat([400.0, 360, 320, 280], 3)
    noise = scatter * np.random.default_rng(seed).standard_normal(12)
    return FatigueTests.of(stress, 1e6 * (stress / 300) ** -8 * np.exp(noise))


def command(*arguments):
    out, err = io.TextIOWrapper(io.BytesIO(), "utf-8", write_through=True), io.StringIO()
    with (
        mock.patch.object(sys, "argv", ["bayesfatigue", *map(str, arguments)]),
        contextlib.redirect_stdout(out),
        contextlib.redirect_stderr(err),
        pytest.raises(SystemExit) as stop,
    ):
        cli.main()
    printed = out.buffer.getvalue().decode()
    return SimpleNamespace(status=stop.value.code, out=printed, err=err.getvalue())


def codes(found, severity=None):
    """Of the findings of a result, a reading or an answer."""
    return {one.code for one in found.findings if severity in (None, one.severity)}
