#!/usr/bin/env python3
"""Time and memory of `fam` on long sums and on files past a limit, under a 4 GB cap."""

import resource
import sys
import tempfile
from pathlib import Path

from running import FAM, Run, hardware, run, table

CAP = 4 << 30
RUNS = 3
SECONDS = 120


def long_sum(terms: int) -> str:
    """Distinct monomials, written out, of degree at most 59 in each of three variables."""
    monomials = (
        f"{k + 1}*x^{k % 60}*y^{k // 60 % 60}*z^{k // 3600}" for k in range(terms)
    )
    return f"variables x, y, z equation {' + '.join(monomials)} equation [y - 1, z - 1]"


def doubling(count: int) -> str:
    functions = (f"let f{k + 1}(u) = f{k}(f{k}(u))\n" for k in range(count))
    return f"let f0(u) = u\n{''.join(functions)} equation f{count}(x)"


PAST_A_LIMIT = {
    "a file of 65 MiB": " " * (65 << 20),
    "a sum of 4,100,000 terms": f"equation {'x+' * 4_100_000}x",
    "100,000 nested brackets": f"equation {'(' * 100_000}x{')' * 100_000}",
    "a loop of 1e12 turns": "for i in 1..1000000000000 { }",
    "60 functions that each call the last twice": doubling(60),
    "a loop that sums 5,000,000 squares": "equation sum(i in 1..5000000, (x + i)^2)",
    "the same after a sum of 3,900,000 terms": f"equation {'x+' * 3_900_000}"
    "sum(i in 1..5000000, (x + i)^2)",
    "`x^9^9^9`": "equation x^9^9^9",
    "the factorial of 100,000": "equation x - prod(i in 1..100000, i)",
}


def check(text: str) -> Run:
    """The quickest of a few runs of `fam check`."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "large.fam")
        path.write_text(text)
        runs = [run([FAM, "check", path], SECONDS) for _ in range(RUNS)]
    return min(runs, key=lambda result: result.seconds)


def main() -> int:
    resource.setrlimit(resource.RLIMIT_AS, (CAP, CAP))
    read = {f"a sum of {n:,} terms": check(long_sum(n)) for n in (20_000, 200_000)}
    refused = {
        name: check(f"variables x\n{text}") for name, text in PAST_A_LIMIT.items()
    }
    rows: list[list[object]] = [
        [name, result.status, f"{result.seconds:.2f}", f"{result.megabytes:.0f}"]
        for name, result in (read | refused).items()
    ]
    table(f"Limits, on {hardware()}", ["input", "exit status", "seconds", "MB"], rows)
    are_read = all(result.status == 0 for result in read.values())
    are_refused = all(
        result.status == 1 and "limit" in result.output for result in refused.values()
    )
    return int(not (are_read and are_refused))


if __name__ == "__main__":
    sys.exit(main())
