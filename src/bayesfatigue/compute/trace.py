"""Record a formula as a list of instructions that the kernel can run and differentiate.

Compiling each model costs seconds, and there are dozens of variants. Recording one costs a
millisecond, and one kernel, compiled once, runs them all.
"""

from typing import Any

import numpy as np

# The kernel relies on this order: leaves, elementwise operations, then the rest.
CONSTANT, PARAMETER, COLUMN = range(3)
ADD, SUB, MUL, DIV, MINIMUM, MAXIMUM, LOGADDEXP = range(3, 10)
EXP, EXPM1, LOG, SQRT, LOG_NDTR, INTERP = range(10, 16)
JOIN, TOTAL, LOGSUMEXP = range(16, 19)

_CODES = {
    "add": ADD, "sub": SUB, "mul": MUL, "div": DIV, "minimum": MINIMUM, "maximum": MAXIMUM,
    "logaddexp": LOGADDEXP, "exp": EXP, "expm1": EXPM1, "log": LOG, "sqrt": SQRT,
    "log_ndtr": LOG_NDTR, "interp": INTERP, "join": JOIN, "total": TOTAL, "logsumexp": LOGSUMEXP,
}  # fmt: skip


class Node:
    """A matrix in a formula that is being recorded."""

    __slots__ = ("index", "tape")
    __array_ufunc__ = None  # so that `array * node` comes here

    def __init__(self, tape: "Tape", index: int) -> None:
        self.tape, self.index = tape, index

    def __add__(self, other: Any) -> "Node":
        return apply("add", self, other)

    def __sub__(self, other: Any) -> "Node":
        return apply("sub", self, other)

    def __rsub__(self, other: Any) -> "Node":
        return apply("sub", other, self)

    def __mul__(self, other: Any) -> "Node":
        return apply("mul", self, other)

    def __truediv__(self, other: Any) -> "Node":
        return apply("div", self, other)

    def __rtruediv__(self, other: Any) -> "Node":
        return apply("div", other, self)

    def __neg__(self) -> "Node":
        return apply("mul", self, -1.0)

    def __pow__(self, power: Any) -> "Node":
        """For a positive base, or a square."""
        if isinstance(power, int) and power == 2:
            return self * self
        return apply("exp", apply("log", self) * power)

    def __bool__(self) -> bool:
        raise TypeError("A formula cannot branch on a parameter: use minimum, maximum or clip.")

    __radd__ = __add__
    __rmul__ = __mul__


class Tape:
    """Instructions (operation, a, b, c) in the order of their use; a repeat is recorded once.

    For an operation, a and b are its operands' instructions, and c is a reduction's axis; INTERP
    has its table's start and length for b and c. The leaves are CONSTANT (start in the constants,
    rows, columns), PARAMETER (first, count) and COLUMN (column, group of rows).
    """

    def __init__(self) -> None:
        self.instructions: dict[tuple[int, int, int, int], int] = {}
        self.constants: list[float] = []
        self.size = 0  # of the parameter vector
        self._stored: dict[Any, Node] = {}

    def record(self, code: int, a: int, b: int, c: int = 0) -> Node:
        return Node(self, self.instructions.setdefault((code, a, b, c), len(self.instructions)))

    def parameter(self, count: int = 1) -> Node:
        """The next entries of the parameter vector, as a row."""
        self.size += count
        return self.record(PARAMETER, self.size - count, count)

    def column(self, column: int, group: int) -> Node:
        """One group's part of a column of the table that the formula is run on."""
        return self.record(COLUMN, column, group)

    def node(self, value: Any) -> Node:
        if isinstance(value, Node):
            return value
        if isinstance(value, float):
            key: Any = value
            entries, rows, columns = [value], 1, 1
        else:
            array = np.atleast_2d(np.asarray(value, float))
            key = (array.shape, array.tobytes())
            entries, (rows, columns) = array.ravel().tolist(), array.shape
        if key not in self._stored:
            self._stored[key] = self.record(CONSTANT, len(self.constants), rows, columns)
            self.constants += entries
        return self._stored[key]


def apply(name: str, first: Any, *rest: Any) -> Node:
    """Record an operation of `ops`, at least one of whose operands is a Node."""
    tape, code = (first if isinstance(first, Node) else rest[0]).tape, _CODES[name]
    a = tape.node(first).index
    if code == INTERP:
        start = len(tape.constants)
        tape.constants += np.concatenate(rest).tolist()
        return tape.record(code, a, start, len(rest[0]))
    if code in (TOTAL, LOGSUMEXP):
        return tape.record(code, a, a, rest[0])
    return tape.record(code, a, tape.node(rest[0]).index if rest else a)
