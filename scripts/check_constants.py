#!/usr/bin/env python3
"""Compare `fam` with Singular over the number field, on models with irrational constants.

The models are linkages, Denavit-Hartenberg tables, molecules and resonances. Half are at
values that are special by an identity of their constants. The values reach fam as constants,
by `-D`, `target` or `--at`, or as a point of a sweep.

A list is right if it has each isolated root once, with its multiplicity, says which are real,
and says whether there are curves. It is whole if it is right and the exit status is 0. It is
wrong if it is not right and the status is 0, or if it has a point that is no solution. The
rest are flagged.
"""

import argparse
import hashlib
import json
import math
import os
import shlex
import sys
import tempfile
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from dataclasses import asdict, dataclass
from functools import partial
from pathlib import Path
from random import Random
from typing import Any

from constant_models import FIELDS, FORMS, Model, draw, plan
from mpmath import mp
from number_fields import Reader, Root, Truth, truth_of
from running import FAM, ROOT, capped, run, table

REQUIRED_SHARE = 0.995
WHOLE, FLAGGED, WRONG = OUTCOMES = ["whole", "flagged", "WRONG"]
MOST_DRAWS = 20
# Shares of a root's size. A point between the two is that root, but a poor one.
CLOSE, FAR = 1e-7, 1e-3
RESIDUAL = 1e-7

Cache = dict[str, Any]


@dataclass
class Case:
    number: int
    seed: int
    model: Model
    form: str
    truth: Truth
    replaced: list[Model]
    answers: Cache

    def summary(self) -> str:
        roots = self.truth.roots
        found = [(root.multiplicity, root.is_real) for root in roots]
        return described(found, self.truth.has_curves)

    def arguments(self, folder: Path) -> list[str]:
        path = folder / f"{self.model.title}-{self.number}.fam"
        values = [f"{name}={v}" for name, v in self.model.controls.items()]
        command = ["solve", str(path), "--json"]
        if self.form == "define":
            command += [word for value in values for word in ("-D", value)]
        elif self.form == "at":
            command += ["--at", ",".join(values)]
        elif self.form == "sweep":
            command = ["sweep", str(path), "--points", str(path.with_suffix(".csv"))]
        return [*command, "--seed", str(self.seed + self.number)]

    def write(self, folder: Path) -> None:
        model = self.model
        path = Path(self.arguments(folder)[1])
        path.write_text(
            f"# Model {self.number}, {model.title}, {model.variant}: {self.summary()}\n"
            f"# fam {shlex.join(self.arguments(Path()))}\n{model.fam_text(self.form)}"
        )
        if self.form == "sweep":
            # With one column, a space would be taken for the separator.
            row = ",".join(model.controls.values()).replace(" ", "")
            path.with_suffix(".csv").write_text(f"{','.join(model.controls)}\n{row}\n")


def described(roots: list[tuple[int, bool]], has_curves: bool) -> str:
    total, real = sum(times for times, _ in roots), sum(real for _, real in roots)
    curves = ", and curves" if has_curves else ""
    return f"{len(roots)} distinct, {total} with multiplicity, {real} real{curves}"


def key_of(model: Model) -> str:
    return hashlib.sha256(model.fam_text("const").encode()).hexdigest()


def candidates(seed: int, length: int) -> list[tuple[str, list[Model]]]:
    """For each number a form, and models of which the first differs from earlier firsts."""
    seen: set[str] = set()
    lists = []
    for number in range(length):
        random = Random(f"{seed}/{number}")
        form = random.choice(FORMS)
        models = [draw(number, random) for _ in range(MOST_DRAWS)]
        models.sort(key=lambda model: key_of(model) in seen)
        seen.add(key_of(models[0]))
        lists.append((form, models))
    return lists


def case_of(
    number: int, drawn: tuple[str, list[Model]], seed: int, cache: Cache
) -> Case:
    """The first of the models that Singular answers."""
    form, models = drawn
    answers: Cache = {}
    for place, model in enumerate(models):
        if (key := key_of(model)) in cache:
            answers[key] = cache[key]
        else:
            answers[key] = (truth := truth_of(model)) and asdict(truth)
        if answer := answers[key]:
            truth = Truth(answer["has_curves"], [Root(**r) for r in answer["roots"]])
            return Case(number, seed, model, form, truth, models[:place], answers)
    raise RuntimeError(f"Singular answers no draw of model {number}")


