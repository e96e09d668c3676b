"""The P-S-N laws, one to a file."""

from bayesfatigue.errors import require_choice
from bayesfatigue.sn.law import Law
from bayesfatigue.sn.laws.duplex import Duplex
from bayesfatigue.sn.laws.limit import Limit
from bayesfatigue.sn.laws.linear import Linear
from bayesfatigue.sn.laws.random_limit import RandomLimit

LAWS: dict[str, Law] = {law.name: law for law in (Linear(), Limit(), Duplex(), RandomLimit())}


def law_named(name: str) -> Law:
    """One of the package's laws, or a subclass of `Law` that the running program has defined."""
    if name in LAWS:
        return LAWS[name]
    kinds, known = Law.__subclasses__(), {}
    for kind in kinds:
        kinds += kind.__subclasses__()
        known[getattr(kind, "name", "")] = kind
    require_choice("law", name, filter(None, known))
    return known[name]()
