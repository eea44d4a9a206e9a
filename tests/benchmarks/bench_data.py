"""Reading files and ranges, and the slower data functions."""

import tempfile
import tracemalloc
from pathlib import Path

import numpy as np

from tests.benchmarks.timing import Figure, cold_seconds, duration, within
from tests.shared_files import hmd, shared
from xlmort import functions as F
from xlmort.data.files import read_file, to_csv
from xlmort.data.ranges import read_surface
from xlmort.functions.example_ranges import DEATHS


def peak_bytes(call):
    tracemalloc.start()
    call()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def in_copies(path, copies, folder):
    """The file's rows again for each of several regions, as there are not ten times as many years to be had."""
    title, blank, header, *rows = path.read_text().splitlines()
    lines = [f"R{copy} {row}" for copy in range(copies) for row in rows]
    larger = folder / f"{copies}.txt"
    larger.write_text("\n".join([title, blank, f"Region {header}", *lines]))
    return lambda: to_csv(read_file(larger, "R0 Male"))


def matrix(ages, years):
    values = np.random.default_rng(0).random((ages, years)) / 10
    return [
        ["mx", *map(float, range(1920, 1920 + years))],
        *([float(x), *row] for x, row in enumerate(values.tolist())),
    ]


def figures():
    sweden = shared("data/hmd/SWE/Deaths_1x1.txt")
    yield within("Import Swedish deaths, 274 years", cold_seconds(lambda: to_csv(read_file(sweden, "Male"))), 0.3)
    with tempfile.TemporaryDirectory() as folder:
        once, tenfold = (in_copies(sweden, copies, Path(folder)) for copies in (1, 10))
        for what, ratio in (
            ("time", cold_seconds(tenfold, runs=3) / cold_seconds(once)),
            ("memory", peak_bytes(tenfold) / peak_bytes(once)),
        ):
            yield Figure(
                f"Import a file ten times that size: {what}", f"{ratio:.1f} times", "about 10 times", ratio < 13
            )
    large, small = matrix(100, 100), matrix(35, 51)
    padded = [row + [""] * 50 for row in large] + [[""] * 151 for _ in range(30)]
    for task, rows, limit in (
        ("100 by 100", large, 5e-4),
        ("35 by 51", small, 1.5e-4),
        ("100 by 100, padded", padded, 5e-4),
    ):
        seconds = cold_seconds(lambda rows=rows: [read_surface(rows) for _ in range(50)]) / 50
        yield within(f"Read a matrix of {task}", seconds, limit)
    long, data, grouped = F.MORT_MATRIX(large, options="long"), hmd("SWE"), F.GROUP_AGES(DEATHS.rows())
    yield Figure("Read a long table of 10,000 rows", duration(cold_seconds(lambda: read_surface(long))))
    yield Figure("DATA_CHECK, 111 ages by 274 years", duration(cold_seconds(lambda: F.DATA_CHECK(*data))))
    yield Figure("UNGROUP_AGES, 39 years, choosing lambda", duration(cold_seconds(lambda: F.UNGROUP_AGES(grouped), 3)))
