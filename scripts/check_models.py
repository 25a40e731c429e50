#!/usr/bin/env python3
"""Compare `fam` with Singular's counts on models that people solve, and check each point.

The model with seed s has kind s mod 6, and is solved with `--seed s`. Seeds from 1,000,000
are kept for judging, and those below for mending.

A list is right if its multiplicities add up to the count, and Newton's method in 100 digits
takes its regular points to distinct roots close by, which are real where it says so.
"""

import argparse
import hashlib
import json
import os
import re
import subprocess
import sys
import tempfile
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from decimal import Context, Decimal, localcontext
from functools import partial
from itertools import combinations, count, islice
from pathlib import Path
from random import Random
from typing import Any

from models import KINDS, Model, draw
from running import FAM, ROOT, Run, run, table

PRIMES = [2147483647, 2147483629]
CACHE = ROOT / "target" / "model_counts.json"
MOST_SOLUTIONS = 120
SECONDS = 20
REQUIRED_SHARE = 0.995
WHOLE = "whole"
DOUBTED = "whole but called incomplete"
FLAGGED = "wrong and flagged"
FAULT = "WRONG WITHOUT A FLAG"
REFUSED = "refused"
LATE = "out of time"
OUTCOMES = [WHOLE, DOUBTED, FLAGGED, FAULT, REFUSED, LATE]

DIGITS = 100
NEWTON_STEPS = 30
# Each pair is a share of the coordinate, and a share of the point's largest coordinate.
CLOSE = Decimal("1e-6"), Decimal("1e-15")
CONVERGED = Decimal("1e-30"), Decimal("1e-65")
SAME = Decimal("1e-25"), Decimal("1e-60")
ROUNDING = Decimal("1e-15")
ZERO = Decimal(0)
INTEGER = re.compile(r"(?<![\w^])\d+")


@dataclass(slots=True)
class Complex:
    real: Decimal
    imaginary: Decimal = ZERO

    def __add__(self, other: "Complex") -> "Complex":
        return Complex(self.real + other.real, self.imaginary + other.imaginary)

    def __sub__(self, other: "Complex") -> "Complex":
        return Complex(self.real - other.real, self.imaginary - other.imaginary)

    def __mul__(self, other: "Complex") -> "Complex":
        return Complex(
            self.real * other.real - self.imaginary * other.imaginary,
            self.real * other.imaginary + self.imaginary * other.real,
        )

    def __abs__(self) -> Decimal:
        return abs(self.real) + abs(self.imaginary)

    def conjugate(self) -> "Complex":
        return Complex(self.real, -self.imaginary)

    def inverse(self) -> "Complex":
        norm = self.real * self.real + self.imaginary * self.imaginary
        return Complex(self.real / norm, -self.imaginary / norm)


Point = list[Complex]


@dataclass(slots=True)
class Jet:
    """A value, and its derivatives by the variables that it depends on."""

    value: Complex
    slopes: dict[int, Complex]

    def scaled_slopes(self, factor: Complex) -> dict[int, Complex]:
        return {index: slope * factor for index, slope in self.slopes.items()}

    def __add__(self, other: "Jet") -> "Jet":
        return Jet(self.value + other.value, merged(self.slopes, other.slopes))

    def __neg__(self) -> "Jet":
        return self * constant(-1)

    def __sub__(self, other: "Jet") -> "Jet":
        return self + -other

    def __mul__(self, other: "Jet") -> "Jet":
        slopes = self.scaled_slopes(other.value), other.scaled_slopes(self.value)
        return Jet(self.value * other.value, merged(*slopes))

    def __truediv__(self, other: "Jet") -> "Jet":
        inverse = other.value.inverse()
        slope = Complex(ZERO) - inverse * inverse
        return self * Jet(inverse, other.scaled_slopes(slope))

    def __pow__(self, exponent: int) -> "Jet":
        return self if exponent == 1 else self * self ** (exponent - 1)


def constant(value: int | str) -> Jet:
    return Jet(Complex(Decimal(value)), {})


def merged(first: dict[int, Complex], second: dict[int, Complex]) -> dict[int, Complex]:
    both = {index: first[index] + second[index] for index in first.keys() & second}
    return first | second | both


