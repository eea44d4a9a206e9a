"""Seven fits beside R's gnm, through which StMoMo fits, on the same cells in the same run: the best CPU time of each.

On Debian: apt-get install r-cran-gnm libopenblas0-pthread. Only gnm's own call is timed, on one thread, where xlmort's
time includes reading the ranges and writing the result. gnm's RH is one start from a ready Lee-Carter fit.
"""

import os
import shutil
import statistics
import subprocess
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from tests.benchmarks.timing import Figure, cold_times, duration
from tests.results import items
from tests.shared_files import england_and_wales
from xlmort.core.axes import Window
from xlmort.data.ranges import read_surface
from xlmort.functions import MORT_FIT
from xlmort.models.experience import read_experience
from xlmort.models.fit import Link
from xlmort.models.known_models import KNOWN_MODELS

TASKS = [("LC", 0, 100), *((model, 55, 89) for model in ("LC", "CBD", "APC", "M6", "M7", "RH"))]
_TURNS = 4  # or a slow spell of the machine could fall on one side alone


def _has_gnm():
    return (
        shutil.which("Rscript")
        and not subprocess.run(["Rscript", "-e", "library(gnm)"], capture_output=True).returncode
    )


def _write_cells(folder, data):
    for name, first, last in TASKS:
        experience = read_experience(*map(read_surface, data), Window(first, last))
        cells = KNOWN_MODELS[name].with_options({"link": Link.LOG}).weigh(experience).cells
        rows, columns = np.nonzero(cells)
        table = {"age": experience.ages.starts[rows], "year": experience.years.starts[columns]}
        table |= {"deaths": experience.deaths[cells], "exposure": experience.exposures[cells]}
        pd.DataFrame(table).to_csv(folder / f"{name} {first}-{last}.csv", index=False)
        if name == "RH":
            start = KNOWN_MODELS["LC"].fit(experience)
            np.savetxt(folder / "start.txt", np.concatenate((start.ax, start.bx[:, 0], start.kt[0])))


def _gnm(data):
    """R's BLAS library, and each task's time and deviance."""
    with tempfile.TemporaryDirectory() as folder:
        _write_cells(Path(folder), data)
        command = ["Rscript", Path(__file__).with_name("gnm_fits.R"), folder]
        printed = subprocess.check_output(command, text=True, env={**os.environ, "OPENBLAS_NUM_THREADS": "1"})
    blas, *lines = printed.splitlines()
    return blas, {task: tuple(map(float, numbers)) for task, *numbers in (line.split(",") for line in lines)}


def figures():
    if not _has_gnm():
        yield Figure("Beside gnm", "not run: install R and its package gnm")
        return
    data, ratios, own, peers = england_and_wales(), [], [], []
    fits = {task: partial(MORT_FIT, task[0], *data, f"{task[1]} to {task[2]}", None, "link=log") for task in TASKS}
    for _ in range(_TURNS):
        blas, peer = _gnm(data)
        peers.append(peer)
        own.append({task: min(cold_times(fit, 15)) for task, fit in fits.items()})
    yield Figure("R's BLAS", "OpenBLAS" if "openblas" in blas.lower() else f"{blas}, which may slow R: quote no ratio")
    for (name, first, last), fit in fits.items():
        seconds = min(turn[name, first, last] for turn in own)
        theirs, deviance = min(turn[f"{name} {first}-{last}"] for turn in peers)
        gap = abs(items(fit())["deviance"] / deviance - 1)
        ratios.append(theirs / seconds)
        measured = f"{duration(seconds)} against {duration(theirs)}: {ratios[-1]:.0f} times; deviances within {gap:.0e}"
        yield Figure(f"{name}, ages {first}-{last}", measured, "the same deviance", gap < 1e-6)
    yield Figure("Those seven, as a geometric mean", f"{statistics.geometric_mean(ratios):.0f} times")
