"""Exposure from records: beside actxps, at a million records, and through the command at ten million.

actxps is found by import, or in the Python that the variable XLMORT_PEERS_PYTHON names. Set XLMORT_BENCH_LARGE=1 for
the ten million, which take some minutes and 1.3 GB of disk.
"""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

import xlmort as xm
from tests.benchmarks.timing import Figure, cold_seconds, duration, within
from tests.experience.record_tables import as_a_sheet_holds, simulated_lives
from xlmort.functions import EXPOSED_TO_RISK

PERIOD = "2010-01-01", "2019-12-31"
PEER = """
import json, sys, time
import actxps, polars as pl
census = pl.read_csv(sys.argv[1], try_parse_dates=True)
times = []
for _ in range(3):
    cpu, wall = time.process_time(), time.perf_counter()
    exposed = actxps.ExposedDF(census, "2019-12-31", target_status="Lapse", default_status="Active")
    cells = exposed.group_by("pol_yr", "sex").exp_stats().data
    times.append((time.process_time() - cpu, time.perf_counter() - wall))
print(json.dumps([*map(min, zip(*times)), cells["exposure"].sum(), cells["claims"].sum()]))
"""


def beside_actxps(lives, folder):
    task = f"{len(lives):,} policies by policy year and sex, from a data frame"
    census = lives.rename(columns={"id": "pol_num", "entry": "issue_date", "exit": "term_date"})
    census.to_csv(folder / "census.csv", index=False)
    python = os.environ.get("XLMORT_PEERS_PYTHON", sys.executable)
    peer = subprocess.run([python, "-c", PEER, folder / "census.csv"], capture_output=True, text=True)
    if peer.returncode:
        return Figure(task, "actxps did not run: install it, or name its Python in XLMORT_PEERS_PYTHON")
    cpu, wall, exposure, claims = json.loads(peer.stdout)

    def study():
        options = {"decrement": "Lapse", "exposure": "initial", "last_day_entrants": False}
        return xm.exposed_to_risk(census, "2005-01-01", PERIOD[1], "policy_year sex", **options)

    seconds, cells = cold_seconds(study, 3), study()
    assert cells["deaths"].sum() == claims
    gap = abs(cells["exposure"].sum() / exposure - 1)
    ratio = min(cpu, wall) / seconds
    measured = (
        f"{duration(seconds)}, {ratio:.1f} times actxps ({duration(min(cpu, wall))}); exposures agree to {gap:.0e}"
    )
    return Figure(task, measured, "5 times", ratio >= 5)


def command(path):
    """CPU seconds and peak megabytes. A fresh Python starts it, as a child's peak counts its parent's memory."""
    measure = (
        "import resource, subprocess, sys; subprocess.run(sys.argv[1:], check=True, capture_output=True); "
        "used = resource.getrusage(resource.RUSAGE_CHILDREN); print(used.ru_utime + used.ru_stime, used.ru_maxrss)"
    )
    arguments = ["-m", "xlmort", "exposure", path, "--start", PERIOD[0], "--end", PERIOD[1], "--by", "age year sex"]
    seconds, kilobytes = subprocess.check_output([sys.executable, "-c", measure, sys.executable, *arguments]).split()
    return float(seconds), int(kilobytes) / 1e3


def through_the_command(lives, folder):
    path = folder / "lives.csv"
    lives.to_csv(path, index=False)
    seconds, megabytes = command(path)
    yield Figure("xlmort exposure, a million records", f"{duration(seconds)}, {megabytes:.0f} MB")
    if not os.environ.get("XLMORT_BENCH_LARGE"):
        return
    header, *lines = path.read_text().splitlines(keepends=True)
    with path.open("w") as file:
        file.write(header)
        for copy in range(10):
            file.write("".join(f"P{copy}-{line}" for line in lines))
    large, megabytes = command(path)
    measured = f"{duration(large)}, {large / seconds:.1f} times as long, {megabytes:.0f} MB"
    met = large < 12 * seconds and megabytes < 1000
    yield Figure("xlmort exposure, ten million records", measured, "about 10 times, under 1 GB", met)


def figures():
    lives = simulated_lives(1_000_000, 1)
    rows = as_a_sheet_holds(lives)
    by = "age year"
    yield within(
        "A million records by age and year, from cells", cold_seconds(lambda: EXPOSED_TO_RISK(rows, *PERIOD, by), 3), 2
    )
    yield within("The same from a data frame", cold_seconds(lambda: xm.exposed_to_risk(lives, *PERIOD, by), 3), 2)
    cells = xm.exposed_to_risk(lives, *PERIOD, "age year duration sex")
    standard = pd.DataFrame({"Age": range(121), "mx": 2e-5 * np.exp(0.1 * np.arange(121))})
    seconds = cold_seconds(
        lambda: xm.rating_factors(cells, "sex*age year duration", standard, categorical="duration"), 3
    )
    yield Figure(f"Rating factors on {len(cells):,} cells", duration(seconds))
    with tempfile.TemporaryDirectory() as folder:
        yield beside_actxps(lives[:200_000], Path(folder))
        yield from through_the_command(lives, Path(folder))