class System:
    """A model's equations and their derivatives, with no help from fam."""

    def __init__(self, model: Model) -> None:
        lines = [f"{name} = {text}" for name, text in model.definitions.items()]
        lines.append(f"residuals = [{', '.join(model.residuals())}]")
        source = INTEGER.sub(r"constant(\g<0>)", "\n".join(lines)).replace("^", "**")
        self.program = compile(source, model.title, "exec")
        self.variables = model.variables
        self.constants = {name: constant(v) for name, v in model.constants.items()}

    def at(self, point: Point) -> list[Jet]:
        scope: dict[str, Any] = {"constant": constant, **self.constants}
        for index, name in enumerate(self.variables):
            scope[name] = Jet(point[index], {index: Complex(Decimal(1))})
        exec(self.program, scope)  # noqa: S102
        return list(scope["residuals"])

    def newton_step(self, point: Point) -> Point:
        size = len(point)
        rows = [
            [jet.slopes.get(k, Complex(ZERO)) for k in range(size)] + [jet.value]
            for jet in self.at(point)
        ]
        for k in range(size):
            _, best = max((abs(rows[index][k]), index) for index in range(k, size))
            rows[k], rows[best] = rows[best], rows[k]
            inverse = rows[k][k].inverse()
            pivot = rows[k][k:] = [entry * inverse for entry in rows[k][k:]]
            for row in rows[:k] + rows[k + 1 :]:
                if abs(factor := row[k]):
                    row[k:] = [a - factor * b for a, b in zip(row[k:], pivot)]
        return [entry - row[-1] for entry, row in zip(point, rows)]

    def root_near(self, listed: Point) -> Point | None:
        # Far below rounding, the nudge lets a real point leave the real line or a pole.
        start = [
            entry * Complex(Decimal(1), Decimal(k).scaleb(-24))
            for k, entry in enumerate(listed, 1)
        ]
        point = start
        try:
            for _ in range(NEWTON_STEPS):
                previous, point = point, self.newton_step(point)
                if agree(point, previous, CONVERGED):
                    if agree(point, listed, CLOSE):
                        return point
                    break
        except ArithmeticError:
            pass
        # Rounding alone can throw an ill-conditioned root out of Newton's reach.
        return listed if self.is_root_but_for_rounding(start) else None

    def is_root_but_for_rounding(self, point: Point) -> bool:
        try:
            return all(
                abs(jet.value)
                <= ROUNDING * sum(abs(s * point[k]) for k, s in jet.slopes.items())
                for jet in self.at(point)
            )
        except ArithmeticError:
            return False


def agree(first: Point, second: Point, tolerance: tuple[Decimal, Decimal]) -> bool:
    floor = tolerance[1] * max(map(abs, first))
    return all(
        abs(a - b) <= tolerance[0] * abs(a) + floor for a, b in zip(first, second)
    )


def flaw_in_points(model: Model, solutions: list[Any]) -> str | None:
    system = System(model)
    points = [[Complex(*map(Decimal, pair)) for pair in s["x"]] for s in solutions]
    roots = {}
    for number, (solution, point) in enumerate(zip(solutions, points), 1):
        if solution["singular"]:
            continue
        root = system.root_near(point)
        if root is None:
            return f"point {number} is not a root"
        roots[number] = root
        mirrored = [entry.conjugate() for entry in root]
        if solution["real"]:
            if not agree(root, mirrored, CLOSE):
                return f"point {number} is called real"
        elif agree(root, mirrored, SAME):
            return f"point {number} is not called real"
        elif not any(agree(mirrored, p, CLOSE) for p in points if p is not point):
            return f"point {number} has no conjugate"
    for first, second in combinations(roots, 2):
        if agree(roots[first], roots[second], SAME):
            return f"points {first} and {second} are one root"
    return None


def cached_counts() -> dict[str, int]:
    return dict(json.loads(CACHE.read_text())) if CACHE.exists() else {}


def save_counts(counts: dict[str, int]) -> None:
    CACHE.parent.mkdir(exist_ok=True)
    draft = CACHE.with_suffix(f".{os.getpid()}")
    draft.write_text(json.dumps(cached_counts() | counts))
    draft.replace(CACHE)


def true_count(model: Model, counts: dict[str, int]) -> int:
    """With multiplicity, or -1 if there are infinitely many solutions."""
    program = "".join(map(model.singular_text, PRIMES)) + "quit;"
    key = hashlib.sha256(program.encode()).hexdigest()
    if key not in counts:
        singular = subprocess.run(
            ["Singular", "-q"],
            input=program,
            text=True,
            capture_output=True,
            check=True,
        )
        answers = singular.stdout.split()
        if len(answers) != len(PRIMES) or len(set(answers)) != 1:
            raise RuntimeError(f"no count from Singular:\n{program}\n{singular.stdout}")
        counts[key] = int(answers[0])
    return counts[key]


def kind_of(seed: int) -> str:
    return list(KINDS)[seed % len(KINDS)]


