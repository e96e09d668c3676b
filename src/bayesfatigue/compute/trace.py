"""Record a formula as a list of instructions that the kernel can run and differentiate.

Compiling each model costs seconds, and there are dozens of variants. Recording one costs a
millisecond, and one kernel, compiled once, runs them all.
"""

from typing import Any

import numpy as np

from bayesfatigue.errors import InputError

# The kernel relies on this order: leaves, elementwise operations, then the rest.
CONSTANT, PARAMETER, COLUMN = range(3)
ADD, SUB, MUL, DIV, MINIMUM, MAXIMUM, LOGADDEXP = range(3, 10)
EXP, EXPM1, LOG, SQRT, ASINH, LOG_NDTR, INTERP = range(10, 17)
JOIN, TOTAL, LOGSUMEXP, GATHER = range(17, 21)

_CODES = {
    "add": ADD, "sub": SUB, "mul": MUL, "div": DIV, "minimum": MINIMUM, "maximum": MAXIMUM,
    "logaddexp": LOGADDEXP, "exp": EXP, "expm1": EXPM1, "log": LOG, "sqrt": SQRT,
    "log_ndtr": LOG_NDTR, "interp": INTERP, "join": JOIN, "total": TOTAL, "logsumexp": LOGSUMEXP,
    "asinh": ASINH, "gather": GATHER,
}  # fmt: skip
_NEUTRAL = {ADD: 0, SUB: 0, MUL: 1, DIV: 1}
# The rows of a table's column are known only when it is run, so they go by a name.
Shape = tuple[int | str, int]


class Node:
    """A matrix in a formula that is being recorded."""

    __slots__ = ("index", "shape", "tape")
    __array_ufunc__ = None  # so that `array * node` comes here

    def __init__(self, tape: "Tape", index: int, shape: Shape) -> None:
        self.tape, self.index, self.shape = tape, index, shape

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
        """For a positive base, or a whole power."""
        if isinstance(power, int | float) and power % 1 == 0:
            if power <= 0:
                return 1.0 / self**-power if power else self * 0.0 + 1.0
            half = self ** (power // 2) if power > 1 else None
            return self if half is None else half * half * self if power % 2 else half * half
        return apply("exp", apply("log", self) * power)

    def __bool__(self) -> bool:
        raise TypeError("A formula cannot branch on a parameter: use minimum, maximum or clip.")

    __radd__ = __add__
    __rmul__ = __mul__


class Tape:
    """Instructions (operation, a, b, c) in the order of their use; a repeat is recorded once.

    For an operation, a and b are its operands' instructions, and c is a reduction's axis; INTERP
    has its table's start and length for b and c. The leaves are CONSTANT (start in the constants,
    rows, columns), PARAMETER (first, count) and COLUMN (column, block of rows).

    The kernel trusts the shapes and reads memory by them, so they are checked here.
    """

    def __init__(self) -> None:
        self.instructions: dict[tuple[int, int, int, int], int] = {}
        self.constants: list[float] = []
        self.size = 0  # of the parameter vector
        self._stored: dict[Any, Node] = {}

    def record(self, shape: Shape, code: int, a: int, b: int, c: int = 0) -> Node:
        index = self.instructions.setdefault((code, a, b, c), len(self.instructions))
        return Node(self, index, shape)

    def parameter(self, count: int = 1) -> Node:
        """The next entries of the parameter vector, as a row."""
        self.size += count
        return self.record((1, count), PARAMETER, self.size - count, count)

    def column(self, column: int, block: int) -> Node:
        """One block's part of a column of the table that the formula is run on."""
        return self.record((f"the specimens of block {block}", 1), COLUMN, column, block)

    def node(self, value: Any, operation: str = "a formula") -> Node:
        if isinstance(value, Node):
            if value.tape is not self:
                raise _refusal(operation, "its operands were recorded for different formulas")
            return value
        if isinstance(value, float):
            key: Any = value
            entries, rows, columns = [value], 1, 1
        else:
            array = np.atleast_2d(np.asarray(value, float))
            if array.ndim > 2 or not array.size:
                raise _refusal(operation, f"an operand has the shape {array.shape}")
            key = (array.shape, array.tobytes())
            entries, (rows, columns) = array.ravel().tolist(), array.shape
        if key not in self._stored:
            start = len(self.constants)
            self._stored[key] = self.record((rows, columns), CONSTANT, start, rows, columns)
            self.constants += entries
        return self._stored[key]


def apply(name: str, first: Any, *rest: Any) -> Node:
    """Record an operation of `ops`, at least one of whose operands is a Node."""
    tape, code = next(v for v in (first, *rest) if isinstance(v, Node)).tape, _CODES[name]
    if code in _NEUTRAL:  # most of a small model's time goes on instructions, however idle
        for kept, other in [(first, rest[0]), (rest[0], first)][: 1 + (code in (ADD, MUL))]:
            if isinstance(other, int | float) and other == _NEUTRAL[code]:
                return kept
    a = tape.node(first, name)
    if code == INTERP:
        nodes, values = rest
        if any(isinstance(v, Node) or np.ndim(v) != 1 for v in rest) or not (
            len(nodes) == len(values) > 1
        ):
            raise _refusal(name, "it needs two constant lists of one length, two or more")
        start = len(tape.constants)
        tape.constants += np.concatenate(rest, dtype=float).tolist()
        return tape.record(a.shape, code, a.index, start, len(nodes))
    if code in (TOTAL, LOGSUMEXP):
        if rest[0] not in (-1, -2):
            raise _refusal(name, f"its axis is {rest[0]}, and must be -1 or -2")
        reduced: Shape = (a.shape[0], 1) if rest[0] == -1 else (1, a.shape[1])
        return tape.record(reduced, code, a.index, a.index, rest[0])
    if code == GATHER:
        index = np.asarray(rest[0])
        fits = index.dtype.kind in "iu" and index.shape[1:] == (1,) and a.shape[0] == 1
        if not (fits and np.all((index >= 0) & (index < a.shape[1]))):
            raise _refusal(name, "it needs a row, and a constant column of positions in that row")
    b = tape.node(rest[0], name) if rest else a
    return tape.record(_shape_of(name, a.shape, b.shape), code, a.index, b.index)


def _shape_of(name: str, a: Shape, b: Shape) -> Shape:
    if name == "gather":
        return b
    if name == "join" and a[0] == b[0]:
        return a[0], a[1] + b[1]
    if name != "join" and all(m == n or 1 in (m, n) for m, n in zip(a, b, strict=True)):
        return b[0] if a[0] == 1 else a[0], max(a[1], b[1])
    raise _refusal(name, f"the shapes {a} and {b} do not fit together")


def _refusal(operation: str, reason: str) -> InputError:
    return InputError(
        f"The operation '{operation}' cannot be recorded: {reason}. In a formula, specimens lie "
        "along the rows of a matrix and quadrature nodes along its columns."
    )
