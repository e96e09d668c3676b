"""The variants of the critical distance that Susmel et al. compare, and their measure of error."""

import math

from bayesfatigue.notch.profile import Profile


def short_crack_length(threshold: float, plain_range: float, shape_factor: float = 1.0) -> float:
    """a0 in mm (Eq. 5), from ranges in MPa·√m and MPa. At a shape factor of 1 it is L (Eq. 4)."""
    return 1000 / math.pi * (threshold / (shape_factor * plain_range)) ** 2


def lazzarin_point_factor(point_profile: Profile, length: float, root_radius: float) -> float:
    """Kf by the point method of Lazzarin, Tovo and Meneghetti (Eq. 7).

    It corrects the stress a whole length from the root, which the point method reads at twice
    that length. NaN where that is beyond the profile.
    """
    sharpness = length / root_radius
    return point_profile.factor_at(2 * length) * (1 + math.sqrt(2) * sharpness) / (1 + sharpness)


def error_index(effective_range: float, plain_range: float) -> float:
    """The error in per cent at a measured notch limit (Eq. 8). Negative is unsafe."""
    return 100 * (effective_range / plain_range - 1)
