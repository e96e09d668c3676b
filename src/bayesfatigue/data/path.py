"""The stress ahead of a notch, from the user's own finite elements."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True, eq=False)
class StressPath:
    """Stress in MPa against the distance in mm from the root, which starts at 0 and rises."""

    distance: NDArray[np.float64]
    stress: NDArray[np.float64]
    source: str = "path"  # the file's name, for messages
    notes: tuple[str, ...] = ()  # how the file was understood
    warnings: tuple[str, ...] = ()  # assumptions that change the answer if they are wrong
