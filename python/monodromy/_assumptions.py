"""What SymPy assumes of symbols. It has simplified with that, so no solution may contradict it."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from itertools import compress
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ._errors import FamWarning, warn
from ._values import ComplexArray, doubles

# Those of `TESTS` that hold for one symbol.
Facts: TypeAlias = tuple[str, ...]

# Each may count on those before it that SymPy infers: what is positive is real.
TESTS: dict[str, Callable[[ComplexArray], Any]] = {
    "real": lambda z: z.imag == 0,
    "imaginary": lambda z: z.real == 0,
    "positive": lambda z: z.real > 0,
    "negative": lambda z: z.real < 0,
    "nonnegative": lambda z: z.real >= 0,
    "nonpositive": lambda z: z.real <= 0,
    "nonzero": lambda z: z != 0,
    "integer": lambda z: _is_whole(z.real),
    "even": lambda z: _is_whole(z.real / 2),
    "odd": lambda z: _is_whole((z.real - 1) / 2),
}
SIGNS = {
    "positive": ">",
    "negative": "<",
    "nonnegative": ">=",
    "nonpositive": "<=",
    "nonzero": "!=",
}
# Digits cannot show these.
UNTESTED = ("prime", "composite", "irrational", "noninteger", "transcendental")


class Assumed(NamedTuple):
    """What the symbols say besides a family's text."""

    # To be added to the text wherever solutions are listed.
    statements: str
    # What `sift` asks of each variable whose real and imaginary part those add as outputs.
    sieve: Sequence[Facts]
    parameters: Mapping[int, Facts]
    # As `Arrays` takes them.
    shapes: Mapping[str, tuple[int, ...]]


NOTHING = Assumed("", (), {}, {})


def _is_whole(x: NDArray[np.float64]) -> Any:
    return abs(x - x.round()) <= 1e-14 * abs(x)


def facts_of(symbol: Any) -> Facts:
    """It warns of an assumption that cannot be honoured."""
    holds = {fact: getattr(symbol, f"is_{fact}") for fact in TESTS}
    # All values are finite, and SymPy's `nonzero` is for real numbers alone.
    holds["real"] = symbol.is_extended_real
    holds["nonzero"] = symbol.is_zero is False
    for fact in SIGNS:
        holds[fact] = holds[fact] or getattr(symbol, f"is_extended_{fact}")
    others = UNTESTED if holds["integer"] else (*UNTESTED, "rational", "algebraic")
    if fact := next((each for each in others if getattr(symbol, f"is_{each}")), ""):
        warn(f"`{symbol}` is assumed to be {fact}, which is not checked", FamWarning)
    return tuple(fact for fact in TESTS if holds[fact])


def check(name: str, facts: Facts, given: NDArray[Any]) -> None:
    """Warn of a parameter's value that contradicts what is assumed. The equations may still hold there."""
    values = doubles(given)
    for fact in facts:
        if len(wrong := np.flatnonzero(~TESTS[fact](values))):
            warn(
                f"`{name}` is assumed to be {fact}, and was given {given[wrong[0]]}; SymPy may have simplified the equations with that assumption",
                FamWarning,
            )
            return


def are_requirements(variables: Sequence[Facts]) -> bool:
    """Whether `require` can say all this. It leaves out a solution with any complex coordinate."""
    return all("real" in facts and {*facts} <= {"real", *SIGNS} for facts in variables)


def requirements(names: Sequence[str], variables: Sequence[Facts]) -> list[str]:
    """The statements. One that always holds leaves just the real solutions."""
    lines = ["require 1 > 0"]
    for name, facts in zip(names, variables):
        signs = [SIGNS[fact] for fact in facts if fact in SIGNS]
        lines += [f"require {name} {sign} 0" for sign in signs[:1]]
    return lines


def sift(table: dict[str, Any], sieve: Sequence[Facts]) -> NDArray[np.bool_] | None:
    """Leave out the rows whose last outputs fail these facts, and say which stay.

    Unlike a part of a coordinate, an output is exactly zero if and only if it vanishes.
    """
    if not (sieve and table["x"]):
        return None
    ends = [each[0] for each in table["lists"]]
    outputs = np.frombuffer(table["outputs"], np.complex128).reshape(ends[-1], -1)
    stays = np.ones(ends[-1], dtype=bool)
    own = outputs.shape[1] - 2 * len(sieve)
    variables = outputs[:, own::2].real + 1j * outputs[:, own + 1 :: 2].real
    for facts, values in zip(sieve, variables.T):
        for fact in facts:
            stays &= TESTS[fact](values)
    table["outputs"] = outputs[stays, :own].tobytes()
    for buffer in ("x", "facts"):
        rows = np.frombuffer(table[buffer], np.uint8).reshape(ends[-1], -1)
        table[buffer] = rows[stays].tobytes()
    extras = map(table["extras"].get, compress(range(ends[-1]), stays))
    table["extras"] = {row: each for row, each in enumerate(extras) if each}

    before = np.concatenate([[0], stays.cumsum()])[[0, *ends]]
    lost = (np.diff([0, *ends]) - np.diff(before)).tolist()
    places: dict[tuple[int, int], int] = {}
    table["lists"] = [
        (end, places.setdefault((summary, more), len(places)), *rest)
        for (_, summary, *rest), end, more in zip(
            table["lists"], before[1:].tolist(), lost
        )
    ]
    old = table["summaries"]
    table["summaries"] = [
        {**old[k], "unlisted": old[k]["unlisted"] + more} for k, more in places
    ]
    return stays
