"""Each thing that the command does, against the command and against known answers."""

import json
from decimal import Decimal
from fractions import Fraction

import monodromy
import mpmath
import numpy as np
import pytest
import sympy
from monodromy import Family

CIRCLE = "variables x, y  parameters a  equation x^2 + y^2 = 5  equation x * y = a"


def coordinates(document):
    return [[complex(*pair) for pair in each["x"]] for each in document["solutions"]]


def test_a_result_has_arrays_and_a_status():
    result = Family.parse(CIRCLE).solve(at={"a": 2})
    assert result.x.round(9).tolist() == [[-2, -1], [-1, -2], [1, 2], [2, 1]]
    assert (result.real.tolist(), result.status, len(result)) == (
        [True] * 4,
        "count",
        4,
    )
    assert result["y"].round(9).tolist() == [-1, -2, 2, 1] and result[0].round(
        9
    ).tolist() == [-2, -1]
    assert result.completeness.expected == 4 and result.parameter_values.tolist() == [2]


@pytest.mark.parametrize("name", ["nash", "cubic_lines", "toggle", "arm", "legendre"])
@pytest.mark.parametrize("threads", [1, 3])
def test_results_are_the_commands_to_the_bit(name, threads, example, fam):
    result, wanted = (
        Family.load(example(name)).solve(seed=7, threads=threads),
        fam("solve", example(name), "--json", "--seed", 7),
    )
    assert result.x.tolist() == coordinates(wanted)
    assert result.residual.tolist() == [
        each["residual"] for each in wanted["solutions"]
    ]
    assert result.status == wanted["completeness"]["status"]


def test_a_sweep_is_the_commands_to_the_bit(example, fam, tmp_path):
    family, file = Family.load(example("five_point")), tmp_path / "points.csv"
    points = np.random.default_rng(1).normal(size=(20, len(family.parameters)))
    header = ",".join(f'"{name}"' for name in family.parameters)
    file.write_text(
        "\n".join([header, *(",".join(map(repr, row)) for row in points.tolist())])
    )
    lines = fam("sweep", example("five_point"), "--points", file, parse=str.splitlines)
    sweep = family.sweep(points)
    assert [result.x.tolist() for result in sweep] == [
        coordinates(json.loads(line)) for line in lines
    ]
    assert (
        sweep.counts.tolist() == [10] * 20
        and sweep.x[sweep.point == 19].tolist() == sweep[-1].x.tolist()
    )


@pytest.mark.parametrize(
    "tenth",
    [
        0.1,
        "1/10",
        Fraction(1, 10),
        Decimal("0.1"),
        sympy.Rational(1, 10),
        0.1 + 0j,
        np.float64(0.1),
    ],
)
def test_values_are_exact(tenth):
    family = Family.parse("variables x  parameters a  equation x^2 - 2 * a * x + 0.01")
    results = [
        family.solve([tenth]),
        family.solved().solve({"a": tenth}),
        family.sweep([tenth])[0],
    ]
    assert [result.multiplicity.tolist() for result in results] == [[2]] * 3


def test_long_integers_and_arrays_of_values():
    family = Family.parse(
        "const n = 1  variables x  parameters k[1..n], b  equation x = k[1] - k[n] + b",
        define={"n": 2},
    )
    assert family.solve({"k": [10**30 + 1, 10**30], "b": 0}).x.round(9).tolist() == [
        [1]
    ]
    assert family.sweep([[2**60 + 1, 2**60]], ["k"], at={"b": 2}).x.round(
        9
    ).tolist() == [[3]]
    assert family.sweep({"b": [1, 2], "k": [[1, 1], [5, 1]]}).x.round(9).tolist() == [
        [1],
        [6],
    ]
    assert len(family.sweep(np.empty((0, 3))).x) == 0


def test_digits_are_mpmath_numbers():
    root = monodromy.solve(
        "variables x  equation x^2 = 2", digits=60, positive=True
    ).x_digits[0][0]
    with mpmath.workdps(80):
        assert abs(root - mpmath.sqrt(2)) < 1e-59


