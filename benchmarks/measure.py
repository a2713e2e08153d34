"""Time whole processes and calls, and print tables."""

import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

HUECLI = str(Path(sys.executable).with_name("huecli"))

# A child's peak memory counts its parent's at the fork, so a small process does the launching.
LAUNCHER = """
import os, subprocess, sys, time
start = time.perf_counter()
child = subprocess.Popen(sys.argv[1:], stdout=subprocess.DEVNULL)
_, status, usage = os.wait4(child.pid, 0)
seconds, unit = time.perf_counter() - start, 2**20 if sys.platform == "darwin" else 2**10
print(seconds, usage.ru_maxrss / unit, (usage.ru_utime + usage.ru_stime) / seconds)
sys.exit(status != 0)
"""

Words = Sequence[object]


class Cost(NamedTuple):
    seconds: float
    mebibytes: float
    cores: float  # that were busy, on average

    def __str__(self) -> str:
        return f"{self.seconds:.3g} s, {self.mebibytes:.0f} MiB"


def run(words: Words, environment: Mapping[str, str] | None = None) -> Cost:
    """Run a command once."""
    command = [sys.executable, "-S", "-c", LAUNCHER, *map(str, words)]
    done = subprocess.run(command, capture_output=True, text=True, env=environment)
    if done.returncode:
        sys.exit(f"{' '.join(map(str, words))} failed:\n{done.stderr}")
    return Cost(*map(float, done.stdout.split()))


def typical(words: Words, runs: int = 3) -> Cost:
    """Return the median cost of several runs."""
    costs = [run(words) for _ in range(runs)]
    return Cost(*map(statistics.median, zip(*costs, strict=True)))


def seconds(call: Callable[[], object], runs: int = 3) -> float:
    """Return the median time of a call within this process."""
    times = []
    for _ in range(runs):
        start = time.perf_counter()
        call()
        times.append(time.perf_counter() - start)
    return statistics.median(times)


def heading(*columns: str) -> None:
    """Start a Markdown table."""
    print()
    row(*columns)
    print("|" + "---|" * len(columns))


def row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)
