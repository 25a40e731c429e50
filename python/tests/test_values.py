"""Each value reaches its own parameter, with all its digits."""

import pickle

import monodromy
import mpmath
import numpy as np
import pytest
import sympy
from monodromy import Family, InputError
from sympy import Rational, pi, sqrt

x, a = sympy.symbols("x a")
WEIGHTED = "variables x  parameters {}  equation x = A[1, 2] + 10 * A[2, 1]"
CLOSE_PAIR = "variables x  equation (x - 1)^2 = 2e-60"
BERTINI = """CONFIG
{}
END;
INPUT
variable_group x; parameter p, q; function f;
f = x^2 - 2 * p * x + q;
END;"""


def ways(family, key, value, by_name=False):
    """The solution, by each call that takes the value of the only array."""
    solved = family.solved()
    yield lambda: family.solve({key: value})
    yield lambda: pickle.loads(pickle.dumps(family)).solve({key: value})
    yield lambda: family.sweep({key: [value]})
    yield lambda: family.sweep([value], [key])
    yield lambda: solved.solve({key: value})
    yield lambda: solved.sweep({key: [value]})
    if not by_name:
        yield lambda: family.solve(value)
        yield lambda: family.sweep([value])
        yield lambda: solved.solve(value)


def assert_gives(wanted, *arguments, by_name=False):
    for way in ways(*arguments, by_name):
        assert way().x.round(9).tolist() == [[wanted]]


def assert_refused(message, *arguments):
    for way in ways(*arguments):
        with pytest.raises(InputError, match=message):
            way()


def test_entries_go_by_their_indices():
    k, m = sympy.IndexedBase("k"), sympy.MatrixSymbol("m", 11, 1)
    for array, entries in [(k, [k[i] for i in range(11)]), (m, list(m))]:
        equation = x - sum(i * entry for i, entry in enumerate(entries, 1))
        family, value = Family.from_sympy(equation, x), list(range(11))
        assert_gives(440, family, array, value, by_name=True)
        backwards = Family.from_sympy(equation, x, entries[::-1])
        assert backwards.solve({array: range(11)}).x.round(9) == 440
    m, value = sympy.MatrixSymbol("m", 11, 2), np.arange(22).reshape(11, 2)
    assert_gives(3311, Family.from_sympy(x - np.arange(22) @ list(m), x), m, value)


def test_positions_go_by_the_lists_of_names():
    k = sympy.IndexedBase("k")
    family = Family.from_sympy(x - k[2] - 10 * k[10], x)
    assert family.parameters == ("k[10]", "k[2]")
    assert family.solve([1, 2]).x.round(9) == 12
    result = monodromy.solve([k[2] - 2, k[10] - 10], [k[10], k[2]])
    assert result[k].round(9).tolist() == [[10, 2]]


def test_values_that_are_only_grouped_are_read_in_order():
    value = np.arange(6).reshape(3, 2)
    for names, at in [("p[1..6]", {"p": value}), ("p[1..2], q[1..4]", value)]:
        family = Family.parse(f"variables x  parameters {names}  equation x = p[1]")
        assert family.solve(at).parameter_values.tolist() == list(range(6))


def test_entries_that_do_not_occur_are_passed_over():
    k, m = sympy.IndexedBase("k"), sympy.MatrixSymbol("m", 3, 2)
    family = Family.from_sympy(x - m[0, 1] - 10 * m[2, 0], x)
    assert_gives(52, family, m, [[1, 2], [3, 4], [5, 6]])
    assert family.solve({"m[0,1]": 2, m[2, 0]: 5}).x.round(9) == 52
    family = Family.from_sympy(x - k[0] - 10 * k[2], x)
    assert family.solve({k: [1, 3]}).x.round(9) == 31
    with pytest.raises(InputError, match="needs 2 values"):
        family.solve({k: [1, 2, 3]})


def test_an_array_of_another_shape_is_refused():
    family, value = Family.parse(WEIGHTED.format("A[1..3, 1..2]")), np.arange(1, 7)
    assert_gives(32, family, "A", value.reshape(3, 2))
    assert_gives(32, family, "A", value)
    assert_refused("needs 3 x 2 .* given 2 x 3", family, "A", value.reshape(2, 3))
    m = sympy.MatrixSymbol("m", 3, 2)
    assert_refused("3 x 2", Family.from_sympy(x - sum(m), x), m, sympy.ones(2, 3))
    two = Family.parse(WEIGHTED.format("A[1..3, 1..2], B[1..3, 1..2]"))
    assert two.solve(np.ones((2, 3, 2))).x.round(9) == 11
    with pytest.raises(InputError, match="by name"):
        two.solve(np.ones((2, 2, 3)))


def test_a_symmetric_array_takes_a_full_matrix():
    family = Family.parse(WEIGHTED.format("symmetric A[1..2, 1..2]"))
    for value in ([[1, 2], [2, 3]], [[1, "4/2"], [2.0, 3]], [1, 2, 3]):
        assert_gives(22, family, "A", value)
    for value in ([[1, 2], [4, 3]], [[1, "2 + 1e-30"], [2, 3]]):
        assert_refused("not symmetric", family, "A", value)
    assert family.solve({"A[2]": [2, 3], "A[1,1]": 1}).x.round(9) == 22
    for last in (3, [3]):
        assert family.solve({"A[1]": [1, 2], "A[2]": last}).x.round(9) == 22
    ragged = "variables x  parameters A[i in 1..2, j in i..2]  equation x = A[1, 2]"
    assert_refused("needs 3 values", Family.parse(ragged), "A", [[1, 2], [2, 3]])


