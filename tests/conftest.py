from bayesfatigue.compute.cache import kernel


def pytest_configure(config):
    """Compile the kernel once, before the workers of a parallel run would each do it."""
    if not hasattr(config, "workerinput"):
        kernel()
