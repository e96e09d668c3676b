import pytest

from bayesfatigue.data.fields import read
from bayesfatigue.data.fields.interpretation import interpreted


@pytest.fixture
def own_process():
    """Asked for by a test whose files are to be read as a user's are."""


@pytest.fixture(autouse=True)
def _fields_read_in_this_process(request, monkeypatch):
    """A process for each file would cost a second."""
    if "own_process" not in request.fixturenames:
        monkeypatch.setattr(read, "_in_own_process", interpreted)
