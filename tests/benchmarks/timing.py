"""How every benchmark measures: CPU time, caches cold, beside the calibration loop of peer_timings.csv."""

import csv
import re
import statistics
import time
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np

from tests.shared_files import SHARED
from xlmort.functions.machinery.cache import clear_caches


@dataclass(frozen=True)
class Figure:
    """One measured line. `met` is None where there is no target."""

    task: str
    measured: str
    target: str = ""
    met: bool | None = None


def cold_seconds(call, runs=7):
    """The median CPU time of a call with the caches cleared, after one run that loads its modules."""
    times = []
    for _ in range(runs + 1):
        clear_caches()
        start = time.process_time()
        call()
        times.append(time.process_time() - start)
    return statistics.median(times[1:])


@cache
def calibration_seconds():
    x = np.random.default_rng(0).standard_normal(1_000_000)
    return cold_seconds(lambda: [np.exp(x).sum() for _ in range(20)], runs=5)


def stmomo_seconds(task):
    """StMoMo's CPU time for a task: as recorded, or scaled to this machine if that is shorter."""
    with (SHARED / "reference" / "peer_timings.csv").open() as file:
        row = next(row for row in csv.DictReader(file) if row["task"] == task)
    return min(float(row["cpu_s"]), float(row["cpu_over_calibration"]) * calibration_seconds())


def peak_megabytes():
    """Of this process, on Linux. `ru_maxrss` would count its parent's too."""
    return int(re.search(r"VmHWM:\s+(\d+)", Path("/proc/self/status").read_text())[1]) * 1024 / 1e6


def duration(seconds):
    return f"{seconds:.2f} s" if seconds >= 1 else f"{seconds * 1000:.3g} ms"


def within(task, seconds, limit):
    return Figure(task, duration(seconds), f"under {duration(limit)}", seconds < limit)


def against_stmomo(task, seconds, peer_task, times):
    ratio = stmomo_seconds(peer_task) / seconds
    return Figure(task, f"{duration(seconds)}, {ratio:.0f} times StMoMo", f"{times} times", ratio >= times)
