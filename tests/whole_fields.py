"""The `notch` command on a whole field, as the tests of its readers call it."""

import json
import os
import re
import shlex
import shutil

import pytest
from support import command

from bayesfatigue.hints import entered_by

needs_solver = pytest.mark.skipif(
    not (shutil.which("ccx") or os.environ.get("BAYESFATIGUE_NEEDS_CALCULIX")),
    reason="CalculiX (ccx) is not installed",
)


def notch(file, *options, nominal=100):
    shape = ("--shape", "field", "--file", file, "--nominal-stress", nominal)
    with entered_by("command"):
        return command("notch", *shape, "--length", 0.2, "--json", *options)


def answer(done):
    assert done.status == 0, done.err
    return json.loads(done.out)


def codes(done):
    """Of the warnings."""
    return {one["code"] for one in answer(done)["findings"] if one["severity"] == "warning"}


def offered(done, code):
    """The options, with their values, that a finding offers."""
    (text,) = [one["text"] for one in answer(done)["findings"] if one["code"] == code]
    return shlex.split(" ".join(re.findall(r"--[a-z-]+ [\w,]*\w", text)))


def refusal(done):
    assert (done.status, done.out, done.err.count("\n")) == (2, "", 1), done.err
    return done.err