def distance(model: Model, point: list[Any], root: Root) -> float:
    """The largest error of a coordinate, as a share of its size or of a small one."""
    listed = []
    for name, entry in zip(model.variables, point, strict=True):
        listed += [mp.cos(entry), mp.sin(entry)] if name in model.angles else [entry]
    true = [complex(*pair) for pair in root.x]
    floor = max(1, *map(abs, true)) / 100
    return float(max(abs(a - b) / (abs(b) + floor) for a, b in zip(listed, true)))


def solves(model: Model, point: list[Any]) -> bool:
    """Each equation is held against its size a little way off, where nothing cancels."""
    aside = [
        entry + mp.expj(k) / 10 * (1 if name in model.angles else abs(entry) + 1)
        for k, (name, entry) in enumerate(zip(model.variables, point), 1)
    ]
    here, there = (Reader(mp).residuals(model, place) for place in (point, aside))
    # An equation may hold everywhere, and then both values are rounding.
    return all(abs(a) <= RESIDUAL * abs(b) + 1e-50 for a, b in zip(here, there))


def non_solution(case: Case, solutions: list[Any]) -> str | None:
    for number, solution in enumerate(solutions, 1):
        parts = [part for pair in solution["x"] for part in pair or [None]]
        if not all(part is not None and math.isfinite(part) for part in parts):
            return f"point {number} is not a number"
        point = [mp.mpc(*pair) for pair in solution["x"]]
        gaps = (distance(case.model, point, root) for root in case.truth.roots)
        # A point far out can nearly solve the equations with no root near it.
        is_placed = case.truth.has_curves or min(gaps, default=math.inf) <= FAR
        if not (is_placed and solves(case.model, point)):
            return f"point {number} is no solution"
    return None


def disagreement(case: Case, result: Any) -> str | None:
    left = list(case.truth.roots)
    for number, solution in enumerate(result["solutions"], 1):
        gap = partial(distance, case.model, [mp.mpc(*pair) for pair in solution["x"]])
        root = min(left, key=gap, default=None)
        if root is None or gap(root) > FAR:
            return f"point {number} is repeated, or lies on a curve"
        left.remove(root)
        if solution["multiplicity"] != root.multiplicity:
            return f"point {number} has the multiplicity {root.multiplicity}"
        if solution["real"] != root.is_real:
            return f"point {number} is {'' if root.is_real else 'not '}real"
        if gap(root) > CLOSE:
            return f"point {number} is off by {gap(root):.0e}"
    if left:
        return "roots are missing"
    if result["positive_dimensional"] != case.truth.has_curves:
        return "there are curves" if case.truth.has_curves else "there is no curve"
    return None


def check(case: Case, binary: Path, seconds: int) -> tuple[str, str, float]:
    """The outcome, what was found, and the seconds that fam took."""
    with tempfile.TemporaryDirectory() as folder:
        case.write(Path(folder))
        command = [binary, *case.arguments(Path(folder)), "--quiet", "--threads", 1]
        limited = capped([*command, "--timeout", seconds], seconds + 5)
        solved = run(limited, limit=3 * seconds + 5)
    # Messages on standard error share the stream.
    start = ("\n" + solved.output).find("\n{")
    if solved.status not in (0, 3) or start < 0:
        message = solved.output.strip().partition("\n")[0] or "no output"
        outcome = FLAGGED if solved.status else WRONG
        return outcome, f"no list (status {solved.status}; {message})", solved.seconds
    result, _ = json.JSONDecoder().raw_decode(solved.output, start)
    if result.get("variables", case.model.variables) != case.model.variables:
        return WRONG, f"the variables {result['variables']}", solved.seconds
    with mp.workdps(100):
        stray = non_solution(case, result["solutions"])
        flaw = stray or disagreement(case, result)
    if solved.status == 0:
        outcome = WRONG if flaw else WHOLE
    else:
        outcome = WRONG if stray else FLAGGED
    listed = [(s["multiplicity"], s["real"]) for s in result["solutions"]]
    doubts = [doubt["kind"] for doubt in result["completeness"].get("doubts", [])]
    remarks = "; ".join([f"status {solved.status}", *doubts, flaw or "right"])
    found = described(listed, result["positive_dimensional"])
    return outcome, f"{found} ({remarks})", solved.seconds


