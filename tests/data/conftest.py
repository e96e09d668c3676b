from pathlib import Path

import pytest


@pytest.fixture
def inputs():
    """Small files as users save them."""
    return Path(__file__).parent / "inputs"


@pytest.fixture
def saved(tmp_path):
    """Saves text or bytes as a file, and gives its path."""

    def save(content, name="lab.csv"):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return save
