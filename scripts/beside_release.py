#!/usr/bin/env python3
"""Time `fam` beside an earlier binary, on one thread.

Every time is that of a whole process. Run it on a quiet machine.
"""

import argparse
import json
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from random import Random
from statistics import geometric_mean

import instances
from running import FAM, ROOT, Run, fam, hardware, run, table

WORKLOADS: list[tuple[str, int | None]] = [
    *(("katsura", 15), ("cyclic", 8), ("cyclic", 9), ("cyclic", 10), ("noon", 8)),
    *(("eco", 12), ("reimer", None), ("scattering", 8), ("gaussians", None)),
    *(("schubert", 7), ("phospho", 20), ("ring", 7), ("trifocal", None)),
    ("cleveland", None),
]
# The last commit whose examples every release reads.
PLAIN_EXAMPLES = "09c7631"
# Runs are repeated for about this long, and the quickest counts. Less cannot show a few percent.
SECONDS_OF_REPEATS = 60
MOST_REPEATS = 30
SAME_POSE = 1e-6


def quickest(programs: list[Path], command: list[object]) -> list[Run]:
    """The programs take turns, so that a slow spell of the machine meets both."""
    rounds: list[list[Run]] = []
    while len(rounds) < MOST_REPEATS and (
        sum(each.seconds for pair in rounds for each in pair) < SECONDS_OF_REPEATS
    ):
        rounds.append(
            [
                run([program, *command, "--json", "--quiet", "--threads", 1])
                for program in programs
            ]
        )
    return [min(runs, key=lambda each: each.seconds) for runs in zip(*rounds)]


def plain_example(folder: Path, name: str, n: int | None = None) -> list[object]:
    path = next((ROOT / "examples").glob(f"*/{name}.fam")).relative_to(ROOT)
    (folder / path.name).write_text(
        run(["git", "-C", ROOT, "show", f"{PLAIN_EXAMPLES}:{path}"]).output
    )
    return [folder / path.name, *(["-D", f"n={n}"] if n else [])]


def found(solve: Run) -> str:
    result = solve.json()
    return f"{len(result['solutions'])}, {result['completeness']['status']}"


def degrees(decomposition: Run) -> str:
    components = decomposition.json()["components"]
    return f"degree {', '.join(str(each['degree']) for each in components)}"


def lists(sweep: Run) -> list[list[list[complex]]]:
    lines = map(json.loads, sweep.output.splitlines())
    return [
        [[complex(*pair) for pair in each["x"]] for each in line["solutions"]]
        for line in lines
    ]


def has_pose(solutions: list[list[complex]], pose: list[float]) -> bool:
    return any(
        all(any(abs(value - part) < SAME_POSE for value in x) for part in pose)
        for x in solutions
    )


def times(runs: list[Run]) -> list[str]:
    return [
        *(f"{each.seconds:.3g}" for each in runs),
        f"{runs[0].seconds / runs[1].seconds:.2f}",
    ]


def special_rows(programs: list[Path], folder: Path) -> Iterator[list[object]]:
    def sweep(name: str, rows: list[list[float]]) -> list[Run]:
        system = plain_example(folder, name)
        instances.write(
            folder / "points.csv",
            fam("check", *system, "--json").json()["parameters"],
            rows,
        )
        return quickest(programs, ["sweep", *system, "--points", folder / "points.csv"])

    runs = quickest(
        programs, ["solve", *plain_example(folder, "phospho", 30), "--stop", "count:61"]
    )
    yield ["phospho-30, told the count", *map(found, runs), *times(runs)]
    runs = quickest(programs, ["decompose", ROOT / "tests/fixtures/ends/bricard.fam"])
    yield ["bricard, decomposed", *map(degrees, runs), *times(runs)]
    random = Random(1)
    runs = sweep("five_point", [instances.five_point(random) for _ in range(4000)])
    whole = (sum(len(solutions) == 10 for solutions in lists(each)) for each in runs)
    yield [
        "five_point at 4000 points",
        *(f"{count} whole" for count in whole),
        *times(runs),
    ]
    rows, poses = zip(*(instances.trifocal(random) for _ in range(20)))
    runs = sweep("trifocal", list(rows))
    planted = (sum(map(has_pose, lists(each), poses)) for each in runs)
    yield [
        "trifocal at 20 planted poses",
        *(f"{count} poses" for count in planted),
        *times(runs),
    ]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("release", type=Path, help="the earlier binary")
    parser.add_argument(
        "--examples", nargs="+", help="folders of examples/ to run instead"
    )
    arguments = parser.parse_args()
    folders = [ROOT / "examples" / name for name in arguments.examples or []]
    chosen = [(path.stem, None) for each in folders for path in sorted(each.iterdir())]
    programs, speedups = [arguments.release, FAM], []

    def rows(folder: Path) -> Iterator[list[object]]:
        for name, n in chosen or WORKLOADS:
            runs = quickest(programs, ["solve", *plain_example(folder, name, n)])
            speedups.append(runs[0].seconds / runs[1].seconds)
            yield [f"{name}-{n}" if n else name, *map(found, runs), *times(runs)]
        yield from [] if chosen else special_rows(programs, folder)

    with tempfile.TemporaryDirectory() as folder:
        header = ["system", "found then", "found now", "s then", "s now", "speed-up"]
        table(hardware(), header, rows(Path(folder)))
    print(
        f"\nThe geometric mean for the default solves is {geometric_mean(speedups):.2f}."
    )
    return 0


if __name__ == "__main__":
    sys.exit(main())
