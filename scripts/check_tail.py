#!/usr/bin/env python3
"""Look for runs that are much slower than a forced start system, or than an earlier binary.

Each system is solved with default options on one thread. A rival then gets only the time in
which it would win, and counts only if it gives the known number of solutions, or else as
many as the default run, with exit status 0. Run it on a quiet machine.
"""

import argparse
import gzip
import json
import sys
import tempfile
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

import check_ends
import check_models
from running import FAM, Run, capped, run, table
from shapes import SHAPES

STARTS = ["monodromy", "total-degree", "multihomogeneous", "polyhedral"]
# A run may take this many times a rival's seconds, and the grace besides.
START_FACTOR = 4
RELEASE_FACTOR = 1.5
GRACE = 0.05
ALLOWED_SHARE = 0.01
FIRST_SEED = 1_000_000
DATABASE = Path("/usr/share/doc/phcpack/examples")

# A name, a text, and the number of solutions if it is known.
Systems = Iterator[tuple[str, bytes, int | None]]


def shapes(count: int) -> Systems:
    counts = check_ends.Counts(check_ends.KNOWN_COUNTS)
    for shape in SHAPES:
        cases = check_ends.cases(shape, FIRST_SEED, counts)
        for case in islice(cases, count // len(SHAPES)):
            yield case.name, case.system.text().encode(), case.count


def models(count: int) -> Systems:
    counts = check_models.cached_counts()
    for seed in range(FIRST_SEED, FIRST_SEED + count):
        case = check_models.case_of(seed, counts)
        yield f"model_{seed}", case.text("family").encode(), case.truth
    check_models.save_counts(counts)


def database(count: int) -> Systems:
    sources = (path for path in sorted(DATABASE.iterdir()) if path.stem != "READ_ME")
    for path in islice(sources, count):
        data = path.read_bytes()
        yield path.stem, gzip.decompress(data) if path.suffix == ".gz" else data, None


SOURCES = {source.__name__: source for source in (shapes, models, database)}


def solve(command: list[object], path: Path, seconds: float) -> Run:
    program, *options = command
    options += ["--json", "--quiet", "--threads", 1]
    return run(capped([program, "solve", path, *options], int(seconds) + 1), seconds)


def total(solved: Run) -> int | None:
    if solved.status != 0:
        return None
    result = json.JSONDecoder().raw_decode(solved.output)[0]
    return sum(int(solution["multiplicity"]) for solution in result["solutions"])


def winners(
    path: Path, own: Run, truth: int | None, rivals: list[list[object]], factor: float
) -> Iterator[str]:
    limit = (own.seconds - GRACE) / factor
    truth = total(own) if truth is None else truth
    for rival in rivals if limit > 0 else []:
        other = solve(rival, path, limit + GRACE)
        found = total(other)
        if found is not None and truth in (None, found) and other.seconds < limit:
            yield f"{Path(str(rival[-1])).name} {other.seconds:.2f} s"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sources", nargs="*", default=list(SOURCES))
    parser.add_argument("--releases", type=Path, nargs="*", default=[])
    parser.add_argument("--each", type=int, default=5000, help="the most of a source")
    parser.add_argument("--seconds", type=float, default=30, help="for each system")
    options = parser.parse_args()
    starts: list[list[object]] = [[FAM, "--start-system", kind] for kind in STARTS]
    releases: list[list[object]] = [[release] for release in options.releases]
    rows = {}
    with tempfile.TemporaryDirectory() as folder:
        for source in options.sources:
            row = rows[source] = [0, 0, 0, 0]
            for name, text, truth in SOURCES[source](options.each):
                (path := Path(folder, name)).write_bytes(text)
                own = solve([FAM], path, options.seconds)
                by_start = list(winners(path, own, truth, starts, START_FACTOR))
                by_release = list(winners(path, own, truth, releases, RELEASE_FACTOR))
                facts = [True, own.status != 0, by_start, by_release]
                row[:] = (count + bool(fact) for count, fact in zip(row, facts))
                if any(facts[1:]):
                    line = f"{name}: {own.seconds:.2f} s, status {own.status}"
                    print(line, *by_start, *by_release, sep="; ", flush=True)
    header = ["", "systems", "unfinished", "behind a start system", "behind a release"]
    table("Slow runs", header, ([source, *row] for source, row in rows.items()))
    systems, _, by_starts, by_releases = map(sum, zip(*rows.values()))
    return int(by_releases > 0 or by_starts > ALLOWED_SHARE * systems)


if __name__ == "__main__":
    sys.exit(main())
