"""What SymPy assumes of a symbol holds of every solution."""

import pickle

import monodromy
import numpy as np
import pytest
import sympy
from monodromy import Family, FamWarning
from sympy import Abs, Rational, Symbol, sqrt

z, a = sympy.symbols("z a")
r, p = Symbol("r", real=True), Symbol("p", positive=True)


def listed(values):
    return sorted(values.round(9).tolist(), key=lambda each: (each.real, each.imag))


@pytest.mark.parametrize(
    ("assumptions", "wanted"),
    [
        ({"real": True}, [-2, 0, 0.5, 3]),
        ({"extended_real": True}, [-2, 0, 0.5, 3]),
        ({"positive": True}, [0.5, 3]),
        ({"nonnegative": True}, [0, 0.5, 3]),
        ({"negative": True}, [-2]),
        ({"nonpositive": True}, [-2, 0]),
        ({"nonzero": True}, [-2, 0.5, 3]),
        ({"zero": False}, [-2, -1j, 1j, 0.5, 3]),
        ({"imaginary": True}, [-1j, 1j]),
        ({"integer": True}, [-2, 0, 3]),
        ({"even": True}, [-2, 0]),
        ({"odd": True}, [3]),
    ],
)
def test_solutions_meet_the_assumptions(assumptions, wanted):
    x = Symbol("x", **assumptions)
    equation = sympy.expand((x + 2) * x * (2 * x - 1) * (x - 3) * (x**2 + 1))
    result = monodromy.solve(equation, x)
    assert (listed(result[x]), result.unlisted) == (wanted, 6 - len(wanted))
    # A variable of which nothing is assumed may still be complex.
    result = monodromy.solve([equation + z**2 + 7, z**2 + 7], [x, z])
    assert listed(result[x]) == [each for each in wanted for _ in range(2)]


def test_a_requirement_that_sympy_has_decided_still_holds():
    family = Family.from_sympy(p**2 - 4, p, require=[p > 0])
    result = family.certify()
    assert (listed(result[p]), result.status) == ([2], "proved")
    assert family.check_certificate(result.certificate).complete
    v = sympy.IndexedBase("v", positive=True)
    assert listed(monodromy.solve(v[0] ** 2 - 4, [v[0]])[v]) == [2]


@pytest.mark.parametrize("other", [r, z])
def test_every_list_meets_them(other):
    family = Family.from_sympy([p**2 - a, other - p], [p, other], outputs={"o": 3 * p})
    solved = pickle.loads(pickle.dumps(family.solved(digits=30)))
    proved = family.certify([4])
    for result in (family.solve([4]), proved, solved.solve([4])):
        assert (listed(result[p]), listed(result["o"]), result.unlisted) == (
            [2],
            [6],
            1,
        )
    assert [verdict.positive for verdict in proved.certificate.verdicts] == [True]
    for sweep in (family.sweep([4, -1, 9]), solved.sweep([4, -1, 9])):
        assert (sweep.counts.tolist(), listed(sweep["o"])) == ([1, 0, 1], [6, 9])
        assert [each.unlisted for each in sweep] == [1, 2, 1]
        assert [round(row[0].real) for row in sweep.x_digits] == [2, 3]


def test_nothing_is_assumed_of_a_random_member():
    family = Family.from_sympy(p**2 - a, p)
    assert len(family.solve()) == len(family.solve(generic=True)) == 2
    assert family.solved().degree == family.solved(generic=True).degree == 2


def test_a_nearly_real_coordinate_is_not_real():
    family = Family.from_sympy([(r - 1) ** 2 - a, z**2 - sympy.Symbol("b")], [r, z])
    assert [len(family.solve([gap, 1j])) for gap in (1e-40, -1e-40)] == [4, 0]


def test_absolute_values_have_no_false_roots():
    equation = Abs(r - 2) + Abs(r**2 - 10) - 13
    wanted = [(1 - 85**0.5) / 2, (101**0.5 - 1) / 2]
    assert listed(monodromy.solve(equation, r)[r]) == listed(np.array(wanted))
    result = monodromy.solve([equation, z - sympy.I * r], [r, z])
    assert listed(result[r]) == listed(np.array(wanted))
    result = monodromy.solve(Abs(r + 1 / r) - Rational(5, 2), r)
    assert listed(result[r]) == [-2, -0.5, 0.5, 2]


@pytest.mark.parametrize("value", [-1, 0.0, 1j, "1 - sqrt(2)", 1 - sqrt(2)])
def test_a_value_that_contradicts_an_assumption_warns(value):
    family = pickle.loads(pickle.dumps(Family.from_sympy(z - sqrt(p**2), z)))
    solved = family.solved()
    for call in (family.solve, family.count, solved.solve, family.sweep, solved.sweep):
        with pytest.warns(FamWarning, match="`p` is assumed to be (positive|real)"):
            call([value])
    assert family.solve({p: sqrt(2) - 1}).x.round(3) == 0.414


def test_an_assumption_that_cannot_be_checked_warns():
    n = Symbol("n", prime=True)
    with pytest.warns(FamWarning, match="prime"):
        assert listed(monodromy.solve(n**2 - 4, n)[n]) == [2]
