"""The pricing workbook's functions, the import, and the commands."""

import statistics
import subprocess
import sys

from tests.benchmarks.edits import recorded_calls
from tests.benchmarks.timing import Figure, cold_seconds, duration, within
from xlmort.functions.host_call import host_call
from xlmort.hosts.headless import calculation
from xlmort.hosts.new_workbook import new_workbook
from xlmort.xlsx.package import Package

IMPORTS = """
import time
start = time.process_time()
import numpy, pandas
base = time.process_time()
import xlmort.functions as f
imported = time.process_time()
f.LC_FIT, f.KT_FORECAST, f.PROJECT_RATES, f.CLOSE_TABLE, f.LIFE_TABLE, f.LIFE_EXPECTANCY, f.ANNUITY_DUE
print(base - start, imported - base, time.process_time() - imported)
"""


def figures():
    xlsx = new_workbook().package.to_bytes()
    calls = recorded_calls(calculation.Calculation(Package(xlsx)).run)
    seconds = cold_seconds(lambda: [host_call(*call) for call in calls])
    yield within(f"All {len(calls)} calls of the pricing workbook", seconds, 0.3)
    yield Figure("Building the pricing workbook", duration(cold_seconds(new_workbook, runs=3)))
    yield Figure(
        "Recalculating it with no host", duration(cold_seconds(lambda: calculation.calculate(Package(xlsx)), 3))
    )

    runs = [subprocess.check_output([sys.executable, "-c", IMPORTS], text=True).split() for _ in range(7)]
    base, own, first_use = (statistics.median(map(float, times)) for times in zip(*runs, strict=True))
    measured = f"{duration(own)} more than their {duration(base)}"
    yield Figure("Importing xlmort.functions after numpy and pandas", measured, "under a quarter more", own < base / 4)
    yield Figure("Loading the seven main functions, on first use", duration(first_use))
