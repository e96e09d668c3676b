"""`life`: the life under service loads, from a stored result."""


def life() -> None:
    """Give the life under one stress, a spectrum or a load history."""
