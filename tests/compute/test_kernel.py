import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize, special

from bayesfatigue.compute import ops
from bayesfatigue.compute.program import NO_TABLE, Program, Tables
from bayesfatigue.compute.trace import Tape

NODES = np.linspace(-1, 1, 9)
UNARY = {
    "exp": ops.exp,
    "expm1": ops.expm1,
    "log": lambda x: ops.log(1.5 + x * x),
    "sqrt": lambda x: ops.sqrt(1.5 + x**2),
    "power": lambda x: (1.5 + x * x) ** -0.7,
    "log_ndtr": lambda x: ops.log_ndtr(9 * x),
    "extreme": ops.log_extreme_tail,
    "interp": lambda x: ops.interp(x, NODES, NODES**3),
    "join": lambda x: ops.join([x, 2 - x, x * x]),
    "across": lambda x: ops.logsumexp(x, -1),
    "down": lambda x: ops.logsumexp(x, -2),
}
BINARY = {
    "add": lambda a, b: a + b,
    "sub": lambda a, b: a - b,
    "mul": lambda a, b: a * b,
    "div": lambda a, b: a / (2 + b * b),
    "minimum": ops.minimum,
    "maximum": ops.maximum,
    "logaddexp": ops.logaddexp,
}
SHAPES = st.sampled_from([(1, 1), (4, 1), (1, 3), (4, 3)])


@settings(max_examples=400, derandomize=True, deadline=None)
@given(
    st.sampled_from(list(UNARY)), st.sampled_from(list(BINARY)), SHAPES, SHAPES, st.integers(0, 99)
)
def test_the_kernel_agrees_with_numpy_in_value_and_gradient(unary, binary, left, right, seed):
    rng = np.random.default_rng(seed)
    first, second, x = rng.normal(size=left), rng.normal(size=right), rng.normal(size=2)

    def formula(a, b):
        inner = UNARY[unary](BINARY[binary](a * first, second - b))
        return ops.total(ops.total(inner * inner, -1), -2)

    tape = Tape()
    value, gradient = Program(formula(tape.parameter(), tape.parameter())).on()(x)
    differences = [(formula(*(x + h)) - formula(*(x - h))).item() / 2e-6 for h in np.eye(2) * 1e-6]
    assert value == pytest.approx(formula(*x).item(), rel=1e-10, abs=1e-12)
    assert gradient == pytest.approx(differences, rel=1e-5, abs=1e-7 * (1 + abs(value)))


@pytest.mark.parametrize("x", [-1e4, -40, -25.01, -24.99, -3, 0, 3, 8.4, 40])
def test_log_ndtr_holds_far_into_the_tails(x):
    value, gradient = Program(ops.log_ndtr(Tape().parameter())).on()([x])
    mills = np.sqrt(2 / np.pi) / special.erfcx(-x / np.sqrt(2))
    assert value == pytest.approx(special.log_ndtr(x), rel=1e-12, abs=1e-15)
    assert gradient[0] == pytest.approx(mills, rel=1e-10, abs=1e-15)


@pytest.mark.parametrize("high", [5.0, 0.9])
def test_the_optimiser_agrees_with_scipy_on_rosenbrock(high):
    tape = Tape()
    a, b = tape.parameter(), tape.parameter()
    program = Program(-100 * (b - a * a) ** 2 - (1 - a) ** 2)
    found, _ = program.maximise(NO_TABLE, np.array([[[-1.2, 1], [2, -2.0]]]), -5, [high, 5])
    theirs = optimize.minimize(optimize.rosen, [0, 0], bounds=[(-5, high), (-5, 5)], tol=1e-12)
    assert found[0] == pytest.approx(np.tile(theirs.x, (2, 1)), abs=1e-4)


def test_a_batch_fits_each_table_with_its_own_groups_even_empty_ones():
    tape = Tape()
    mean = tape.parameter()
    squares = [
        ops.total((tape.column(0, g) - shift - mean) ** 2, -2) for g, shift in enumerate((0, 10))
    ]
    tables = Tables(np.tile([1.0, 2, 3, 6], (3, 1, 1)), np.array([[0, 4, 4], [0, 2, 4], [0, 0, 4]]))
    found, _ = Program(-sum(squares)).maximise(tables, np.zeros((3, 1, 1)), -20, 20)
    assert found.ravel() == pytest.approx([3, -2, -7], abs=1e-5)


def test_a_climb_that_finds_no_maximum_says_so():
    program = Program(ops.log(Tape().parameter()))
    assert program.maximise(NO_TABLE, np.array([[[-1.0]]]), -5, 5)[1] == -np.inf


def test_a_formula_may_not_branch_on_a_parameter():
    with pytest.raises(TypeError, match="minimum"):
        bool(Tape().parameter())
