"""A table to service loads: a spectrum, or a history that is counted into one."""

from bayesfatigue.data.loads.history import read_history
from bayesfatigue.data.loads.record import Spectrum
from bayesfatigue.data.loads.spectrum import read_spectrum

__all__ = ["Spectrum", "read_history", "read_spectrum"]
