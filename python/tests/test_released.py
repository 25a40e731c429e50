"""What the first release saved still opens.

That release wrote the files in `released`, by running this file. Never write them again.
"""

import pickle
from contextlib import nullcontext
from pathlib import Path

import mpmath
import pytest
import sympy
from monodromy import Decomposition, Family, FamWarning, InputError, SolvedFamily

RELEASED = Path(__file__).with_name("released")
x, a = sympy.symbols("x a")
k, r = sympy.IndexedBase("k"), sympy.Symbol("r", real=True)
with mpmath.workdps(30):
    THIRD = mpmath.mpf(1) / 3

# A family with two solutions, and its values.
CASES = {
    "indices": lambda: (Family.from_sympy(x**2 - k[2] - 3 * k[10], x), [1, 2]),
    "real": lambda: (Family.from_sympy(r**2 - a, r), [4]),
    "partly_real": lambda: (Family.from_sympy([r**2 - a, x - r], [r, x]), [4]),
    "long_values": lambda: (
        Family.from_sympy(x**2 - a - k[0], x),
        [sympy.Float(1 / 3), THIRD],
    ),
    "floats": lambda: (Family.from_sympy(r**2 - a / 3.0, r), [4]),
    "modulus": lambda: (Family.from_sympy(x**2 - abs(r + 1 / r), x), [3]),
    "bertini": lambda: (Family.load(RELEASED / "input"), None),
}


def warning(name, among):
    if name in among:
        return pytest.warns(FamWarning, match="saved for the family read")
    return nullcontext()


@pytest.mark.parametrize("name", CASES)
def test_saved_files_open(name):
    (family, at), path = CASES[name](), RELEASED / name
    family = pickle.loads(pickle.dumps(family))
    with warning(name, ["floats", "modulus"]):
        solved = SolvedFamily.load(family, path.with_suffix(".solved"))
    result = pickle.loads(pickle.dumps(solved)).solve(at or [9])
    assert result.x == pytest.approx(family.solve(at).x)
    with warning(name, ["floats", "modulus", "bertini"]):
        proof = family.check_certificate(path.with_suffix(".proof").read_text(), at)
    assert (proof.distinct, proof.complete) == (2, True)
    with warning(name, ["floats", "bertini"]):
        parts = Decomposition.load(family, path.with_suffix(".parts"), at)
    assert len(pickle.loads(pickle.dumps(parts))) == 2


def test_files_of_another_family_or_other_values_are_refused():
    family, _ = CASES["floats"]()
    with pytest.raises(InputError, match="another family"):
        SolvedFamily.load(family, RELEASED / "real.solved")
    with pytest.raises(InputError, match="other parameter values"):
        Decomposition.load(family, RELEASED / "floats.parts", [5])
    with pytest.raises(InputError):
        family.check_certificate((RELEASED / "floats.proof").read_text(), [5])


def test_pickles_open():
    family, solved, result, parts = pickle.loads((RELEASED / "pickle").read_bytes())
    for each in (family.solve(), solved.solve({k: [2, 1]}), result):
        assert each[x] ** 2 == pytest.approx([5, 5])
    assert (result.certificate.complete, len(parts)) == (True, 2)


if __name__ == "__main__":
    for name, case in CASES.items():
        (family, at), path = case(), RELEASED / name
        family.solved().save(path.with_suffix(".solved"))
        path.with_suffix(".proof").write_text(family.certify(at).certificate.json)
        family.decompose(at).save(path.with_suffix(".parts"))
    family = Family.at(*CASES["indices"]())
    everything = family, family.solved(), family.certify(), family.decompose()
    (RELEASED / "pickle").write_bytes(pickle.dumps(everything))
