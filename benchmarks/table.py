"""One comparison, its verdict, and its line in the table."""

import math
from dataclasses import dataclass

HEADER = "| Measured | Time | Against | Ratio | Target | Peak memory |\n|---|---|---|---|---|---|"


@dataclass(frozen=True)
class Cost:
    seconds: float
    megabytes: float | None = None  # unknown where two sides share a process

    def __str__(self) -> str:
        return f"{self.seconds:.3g} s" if self.seconds >= 0.1 else f"{1e3 * self.seconds:.3g} ms"


@dataclass(frozen=True)
class Check:
    """Evidence that both sides did the same job."""

    text: str
    holds: bool

    def __str__(self) -> str:
        return f"{self.text}." if self.holds else f"{self.text}. **Check failed.**"

    def __and__(self, other: "Check") -> "Check":
        return Check(f"{self.text}; {other.text}", self.holds and other.holds)


@dataclass(frozen=True)
class Row:
    name: str
    ours: Cost
    rival: str = ""
    theirs: Cost | None = None
    faster: float | None = None  # the target: at least this many times faster,
    within: float | None = None  # or at most this many times as long
    most_megabytes: float = math.inf
    check: Check | None = None

    @property
    def ratio(self) -> float:
        """Our time over theirs."""
        return self.ours.seconds / self.theirs.seconds if self.theirs else math.nan

    @property
    def met(self) -> bool:
        return (
            (self.faster is None or 1 / self.ratio >= self.faster)
            and (self.within is None or self.ratio <= self.within)
            and (self.ours.megabytes or 0) < self.most_megabytes
            and (self.check is None or self.check.holds)
        )

    def __str__(self) -> str:
        targets = [f"≥ {self.faster:g}"] if self.faster else []
        targets += [f"≤ {self.within:g}"] if self.within else []
        targets += [f"< {self.most_megabytes:g} MB"] if self.most_megabytes < math.inf else []
        target = ", ".join(targets) + ("" if self.met else " **missed**")
        peaks = [cost.megabytes for cost in (self.ours, self.theirs) if cost and cost.megabytes]
        memory = " against ".join(f"{peak:.0f} MB" for peak in peaks)
        rival, ratio = "", ""
        if self.theirs:
            rival = f"{self.rival}: {self.theirs}"
            gain = self.faster or (self.within is None and self.ratio < 1)
            ratio = f"{1 / self.ratio:.1f}× faster" if gain else f"{self.ratio:.2f}× as long"
        return f"| {self.name} | {self.ours} | {rival} | {ratio} | {target} | {memory} |"
