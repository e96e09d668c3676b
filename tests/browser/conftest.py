"""Headless Chromium. Without it the tests skip, or fail if BAYESFATIGUE_NEEDS_BROWSER is set."""

import importlib.util
import os
import shutil

import pytest

# Chromium's own traffic has nothing to do with a page, and would only slow its start.
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]


@pytest.fixture(scope="module")
def chromium():
    program = shutil.which("chromium") or shutil.which("google-chrome")
    if not (program and importlib.util.find_spec("playwright")):
        stop = pytest.fail if os.environ.get("BAYESFATIGUE_NEEDS_BROWSER") else pytest.skip
        stop("needs playwright, and chromium on the path")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program, args=QUIET)
        yield browser
        browser.close()