def test_a_sympy_float_is_the_decimal_that_it_prints_as():
    result = monodromy.solve(sympy.expand((x - 0.1) ** 2), x)
    assert (result.x.round(9).tolist(), result.multiplicity.tolist()) == ([[0.1]], [2])
    long = sympy.Float("1.00000000000000000001", 30)
    assert monodromy.solve((x - long) * (x - 1), x).multiplicity.tolist() == [1, 1]
    family = Family.from_sympy(x - a, x, outputs={"sum": 0.1 + 0.2})
    result = family.solve([sympy.Float(0.1) + 0.2])
    assert result.parameter_values[0] == result["sum"][0] == 0.1 + 0.2


@pytest.mark.parametrize(
    "value", [sqrt(2), pi / 4, Rational(1, 3), sqrt(2 + sqrt(3)), 2 ** Rational(1, 3)]
)
def test_sympy_constants_are_not_rounded_to_doubles(value):
    family = Family.parse("variables x  parameters k[1..2]  equation x = k[1] + k[2]")
    solved, pair = family.solved(digits=50), [value, 0.0]
    defined = "const c = 0  variables x  equation x = c"
    results = [
        family.solve(pair, digits=50),
        family.solve({"k": sympy.Matrix([value, 0])}, digits=50),
        family.solve({"k": sympy.Array([value, 0])}, digits=50),
        family.sweep([pair], digits=50),
        family.sweep({"k[1]": [value], "k[2]": np.zeros(1)}, digits=50),
        solved.solve(pair),
        solved.solve({"k[1]": value, "k[2]": 0.0}),
        solved.sweep(sympy.Matrix([pair])),
        Family.parse(defined, define={"c": value}).solve(digits=50),
    ]
    for result in results:
        assert abs(sympy.Float(result.x_digits[0][0].real, 60) - value).n(60) < 1e-48


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_final_parameters_are_read_as_the_command_reads_them(encoding, fam, tmp_path):
    file = tmp_path / "input"
    file.write_text(BERTINI.format("parameterhomotopy : 2; % step two"), encoding)
    (tmp_path / "final_parameters").write_text("2\n\n0 1e-1;\n-0.01 0 % q\n", encoding)
    family, wanted = Family.load(file), fam("solve", file, "--json")
    for result in (family.solve(), pickle.loads(pickle.dumps(family)).solve()):
        assert result.multiplicity.tolist() == [2]
        assert result.x[0, 0] == complex(*wanted["solutions"][0]["x"][0])
    assert family.solve({"q": 5}).parameter_values.tolist() == [0.1j, 5]


def test_final_parameters_that_are_missing_wrong_or_not_asked_for(tmp_path):
    file = tmp_path / "input"
    file.write_text(BERTINI.format("ParameterHomotopy: 2;"))
    with pytest.warns(monodromy.FamWarning, match="no file .*final_parameters"):
        Family.load(file)
    (tmp_path / "final_parameters").write_text("1\n9 0\n")
    with pytest.warns(monodromy.FamWarning, match="not used: .*expected the number 2"):
        assert len(Family.load(file).solve([1, 2])) == 2
    for setting in ("ParameterHomotopy: 1;", "% ParameterHomotopy: 2;"):
        file.write_text(BERTINI.format(setting))
        assert len(Family.load(file).solve()) == 2


@pytest.mark.parametrize("method", ["krawczyk", "alpha"])
def test_points_are_proved_with_their_digits(method):
    family = Family.parse(CLOSE_PAIR)
    result = family.solve(digits=50)
    exact = [1 + sign * sqrt(2) / 10**30 for sign in (1, -1)]
    for points in (result.x_digits, result, exact):
        proof = family.certify_points(points, method=method)
        assert (proof.distinct, proof.real, proof.complete) == (2, 2, True)
    assert not family.certify_points(result.x, method=method).complete
    assert family.certify_points([*result.x_digits, [mpmath.nan]]).failed == 1


def test_points_may_have_more_digits_than_a_constant():
    family = Family.parse(CLOSE_PAIR)
    assert family.certify_points(family.solve(digits=10_100).x_digits).complete


def test_a_masked_value_is_never_used():
    family = Family.parse("variables x  parameters a  equation x^2 = a")
    points = np.ma.array([[2], [-2]], mask=[[False], [True]])
    for given in (points, list(points), [[2], [np.ma.masked]]):
        verdicts = family.certify_points(given, [4]).verdicts
        assert [verdict.certified for verdict in verdicts] == [True, False]
        with pytest.raises(TypeError, match="masked"):
            family.sweep(given)
    with pytest.raises(InputError, match="point 2"):
        family.decompose([4]).member(points)
    with pytest.raises(TypeError, match="masked"):
        Family.parse(
            "const c = 1  variables x  equation x = c", define={"c": np.ma.masked}
        )
