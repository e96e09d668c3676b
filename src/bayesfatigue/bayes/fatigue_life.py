"""A PyMC distribution of the fatigue life under any of the laws."""


class FatigueLife:
    """Cycles to failure."""
