import pytest


@pytest.fixture
def uncompiled():
    """PyTensor in Python alone, which is slow to run but spares the compiling."""
    import pytensor

    mode = pytensor.compile.Mode("py", "fast_compile")
    with pytensor.config.change_flags(mode=mode, cxx=""):
        yield