def options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("binary", type=Path, nargs="?", default=FAM)
    add("--models", type=int, default=1000, metavar="N")
    add("--seed", type=int, default=0, metavar="S")
    add(
        "--only",
        type=lambda text: set(text.split(",")),
        metavar="A,B",
        help="of the N models, take those with these numbers, fields or templates",
    )
    add("--jobs", type=int, default=1, metavar="J")
    add(
        "--timeout", type=int, default=20, metavar="SECONDS", help="for each run of fam"
    )
    add(
        "--cache",
        type=Path,
        default=ROOT / "target" / "constant_truths.json",
        metavar="FILE",
        help="Singular's answers",
    )
    add("--keep", type=Path, metavar="DIR", help="write the models that are not whole")
    given = parser.parse_args()
    if not given.binary.is_file():
        parser.error(f"there is no binary at {given.binary}")
    given.numbers = [
        number
        for number in range(given.models)
        if not given.only
        or given.only & {str(number), plan(number)[0], plan(number)[1].__name__}
    ]
    if not given.numbers:
        parser.error("no model is chosen")
    return given


def cases_of(given: argparse.Namespace, pool: ProcessPoolExecutor) -> list[Case]:
    cache: Cache = json.loads(given.cache.read_text()) if given.cache.exists() else {}
    find = partial(case_of, seed=given.seed, cache=dict(cache))
    drawn = candidates(given.seed, given.numbers[-1] + 1)
    chosen = [drawn[number] for number in given.numbers]
    cases, known = [], len(cache)
    try:
        for case in pool.map(find, given.numbers, chosen, chunksize=20):
            cache |= case.answers
            cases.append(case)
            for model in case.replaced:
                name = f"{case.number} {model.title}, {model.variant}"
                print(f"{name}: replaced, as Singular gave no answer", file=sys.stderr)
    finally:
        if len(cache) > known:
            given.cache.parent.mkdir(parents=True, exist_ok=True)
            draft = given.cache.with_suffix(f".{os.getpid()}")
            draft.write_text(json.dumps(cache))
            draft.replace(given.cache)
    return cases


def main() -> int:
    given = options()
    tally: Counter[tuple[str, str]] = Counter()
    seconds = dict.fromkeys([*FIELDS, "ordinary", "special", *FORMS, "all"], 0.0)
    with ProcessPoolExecutor(given.jobs) as pool:
        cases = cases_of(given, pool)
        judge = partial(check, binary=given.binary.resolve(), seconds=given.timeout)
        for case, (outcome, found, taken) in zip(cases, pool.map(judge, cases)):
            field, _, is_special = plan(case.number)
            values = "special" if is_special else "ordinary"
            for row in (field, values, case.form, "all"):
                tally.update([(row, "models"), (row, outcome)])
                seconds[row] += taken
            if outcome == WHOLE:
                continue
            name = (
                f"{case.number} {case.model.title}, {case.model.variant}, {case.form}"
            )
            report = f"{outcome}: found {found}; truth {case.summary()}; {taken:.2f} s"
            print(f"{name}: {report}", file=sys.stderr)
            if given.keep:
                given.keep.mkdir(parents=True, exist_ok=True)
                case.write(given.keep)
    columns = ["models", *OUTCOMES]
    table(
        "Irrational constants against Singular: by field, by values and by form",
        ["", *columns, "seconds"],
        (
            [row, *(tally[row, column] for column in columns), f"{total:.1f}"]
            for row, total in seconds.items()
        ),
    )
    replaced = sum(len(case.replaced) for case in cases)
    print(f"\nModels that Singular did not answer, and that were replaced: {replaced}")
    if tally["all", WHOLE] < len(cases):
        again = f"--models {given.models} --seed {given.seed} --only NUMBER --keep DIR"
        print(f"To write one out with its command line: {again}")
    too_few = tally["all", WHOLE] < REQUIRED_SHARE * len(cases)
    return int(too_few or tally["all", WRONG] > 0)


if __name__ == "__main__":
    sys.exit(main())
