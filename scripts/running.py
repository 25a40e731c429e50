"""Runs `fam` and its peers as whole processes, for the benchmarks and the cross-checks."""

import json
import os
import platform
import signal
import subprocess
import tempfile
import threading
import time
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
FAM = Path(os.environ.get("FAM", ROOT / "target" / "release" / "fam"))


@dataclass
class Run:
    output: str
    status: int
    seconds: float
    megabytes: float
    was_stopped: bool

    def json(self) -> Any:
        return json.loads(self.output)


def run(command: Sequence[object], limit: float | None = None) -> Run:
    """Time and peak memory of one process, which is killed after `limit` seconds.

    The time is the lesser of wall time and processor time. For one thread that leaves out
    what the host of a virtual machine takes away.
    """
    with tempfile.TemporaryFile() as output, tempfile.NamedTemporaryFile() as memory:
        # GNU time is small, so unlike this interpreter it adds nothing to the peak it reports.
        measured = ["time", "-q", "-f", "%M", "-o", memory.name, *map(str, command)]
        started = time.perf_counter()
        process = subprocess.Popen(
            measured,
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=subprocess.STDOUT,
            start_new_session=True,
        )
        # GNU time must outlive its child, whose processor time is otherwise lost.
        stop = ["pkill", "-KILL", "--parent", str(process.pid)]
        timer = threading.Timer(limit or 0, subprocess.call, (stop,))
        if limit:
            timer.start()
        _, ending, usage = os.wait4(process.pid, 0)
        status = process.returncode = os.waitstatus_to_exitcode(ending)
        seconds = min(time.perf_counter() - started, usage.ru_utime + usage.ru_stime)
        timer.cancel()
        output.seek(0)
        return Run(
            output.read().decode(errors="replace"),
            status,
            seconds,
            int(memory.read().strip() or 0) / 1024,
            status == 128 + signal.SIGKILL,
        )


def capped(command: Sequence[object], seconds: int, gigabytes: int = 4) -> list[object]:
    """The command with limits on its memory and on processor time, which load does not use up."""
    return ["prlimit", f"--cpu={seconds}", f"--as={gigabytes << 30}", *command]


def fam(*arguments: object) -> Run:
    return run([FAM, *arguments, "--quiet"])


def example(name: str, n: int | None = None) -> list[object]:
    """The arguments that name a file under examples/, with its `n`."""
    path = next((ROOT / "examples").glob(f"*/{name}.fam"))
    return [path, "-D", f"n={n}"] if n else [path]


def phc(system: str, limit: float | None) -> tuple[Run, str]:
    """`phc -b` on a system's text, and its output file."""
    with tempfile.TemporaryDirectory() as folder:
        given, written = Path(folder, "system"), Path(folder, "output")
        given.write_text(system)
        result = run(["phc", "-b", given, written], limit)
        return result, written.read_text(errors="replace") if written.exists() else ""


def table(title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Prints Markdown, each row as soon as it is known."""
    print(f"\n### {title}\n\n| {' | '.join(header)} |\n|{'---|' * len(header)}")
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)


def hardware() -> str:
    information = Path("/proc/cpuinfo")
    lines = information.read_text().splitlines() if information.exists() else []
    names = [line.split(": ")[1] for line in lines if line.startswith("model name")]
    return f"{names[0] if names else platform.processor()}, {os.cpu_count()} cores"
