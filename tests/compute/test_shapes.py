"""A recorded formula equals NumPy's value and PyTensor's gradient, or is refused."""

import numpy as np
import pytensor
import pytensor.tensor as pt
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import bayesfatigue as bf
from bayesfatigue.compute import ops
from bayesfatigue.compute.program import Program
from bayesfatigue.compute.trace import Tape

NODES = np.linspace(-1, 1, 5)
UNARY = {
    "exp": lambda x: ops.exp(ops.minimum(x, 2.0)),
    "asinh": ops.asinh,
    "cube": lambda x: ops.asinh(x) ** 3,
    "log_ndtr": ops.log_ndtr,
    "interp": lambda x: ops.interp(x, NODES, NODES**3),
    "across": lambda x: ops.logsumexp(x, -1),
    "down": lambda x: ops.total(x, -2),
    "gather": lambda x: ops.gather(ops.total(x, -2), np.array([[1], [0], [1]])),
}
BINARY = {
    "add": lambda a, b: a + b,
    "sub": lambda a, b: a - b,
    "mul": lambda a, b: a * b,
    "div": lambda a, b: a / (2 + b * b),
    "maximum": lambda a, b: ops.maximum(a, b + 0.1),
    "logaddexp": ops.logaddexp,
    "join": lambda a, b: ops.join([a, b]),
}
LEAVES = st.tuples(st.integers(0, 1), st.sampled_from([1, 1, 3, 4]), st.sampled_from([1, 2, 3]))
FORMULAS = st.recursive(
    LEAVES,
    lambda inner: (
        st.tuples(st.sampled_from(list(UNARY)), inner)
        | st.tuples(st.sampled_from(list(BINARY)), inner, inner)
    ),
    max_leaves=4,
)


def evaluated(formula, parameters):
    def walk(head, *rest):
        if isinstance(head, str):
            return (UNARY | BINARY)[head](*(walk(*branch) for branch in rest))
        return parameters[head] * np.random.default_rng([head, *rest]).normal(size=rest)

    return ops.total(ops.total(walk(*formula), -1), -2)


@settings(max_examples=120, derandomize=True, deadline=None)
@given(FORMULAS)
def test_a_random_formula_of_random_shapes_is_right_or_refused(formula):
    x, tape = np.array([0.7, -0.4]), Tape()
    recorded = [tape.parameter(), tape.parameter()]
    try:
        expected = evaluated(formula, x).item()
    except (ValueError, IndexError):
        with pytest.raises(bf.InputError, match="cannot be recorded"):
            evaluated(formula, recorded)
        return
    value, gradient = Program(evaluated(formula, recorded)).on()(x)
    symbols = pt.dvector()
    slope = pytensor.grad(evaluated(formula, symbols).sum(), symbols)
    theirs = pytensor.function([symbols], slope, mode=pytensor.compile.Mode("py", None))(x)
    assert value == pytest.approx(expected, rel=1e-10, abs=1e-12)
    assert gradient == pytest.approx(theirs, rel=1e-9, abs=1e-11)


@pytest.mark.parametrize(
    ("operation", "formula"),
    [
        ("add", lambda t: t.parameter() * np.ones((3, 1)) + np.ones((5, 1))),
        ("mul", lambda t: t.parameter(2) * np.ones(3)),
        ("mul", lambda t: t.parameter() * np.ones((2, 2, 2))),
        ("sub", lambda t: t.column(0, 0) - t.column(0, 1)),
        ("div", lambda t: t.column(0, 0) / np.ones((4, 1))),
        ("add", lambda t: t.parameter() + Tape().parameter()),
        ("total", lambda t: ops.total(t.parameter(2), 1)),
        ("interp", lambda t: ops.interp(t.parameter(), NODES, NODES[1:])),
        ("gather", lambda t: ops.gather(t.parameter(2), np.array([[2]]))),
    ],
)
def test_a_refusal_names_the_operation(operation, formula):
    with pytest.raises(bf.InputError, match=f"'{operation}'"):
        formula(Tape())


def test_a_formula_must_end_in_one_number():
    with pytest.raises(bf.InputError, match=r"\(1, 2\)"):
        Program(Tape().parameter(2))
