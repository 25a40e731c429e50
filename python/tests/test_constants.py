"""Irrational constants keep their identities on the way from Python."""

import monodromy
import pytest
import sympy
from monodromy import Family
from sympy import cos, exp, pi, sqrt, tan

x, y, a = sympy.symbols("x y a")
GAP, TILT, FAR = 1.363832096707809e-22, 4.472135954999579e-17, 1.676458914763e25


@pytest.mark.filterwarnings("ignore:there are also curves")
@pytest.mark.parametrize(
    ("name", "coordinate", "values"),
    [
        ("line", 0, []),
        ("resonance", 0, []),
        ("half_right_angle", 0, [1]),
        ("gimbal", 1, [-TILT, TILT]),
        ("tiny_gap", 0, [-GAP, GAP]),
        ("near_bound", 0, [1]),
        ("one_prime", 1, [-FAR, FAR]),
        ("huge", 0, [1, 2]),
    ],
)
def test_the_examples(example, name, coordinate, values):
    result = Family.load(example(name)).solve()
    found = sorted(result.x[:, coordinate].real)
    assert found == pytest.approx(values, rel=1e-9, abs=0)
    assert result.real.all()
    assert (result.status, result.positive_dimensional) == ("count", name == "line")


def test_cyclooctane(example):
    assert len(Family.load(example("cyclooctane")).solve()) == 1408


def test_constants_in_sympy_equations():
    with pytest.warns(monodromy.FamWarning, match="curves"):
        line = monodromy.solve([x - sqrt(2) * y, x**2 - 2 * y**2], [x, y])
    assert (len(line), line.positive_dimensional, line.rounded) == (0, True, True)
    gap = monodromy.solve(x**2 - sqrt(1 + exp(-100)) + 1, x)
    assert abs(gap[x]) == pytest.approx([GAP, GAP], rel=1e-9, abs=0)


@pytest.mark.parametrize(
    ("equation", "value", "count"),
    [
        ((2 - a**2) * x - 1, sqrt(2), 0),
        ((2 - a**2) * x - 1, "2 * cos(pi / 4)", 0),
        ((tan(a) - 1) * x**2 + x - 1, pi / 4, 1),
        ((8 * a**3 + 4 * a**2 - 4 * a - 1) * x**2 + x - 1, cos(2 * pi / 7), 1),
    ],
)
def test_values_by_every_call(equation, value, count):
    family = Family.from_sympy(equation, x)
    solved = family.solved()
    for result in (
        family.solve([value]),
        solved.solve([value]),
        family.certify([value]),
    ):
        assert len(result) == count
    for sweep in (family.sweep([[value]]), solved.sweep([[value]])):
        assert len(sweep.x) == count
