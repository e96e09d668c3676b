"""A long wait is announced, and the libraries stay silent."""

import io
import subprocess
import sys

from bayesfatigue import progress


class Terminal(io.StringIO):
    def isatty(self):
        return True


def test_a_terminal_shows_a_clock_while_it_waits(monkeypatch):
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(sys, "stderr", screen := Terminal())
    with progress.waiting("Compiling"):
        shown = screen.getvalue()
    assert "Compiling" in shown and "0:00:0" in shown


def test_a_log_gets_one_line(capsys):
    with progress.waiting("Compiling"):
        assert capsys.readouterr() == ("", "Compiling.\n")


def test_only_the_libraries_announcements_are_hidden():
    code = r"""
import logging, warnings, bayesfatigue.progress
warnings.warn("\nArviZ is undergoing a major refactor to improve flexibility", FutureWarning)
logging.getLogger("matplotlib.font_manager").warning("Matplotlib is building the font cache;")
warnings.warn("something else", FutureWarning)
"""
    heard = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stderr
    assert "something else" in heard and "ArviZ" not in heard and "font" not in heard
