"""What a P-S-N law has to say, and the words it says it in."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from bayesfatigue.compute.ops import Value
from bayesfatigue.data.tests import FatigueTests
from bayesfatigue.sn.life import Life, Outcome

Values = Mapping[str, Value]  # parameters and anchors by name, in MPa, cycles and µm
Placement = Callable[[Value, Values], tuple[Value, Value]]


@dataclass(frozen=True)
class Point:
    """Where a law is evaluated: the natural logs of stress, cycles and defect size."""

    stress: Value
    cycles: Value = None
    size: Value = None  # None without defects
    origin: Value = ""  # "surface" or "internal" where it is known; an array in a simulation


@dataclass(frozen=True)
class Parameter:
    """A parameter, its default prior, and its bounds in the classical fits.

    The prior is lognormal with median `centre` and log-sd `spread`, or normal if `signed`.
    `placement` turns a coordinate that is easier to sample, and the parameters listed before
    this one, into its log and the log of that map's derivative.
    """

    name: str
    meaning: str
    centre: float
    spread: float
    bounds: tuple[float, float]
    signed: bool = False
    placement: Placement | None = None


class Law(ABC):
    """The probability of failure by a life at a stress, given a defect. Subclass it to add a law.

    `log_term` may use only arithmetic and `bayesfatigue.compute.ops`.
    """

    name: str
    takes_defects = False
    takes_origins = False
    least_failures = 3
    # Pairs (mean, scatter) of a step in stress that tests can leave anywhere within a gap.
    steps: tuple[tuple[str, str], ...] = ()

    def anchors(self, tests: FatigueTests) -> dict[str, float]:
        """Constants at the centre of the data, which keep the parameters uncorrelated."""
        return {"reference_stress": geometric_mean(tests.stress[tests.failed])}

    @abstractmethod
    def parameters(self, tests: FatigueTests, anchors: Values) -> list[Parameter]:
        """The parameters. `anchors` holds `reference_size` if defects are modelled."""

    @abstractmethod
    def log_term(self, outcome: Outcome, p: Values, life: Life, at: Point) -> Value:
        """The log density of ln N, or the log probability of survival or of failure."""

    @abstractmethod
    def simulate(
        self, p: Values, life: Life, at: Point, rng: np.random.Generator
    ) -> tuple[np.ndarray, Value]:
        """A random ln N (infinite below a limit) for each stress, and each one's origin."""

    def starts(self, tests: FatigueTests, anchors: Values) -> list[dict[str, float]]:
        """Where to start maximising; a parameter left out starts at its prior's centre."""
        return [{}]

    def size_edges(self, p: Values, life: Life, at: Point) -> list[Value]:
        """Log defect sizes that enclose each rapid change of `log_term`."""
        return []

    def probes(self, p: Values) -> list[Value]:
        """Rising log stresses near which failure may grow less likely as the stress rises."""
        return []

    def penalty(self, p: Values, failures: list[Point]) -> Value:
        """Keeps fits off senseless maxima: a log prior's negative, and a wall in classical fits."""
        return 0.0


def geometric_mean(values: np.ndarray) -> float:
    """Of the values that were measured."""
    return float(np.exp(np.nanmean(np.log(values))))
