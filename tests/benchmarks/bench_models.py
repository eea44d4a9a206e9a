"""Fitting, through the worksheet functions, on England and Wales males 1961-2011 unless a line says otherwise.

`python -m tests.benchmarks.bench_models` tallies convergence on every country instead.
"""

import statistics
import time
from collections import Counter
from dataclasses import replace
from functools import partial
from unittest.mock import patch

from tests.benchmarks.timing import Figure, cold_seconds, duration, within
from tests.shared_files import SHARED, england_and_wales, hmd
from xlmort import InputError
from xlmort.core.axes import Window
from xlmort.data.ranges import read_surface
from xlmort.functions import COMPARE_MODELS, LC_FIT, MORT_FIT, PSPLINE_FIT
from xlmort.models.fitting import fit_model
from xlmort.models.settings import FitSettings, Loading
from xlmort.models.specs import Model
from xlmort.models.standard import StandardModel

AGES = "55 to 89"
RUNS = 31
WINDOWS = ((Window(55, 89), 50), (Window(20, 89), 30), (Window(0, 100), 60), (Window(60, 95), 15))  # ages, latest years
REASONS = "more deaths than lives", "runs off to zero", "opposite directions", "do not settle", "still moving"
VARIANTS = {
    **{model.value: FitSettings(model) for model in Model if model not in (Model.H0, Model.H1)},
    "RH, free cohort loading": FitSettings(Model.RH, cohort_loading=Loading.FREE),
    "RH, Hunt-Villegas": FitSettings(Model.RH, hunt_villegas=True),
    "PLAT, full": FitSettings(Model.PLAT, full=True),
    "LC, two terms": FitSettings(terms=2),
}


def figures():
    data = england_and_wales()
    seconds = cold_seconds(partial(LC_FIT, *data), RUNS)
    yield Figure("LC_FIT, ages 0-100", duration(seconds))
    for model in ("LC", "CBD", "APC", "M6", "M7", "M8", "Plat", "RH"):
        seconds = cold_seconds(partial(MORT_FIT, model, *data, AGES, None, "link=log"), RUNS)
        yield Figure(f"MORT_FIT {model}, ages 55-89", duration(seconds))
    seconds = cold_seconds(partial(MORT_FIT, "RH", *data, AGES, None, "cohort_loading=free"))
    yield Figure("MORT_FIT RH with a free cohort loading, nine starts", duration(seconds))
    yield within(
        "COMPARE_MODELS, eight models with annuities", cold_seconds(partial(COMPARE_MODELS, *data, None, AGES)), 0.3
    )
    for ages in (AGES, "1 to 100"):
        seconds = cold_seconds(partial(PSPLINE_FIT, *data, ages), 3)
        yield within(f"PSPLINE_FIT with the search and forecast, ages {ages}", seconds, 1)
    yield from _shares(data)
    yield from _growth()


def _shares(data):
    fitting, whole_fit = [], StandardModel.fit

    def timed_fit(model, experience):
        start = time.process_time()
        fit = whole_fit(model, experience)
        fitting.append(time.process_time() - start)
        return fit

    for model in ("LC", "CBD", "M7", "RH"):
        fitting.clear()
        with patch.object(StandardModel, "fit", timed_fit):
            whole = cold_seconds(partial(MORT_FIT, model, *data, AGES, None, "link=log"), RUNS)
        share = statistics.median(fitting[1:]) / whole
        measured = f"{share:.0%} fitting; {1 - share:.0%} reading, hashing and writing cells"
        yield Figure(f"Where the time goes in {model}", measured)


def _growth():
    data = hmd("SWE")
    for model in ("LC", "CBD", "APC", "M7", "RH"):
        times = []
        for count in (50, 100, 200, 274):
            deaths, exposures = ([[row[0], *row[-count:]] for row in rows] for rows in data)
            times.append(duration(cold_seconds(partial(MORT_FIT, model, deaths, exposures, AGES), 5)))
        yield Figure(f"{model} on Swedish men aged 55-89, the last 50, 100, 200 and 274 years", ", ".join(times))


def tally(settings, populations):
    """One model's outcomes on windows that end before the pandemic; the slow free loadings on the first window only."""
    outcomes = Counter()
    for (country, _), (deaths, exposures) in populations.items():
        last = min(deaths.years.last, 2019)
        for ages, count in WINDOWS[: 1 if settings.spec.free_cohort and settings.spec.terms else None]:
            years = Window(max(deaths.years.first, last - count + 1), last)
            try:
                fit_model(deaths, exposures, replace(settings, ages=ages, years=years))
                outcomes["converged"] += 1
            except InputError as refusal:
                outcomes[f"{next((why for why in REASONS if why in str(refusal)), refusal)} ({country})"] += 1
    return outcomes


if __name__ == "__main__":
    countries = sorted(
        folder.name for folder in (SHARED / "data" / "hmd").iterdir() if not folder.name.endswith("2021")
    )
    data = {(name, sex): tuple(map(read_surface, hmd(name, sex))) for name in countries for sex in ("Male", "Female")}
    for variant, chosen in VARIANTS.items():
        counts = tally(chosen, data).most_common()
        print(f"| {variant} | {'; '.join(f'{outcome}: {count}' for outcome, count in counts)} |", flush=True)
