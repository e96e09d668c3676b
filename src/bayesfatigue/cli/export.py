"""`export`: a stored result in the forms that other programs take."""


def export() -> None:
    """Write the Wöhler numbers, the design curve or pyLife's parameters."""
