"""`python -m tests.models.ridge_tally [FIRST LAST]` sets Renshaw-Haberman's optima beside those of release 1.0.0, which
follows all four starts. XLMORT_RELEASE names its folder, as for the benchmark `release`.

It fits the national series at ages 55-89, and then the random windows of them that have those numbers.
"""

import os
import pickle
import sys
from collections import Counter
from pathlib import Path
from unittest.mock import patch

import numpy as np

from tests.benchmarks.bench_release import _send, _timer
from tests.shared_files import SHARED, hmd
from xlmort.data.cells import CellError
from xlmort.functions.host_call import host_call
from xlmort.models.solver import estimation

WINDOWS = (1, 900)
COUNTS = (
    "Tried",
    "Stopped at the first start",
    "Same",
    "Better",
    "Worse",
    "Both refuse",
    "Newly fitted",
    "Newly refused",
)
GAPS = ("Deviance", "Annuity")
_SAME = 1e-9  # of the deviance


def national_series():
    folders = sorted(folder for folder in (SHARED / "data" / "hmd").iterdir() if not folder.name.endswith("2021"))
    return [hmd(folder.name, sex) for folder in folders for sex in ("Male", "Female")]


def arguments(data, ages, first_year, last_year, options=None):
    """Of MORT_FIT, with the data cut to those years."""
    kept = [0, *(column for column, year in enumerate(data[0][0]) if column and first_year <= year <= last_year)]
    return ["RH", *([[row[column] for column in kept] for row in rows] for rows in data), ages, None, options]


def random_window(series, number):
    """15 to 60 ages from 20 to 99, and 15 to 60 years that end in a series' last 25."""
    random, data = np.random.default_rng(number), series[number % len(series)]
    youngest = random.choice([20, 40, 50, 55, 60, 65])
    oldest, last = min(youngest + random.integers(14, 60), 99), data[0][0][-1] - random.integers(25)
    link = random.choice(["log", "logit"], p=[0.8, 0.2])
    return arguments(data, f"{youngest} to {oldest}", last - random.integers(14, 60), last, f"link={link}")


def deviance(fit):
    return next((row[1] for row in fit if row[0] == "deviance"), None)


def annuity(fit):
    """At 65 and 3%, for as long as the fit has ages. None if the fit cannot be projected."""
    rates = host_call("PROJECT_RATES", [fit])
    if isinstance(rates[0][0], CellError) or rates[-1][0] < 70:
        return None
    value = host_call("ANNUITY_DUE", [rates, 65, 0.03, rates[-1][0] - 65, rates[0][1]])[0][0]
    return None if isinstance(value, CellError) else value


def tally(release, cases):
    counts, gaps = Counter(), dict.fromkeys(GAPS, 0.0)
    for case in cases:
        _send(release, ((), [("MORT_FIT", case)], 1))
        with patch.object(estimation, "singular_start", wraps=estimation.singular_start) as starts:
            fits = host_call("MORT_FIT", case), pickle.load(release.stdout)[1][0]
        new, old = map(deviance, fits)
        if new is None or old is None:
            outcome = "Both refuse" if new == old else "Newly refused" if old else "Newly fitted"
        else:
            outcome = "Same" if abs(new / old - 1) < _SAME else "Better" if new < old else "Worse"
        counts.update(["Tried", outcome, *["Stopped at the first start"] * (starts.call_count == 1)])
        if outcome == "Same":
            gaps["Deviance"] = max(gaps["Deviance"], abs(new / old - 1))
            if None not in (prices := [annuity(fit) for fit in fits]):
                gaps["Annuity"] = max(gaps["Annuity"], abs(prices[0] / prices[1] - 1))
        elif outcome != "Both refuse":
            print(
                f"{outcome}: case {counts['Tried']}, {starts.call_count} starts, {new} against {old}", file=sys.stderr
            )
    return [*(str(counts[name]) for name in COUNTS), *(f"{gap:.0e}" for gap in gaps.values())]


def main(first=WINDOWS[0], last=WINDOWS[1]):
    if not (named := os.environ.get("XLMORT_RELEASE")):
        return "Set XLMORT_RELEASE to a folder that holds release 1.0.0."
    series = national_series()
    groups = {
        "Ages 55-89, from 1961": (arguments(data, "55 to 89", 1961, np.inf) for data in series),
        "Random windows": (random_window(series, number) for number in range(int(first), int(last) + 1)),
    }
    print(f"| Fits | {' | '.join(COUNTS + GAPS)} |\n|---|{'---:|' * len(COUNTS + GAPS)}")
    with _timer(Path(named).resolve()) as release:
        try:
            for name, cases in groups.items():
                print(f"| {name} | {' | '.join(tally(release, cases))} |")
        finally:
            _send(release, None)
    return 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