@dataclass
class Case:
    seed: int
    model: Model
    truth: int

    def text(self, form: str) -> str:
        heading = f"# Seed {self.seed}: {self.truth} solutions with multiplicity\n"
        return heading + self.model.fam_text(is_family=form != "plain")


def case_of(seed: int, counts: dict[str, int]) -> Case:
    """The seed's first model with finitely many solutions, and not too many."""
    random = Random(seed)
    while True:
        model = draw(kind_of(seed), random)
        if 0 <= (truth := true_count(model, counts)) <= MOST_SOLUTIONS:
            return Case(seed, model, truth)


def solve(case: Case, form: str) -> Run:
    command = ["solve", "--json"]
    if form == "sweep":
        name = case.model.parameters[0]
        value = case.model.constants[name]
        command = ["sweep", "--grid", f"{name}={value}:{value}:1"]
    options = ["--seed", case.seed, "--threads", 1, "--timeout", SECONDS, "--quiet"]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "model.fam")
        path.write_text(case.text(form))
        return run([FAM, *command, path, *options], limit=3 * SECONDS)


def check(case: Case, form: str) -> tuple[str, str, float]:
    """The outcome, what was found, and the seconds that fam took."""
    solved = solve(case, form)
    if solved.seconds > SECONDS:
        return LATE, "nothing in time", solved.seconds
    # Messages on standard error share the stream.
    start = ("\n" + solved.output).find("\n{")
    if solved.status not in (0, 3) or start < 0:
        message = solved.output.strip().partition("\n")[0]
        return REFUSED, f"nothing (status {solved.status}, {message})", solved.seconds
    result, _ = json.JSONDecoder().raw_decode(solved.output, start)
    total = sum(solution["multiplicity"] for solution in result["solutions"])
    with localcontext(Context(prec=DIGITS)):
        flaw = flaw_in_points(case.model, result["solutions"])
    status = result["completeness"]["status"]
    if total == case.truth and not flaw:
        outcome = DOUBTED if status == "incomplete" else WHOLE
    else:
        outcome = FLAGGED if status == "incomplete" else FAULT
    return outcome, f"{total} ({status}{f'; {flaw}' if flaw else ''})", solved.seconds


def options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("--models", type=int, default=2000, metavar="N")
    add("--first-seed", type=int, default=1_000_000, metavar="S")
    add("--kind", choices=KINDS, help="take only the seeds of this kind")
    add("--jobs", type=int, default=1, metavar="J")
    add("--form", choices=["family", "plain", "sweep"], default="family")
    add("--show", type=int, metavar="SEED", help="print one model, and solve nothing")
    add(
        "--keep",
        type=Path,
        metavar="FOLDER",
        help="write the models that are not whole",
    )
    return parser.parse_args()


def main() -> int:
    given = options()
    counts = cached_counts()
    if given.show is not None:
        print(case_of(given.show, counts).text(given.form), end="")
        return 0
    kinds = [given.kind] if given.kind else list(KINDS)
    seeds = (seed for seed in count(given.first_seed) if kind_of(seed) in kinds)
    try:
        cases = [case_of(seed, counts) for seed in islice(seeds, given.models)]
    finally:
        save_counts(counts)
    tally: Counter[tuple[str, str]] = Counter()
    seconds = dict.fromkeys([*kinds, "all"], 0.0)
    with ProcessPoolExecutor(given.jobs) as pool:
        verdicts = pool.map(partial(check, form=given.form), cases)
        for case, (outcome, found, taken) in zip(cases, verdicts):
            kind = kind_of(case.seed)
            for row in (kind, "all"):
                tally.update([(row, "models"), (row, outcome)])
                seconds[row] += taken
            if outcome == WHOLE:
                continue
            summary = f"{outcome}: found {found}, truth {case.truth}, {taken:.2f} s"
            print(f"{case.seed} {kind}: {summary}", file=sys.stderr)
            if given.keep:
                given.keep.mkdir(parents=True, exist_ok=True)
                path = given.keep / f"{kind}-{case.seed}.fam"
                path.write_text(case.text(given.form))
    columns = ["models", *OUTCOMES]
    table(
        f"Models against Singular's counts: {given.form}",
        ["kind", *columns, "seconds"],
        (
            [kind, *(tally[kind, column] for column in columns), f"{total:.1f}"]
            for kind, total in seconds.items()
        ),
    )
    too_few = tally["all", WHOLE] < REQUIRED_SHARE * len(cases)
    return int(too_few or tally["all", FAULT] > 0)


if __name__ == "__main__":
    sys.exit(main())