def test_proofs():
    family = Family.parse(CIRCLE)
    result = family.certify(at={"a": 2}, positive=True)
    assert (
        result.status,
        len(result),
        len(result.certificate.verdicts),
        result.certificate.real,
    ) == ("proved", 2, 2, 4)
    assert family.check_certificate(result.certificate.json, at=[2]).complete
    given = family.certify_points([[1, 2], [7, 7]], at=[2], method="alpha")
    assert [verdict.certified for verdict in given.verdicts] == [
        True,
        False,
    ] and not given.complete


def test_groups_counts_and_programs(example, fam):
    family = Family.parse(CIRCLE)
    group = family.galois()
    assert (group.degree, group.order, group.transitive, group.primitive) == (
        4,
        4,
        True,
        False,
    )
    assert family.count() == (4, 4, 4)
    listing = fam(
        "slp", example("nash"), "--part", "jacobian", "--emit", "c", parse=str
    )
    assert Family.load(example("nash")).slp("jacobian", "c") == listing


def test_components(example, tmp_path):
    family = Family.load(example("double_line"))
    family.decompose().save(tmp_path / "saved")
    found = monodromy.Decomposition.load(family, tmp_path / "saved")
    assert [(each.dimension, each.degree, each.reduced) for each in found] == [
        (1, 2, True),
        (1, 1, False),
    ]
    x, y = found.sample(5)[0].T
    assert np.allclose(y, x**2) and len(x) == 5
    assert [each.components for each in found.member([[1, 1], [2, 2], [2, 3]])] == [
        [0, 1],
        [1],
        [],
    ]


def test_saved_families_pass_between_python_and_the_command(fam, tmp_path):
    file, ours, theirs = (tmp_path / name for name in ("circle.fam", "ours", "theirs"))
    file.write_text(CIRCLE)
    Family.load(file).solved().save(ours)
    wanted = fam(
        "solve", file, "--start", ours, "--save", theirs, "--at", "a=1", "--json"
    )
    assert np.allclose(
        monodromy.SolvedFamily.load(Family.load(file), theirs).solve([1]).x,
        coordinates(wanted),
    )


def test_questions(example):
    assert Family.load(example("toggle")).solve().stability.tolist() == [
        "stable",
        "unstable",
        "stable",
    ]
    best = monodromy.solve("variables x  minimize (x - 1)^2 + 3  output twice = 2 * x")
    assert (
        best.kind[0],
        best.value[0],
        best.outputs["twice"][0],
        best["twice"][0],
    ) == ("minimum", 3, 2, 2)


def test_values_keep_their_names_and_their_digits():
    family = Family.parse("variables x  parameters a, b  equation x = a - b")
    solved, records = (
        family.at({"b": 3}).solved(),
        np.array([(1.0, 5.0)], dtype=[("b", float), ("a", float)]),
    )
    assert np.allclose(
        [
            family.sweep(records)["x"],
            solved.solve({"a": 7})["x"],
            family.sweep(iter([[5, 1]]))["x"],
        ],
        4,
    )
    assert solved.solve([2**53 + 1, 2.0**53]).x.round(9).tolist() == [[1]]
    assert (
        family.sweep(np.array([[0.1, 0]], dtype=np.float32)).parameter_values[0, 0]
        == 0.1
    )
    with pytest.warns(monodromy.FamWarning, match="first at index 1"):
        Family.parse(
            "variables x, y  parameters a  equation [x * y, x * (x - 1)] = a"
        ).sweep([1, 0])


def test_print_options_do_not_round_values():
    family = Family.parse("variables x  parameters a  equation x = a")
    with np.printoptions(legacy="1.13"):
        assert family.solve(np.array([1.0000000000001])).x[0, 0] == 1.0000000000001


def test_no_values_mean_the_target():
    family = Family.parse("variables x  parameters a  equation x = a  target a = 3")
    assert family.solved().solve({}).x.tolist() == [[3]]


def test_each_path_has_a_fate():
    system = Family.parse("variables x, y  equation x^2 - y^2 = 1  equation x = y + 1")
    ends = system.solve(start_system="total-degree").path_ends
    assert {(end.fate, end.solution) for end in ends} == {
        ("infinity", None),
        ("solution", 0),
    }
    assert all(isinstance(end, monodromy.PathEnd) and end.witness for end in ends)
