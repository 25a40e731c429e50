#!/usr/bin/env python3
"""Compare `fam solve` with Singular's exact counts, on systems with 200 to 5,000 solutions.

The systems are those of shapes.py. A draw whose count is outside that range, or that Singular
does not finish, is passed over. Seeds from 1,000,000 and the shapes `optima` and `nested` are
kept for judging, and the others for mending.
"""

import argparse
import hashlib
import json
import subprocess
import sys
import tempfile
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from itertools import count, islice
from pathlib import Path
from random import Random
from threading import Lock

from running import FAM, capped, run, table
from shapes import SHAPES, System

COUNTS = range(200, 5001)
SINGULAR_SECONDS = 3
KNOWN_COUNTS = Path(__file__).with_name("shape_counts.txt")
OUTCOMES = ["whole", "whole, in doubt", "short, in doubt", "wrong"]


@dataclass
class Case:
    name: str
    shape: str
    system: System
    count: int


@dataclass
class Result:
    case: Case
    found: int
    outcome: str
    doubts: list[str]
    seconds: float


def singular_count(system: System) -> int:
    command = list(map(str, capped(["Singular", "-q"], SINGULAR_SECONDS)))
    answer = subprocess.run(
        command, input=system.script(), capture_output=True, text=True, check=False
    ).stdout.strip()
    return int(answer) if answer.isdigit() else -1


class Counts:
    """Singular's counts, which take an hour. A file has a line for each series of seeds."""

    def __init__(self, path: Path) -> None:
        self.path, self.lock = path, Lock()
        lines = path.read_text().splitlines() if path.exists() else []
        self.known = {key: list(map(int, row)) for key, *row in map(str.split, lines)}

    def add(self, key: str, count: int) -> None:
        with self.lock:
            self.known.setdefault(key, []).append(count)
            rows = (" ".join(map(str, [key, *row])) for key, row in self.known.items())
            self.path.write_text("".join(f"{row}\n" for row in sorted(rows)))


def cases(shape: str, first: int, counts: Counts) -> Iterator[Case]:
    def drawn(place: int) -> System:
        return SHAPES[shape](Random(f"{shape} {first + place}"))

    # A change to the shape begins another series.
    sample = "".join(drawn(place).text() for place in range(50))
    key = f"{shape}-{first}-{hashlib.sha256(sample.encode()).hexdigest()[:8]}"
    for place in count():
        if place == len(counts.known.get(key, [])):
            counts.add(key, singular_count(drawn(place)))
        if (total := counts.known[key][place]) in COUNTS:
            yield Case(f"{shape}_{first + place}", shape, drawn(place), total)


def solve(case: Case, folder: Path, seconds: int) -> Result:
    path = folder / f"{case.name}.fam"
    path.write_text(f"# {case.count} solutions\n{case.system.text()}")
    options = ["--json", "--quiet", "--threads", 1, "--timeout", seconds]
    done = run(capped([FAM, "solve", path, *options], 2 * seconds))
    try:
        result = json.JSONDecoder().raw_decode(done.output)[0]
    except ValueError:
        return Result(case, 0, OUTCOMES[2], [done.output[:200]], done.seconds)
    found = sum(solution["multiplicity"] for solution in result["solutions"])
    is_right, is_sure = found == case.count, done.status == 0
    outcome = OUTCOMES[1 - is_sure if is_right else 2 + is_sure]
    doubts = [doubt["kind"] for doubt in result["completeness"]["doubts"]]
    return Result(case, found, outcome, doubts, done.seconds)


def row(name: str, results: list[Result]) -> list[object]:
    outcomes = Counter(result.outcome for result in results)
    seconds = sorted(result.seconds for result in results)
    return [
        name,
        len(results),
        *(outcomes[outcome] for outcome in OUTCOMES),
        sum("diverged" in result.doubts for result in results),
        f"{seconds[len(seconds) // 2]:.2f}",
        f"{seconds[-1]:.1f}",
    ]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("shapes", nargs="*", default=list(SHAPES))
    parser.add_argument("--each", type=int, default=500, help="systems of each shape")
    parser.add_argument("--first", type=int, default=1_000_000, help="the first seed")
    parser.add_argument("--jobs", type=int, default=1)
    parser.add_argument("--seconds", type=int, default=60, help="for each system")
    parser.add_argument("--counts", type=Path, default=KNOWN_COUNTS, help="Singular's")
    parser.add_argument("--keep", type=Path, help="a folder for the systems")
    options = parser.parse_args()
    counts = Counts(options.counts)
    with (
        tempfile.TemporaryDirectory() as temporary,
        ThreadPoolExecutor(options.jobs) as pool,
    ):

        def check(shape: str) -> list[Result]:
            results = []
            for case in islice(cases(shape, options.first, counts), options.each):
                result = solve(case, options.keep or Path(temporary), options.seconds)
                if result.outcome != OUTCOMES[0]:
                    print(case.name, result.found, "of", case.count, *result.doubts)
                    sys.stdout.flush()
                results.append(result)
            return results

        by_shape = dict(zip(options.shapes, pool.map(check, options.shapes)))
    results = [result for results in by_shape.values() for result in results]
    header = [
        "shape",
        "systems",
        *OUTCOMES,
        "may lack a large one",
        "median s",
        "most s",
    ]
    rows = [row(*shape) for shape in by_shape.items()] + [row("all", results)]
    table("Beside Singular", header, rows)
    return int(any(result.outcome == OUTCOMES[3] for result in results))


if __name__ == "__main__":
    sys.exit(main())
