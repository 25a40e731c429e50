#!/usr/bin/env python3
"""Time `fam` beside an earlier binary, with default options and no count, on one thread.

Every time is the wall time of a whole process. Run it on a quiet machine.
"""

import argparse
import sys
from collections.abc import Iterator
from pathlib import Path
from statistics import geometric_mean

from running import FAM, ROOT, Run, example, hardware, run, table

WORKLOADS: list[tuple[str, int | None]] = [
    *(("katsura", 15), ("cyclic", 9), ("cyclic", 10), ("noon", 8), ("eco", 12)),
    *(("reimer", None), ("scattering", 8), ("gaussians", None), ("schubert", 7)),
    *(("phospho", 20), ("ring", 7), ("trifocal", None)),
]
# Short runs are repeated for about this long, and the quickest counts.
SECONDS_OF_REPEATS = 1.5
MOST_REPEATS = 30


def quickest(programs: list[Path], system: list[object]) -> list[Run]:
    """The programs take turns, so that a slow spell of the machine meets both."""
    command = ["solve", *system, "--json", "--quiet", "--threads", 1]
    rounds: list[list[Run]] = []
    while len(rounds) < MOST_REPEATS and (
        sum(each.seconds for pair in rounds for each in pair) < SECONDS_OF_REPEATS
    ):
        rounds.append([run([program, *command]) for program in programs])
    return [min(runs, key=lambda each: each.seconds) for runs in zip(*rounds)]


def cells(solve: Run) -> list[object]:
    result = solve.json()
    found, status = len(result["solutions"]), result["completeness"]["status"]
    return [f"{found}, {status}", result["paths"]["tracked"], f"{solve.seconds:.3g}"]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("release", type=Path, help="the earlier binary")
    parser.add_argument(
        "--examples", nargs="+", help="folders of examples/ to run instead"
    )
    arguments = parser.parse_args()
    folders = [ROOT / "examples" / name for name in arguments.examples or []]
    chosen = [(path.stem, None) for each in folders for path in sorted(each.iterdir())]
    speedups: list[float] = []

    def rows() -> Iterator[list[object]]:
        for name, n in chosen or WORKLOADS:
            before, now = quickest([arguments.release, FAM], example(name, n))
            speedups.append(before.seconds / now.seconds)
            system = f"{name}-{n}" if n else name
            yield [system, *cells(before), *cells(now), f"{speedups[-1]:.2f}"]

    header = ["found then", "paths", "s", "found now", "paths", "s"]
    table(hardware(), ["system", *header, "speed-up"], rows())
    print(f"\nThe geometric mean of the speed-ups is {geometric_mean(speedups):.1f}.")
    return 0


if __name__ == "__main__":
    sys.exit(main())
