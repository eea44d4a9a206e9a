"""How every benchmark measures: CPU time, caches cold."""

import re
import statistics
import time
from dataclasses import dataclass
from pathlib import Path

from xlmort.functions.machinery.cache import clear_caches


@dataclass(frozen=True)
class Figure:
    """One measured line. `met` is None where there is no target."""

    task: str
    measured: str
    target: str = ""
    met: bool | None = None


def cold_times(call, runs):
    """The CPU times of a call with the caches cleared, after one run that loads its modules."""
    times = []
    for _ in range(runs + 1):
        clear_caches()
        start = time.process_time()
        call()
        times.append(time.process_time() - start)
    return times[1:]


def cold_seconds(call, runs=7):
    return statistics.median(cold_times(call, runs))


def peak_megabytes():
    """Of this process, on Linux. `ru_maxrss` would count its parent's too."""
    return int(re.search(r"VmHWM:\s+(\d+)", Path("/proc/self/status").read_text())[1]) * 1024 / 1e6


def duration(seconds):
    return f"{seconds:.2f} s" if seconds >= 1 else f"{seconds * 1000:.3g} ms"


def within(task, seconds, limit):
    return Figure(task, duration(seconds), f"under {duration(limit)}", seconds < limit)
