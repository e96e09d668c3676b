"""A recorded formula, ready to be run on tables of data."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from bayesfatigue.compute import trace
from bayesfatigue.compute.cache import kernel
from bayesfatigue.compute.threads import in_parallel
from bayesfatigue.errors import InputError


@dataclass(frozen=True)
class Tables:
    """A batch of tables, each with its rows sorted into blocks."""

    cells: np.ndarray  # (table, column, row)
    blocks: np.ndarray  # (table, block + 1): where each block starts, then the number of rows


NO_TABLE = Tables(np.zeros((1, 1, 1)), np.ones((1, 1), np.int64))


class Program:
    """A scalar formula of the tape's parameter vector."""

    def __init__(self, output: trace.Node) -> None:
        tape = output.tape
        if output.shape != (1, 1):
            raise InputError(
                f"A formula gives values of the shape {output.shape} where one number is needed. "
                "A law's term must have one row for each specimen, and one column."
            )
        # The kernel takes the last instruction for the result, and a repeat is not recorded.
        last = (trace.ADD, output.index, tape.node(0.0).index, 0)
        self.code = np.array([*tape.instructions, last], np.int64)
        self.constants = np.array(tape.constants)
        self.size = tape.size

    def on(self, tables: Tables = NO_TABLE) -> "Function":
        """The formula on the first table."""
        plan = kernel().plan_for(self.code, tables.blocks[0], tables.cells.shape[2])
        return Function(plan, self.constants, tables.cells[0].ravel(), self.size)

    def maximise(
        self, tables: Tables, starts: np.ndarray, low: Any, high: Any, label: str | None = None
    ) -> tuple[np.ndarray, np.ndarray]:
        """Local maxima and their heights from `starts` (table, start, parameter).

        A climb that fails has the height minus infinity.
        """
        count = len(starts)
        low, high = (np.broadcast_to(b, (count, self.size)).astype(float, "C") for b in (low, high))
        x = np.ascontiguousarray(np.clip(starts, low[:, None], high[:, None]))
        cells, heights = tables.cells.reshape(count, -1), np.empty(x.shape[:2])
        climb, step = kernel().maximise_each, min(count // 4 + 4, 25)

        def batch(first: int) -> None:
            parts = (a[first : first + step] for a in (cells, tables.blocks, x, low, high, heights))
            climb(self.code, self.constants, *parts)

        in_parallel(batch, range(0, count, step), label)
        return x, heights


class Function:
    """A program on one table: call it for the value and the gradient."""

    def __init__(self, plan: np.ndarray, constants: np.ndarray, table: np.ndarray, size: int):
        self._arguments = (plan, constants, table)
        self._evaluate = kernel().evaluate
        self.size = size

    def __call__(self, x: np.ndarray) -> tuple[float, np.ndarray]:
        x, gradient = np.array(x, float).reshape(self.size), np.zeros(self.size)
        return self._evaluate(*self._arguments, x, gradient), gradient

    def packed(self) -> np.ndarray:
        """Everything that `entries.log_density` needs, behind one pointer."""
        lengths = [len(part) for part in self._arguments]
        plan, *numbers = self._arguments  # the plan's integers go as their bits
        return np.concatenate([lengths, plan.ravel().view(float), *numbers], dtype=float)
