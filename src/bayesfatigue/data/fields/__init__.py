"""A finite-element result file → a mesh with stresses. Only `read_field` needs PyVista."""

from bayesfatigue.data.fields.read import read_field
from bayesfatigue.data.fields.record import StressField

__all__ = ["StressField", "read_field"]
