"""The P-S-N laws, one to a file."""

from bayesfatigue.sn.law import Law
from bayesfatigue.sn.laws.duplex import Duplex
from bayesfatigue.sn.laws.limit import Limit
from bayesfatigue.sn.laws.linear import Linear
from bayesfatigue.sn.laws.random_limit import RandomLimit

LAWS: dict[str, Law] = {law.name: law for law in (Linear(), Limit(), Duplex(), RandomLimit())}
