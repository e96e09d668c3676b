"""What may differ between groups of specimens, such as batches, and by how much.

Each effect is a log factor for each group, drawn from a normal population with a spread of its
own. The tested groups' effects sum to zero, so the law's parameters are those of their average.
"""

from dataclasses import dataclass

from bayesfatigue.sn.law import Parameter
from bayesfatigue.sn.population import learned

NEW = "(new)"  # the name of a group that was not tested
AVERAGE = "(population)"  # the middle of the tested groups


@dataclass(frozen=True)
class Effect:
    quantity: str
    error: float  # about how well one specimen tells the effect
    prior: tuple[float, float] | None = None  # of the spread, where the archive has none

    @property
    def name(self) -> str:
        return f"group_{self.quantity}"

    @property
    def spread(self) -> Parameter:
        median, log_sd = self.prior or learned()["group_spreads"][self.quantity]
        meaning = f"sd of ln {self.quantity.replace('_', ' ')} between groups"
        return Parameter(f"{self.quantity}_spread", meaning, median, log_sd, (1e-4, 10.0))


STRENGTH = Effect("strength", 0.06)
SLOPE = Effect("slope", 0.4)
SCATTER = Effect("scatter", 0.8)
DEFECT_SIZE = Effect("defect_size", 0.4, (0.25, 0.8))
