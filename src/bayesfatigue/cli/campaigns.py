"""`validate campaigns` and `validate learn`: the evidence that comes from real campaigns."""


def campaigns() -> None:
    """Score a law on tests that it has not seen."""


def learn() -> None:
    """Learn the priors again."""
