"""Improvement bases: their speed, both methods on the 30 national series, and the distance from the CMI's headlines."""

import statistics
import time
from collections import Counter

from tests.basis.published_bases import COUNTRIES, headline_expectancy, mp_scale, rows_of, ssa_rates
from tests.benchmarks.timing import Figure, cold_seconds, duration, within
from tests.results import matrix
from tests.shared_files import hmd, shared_table
from xlmort import InputError
from xlmort import functions as F
from xlmort.core.model_warnings import collected
from xlmort.functions.example_ranges import TEXTBOOK

_KINDS = {"pandemic": "the pandemic", "chance alone": "chance", "No one died": "cells with no deaths"}
# Each published figure: the year of the valuation, the version, the version that it is compared with, and its unit.
_HEADLINES = {
    "e65_2019_CMI_2018": (2019, 2018, None, 1),
    "e65_2019_CMI_2018_less_2017": (2019, 2018, 2017, 12),
    "e65_2020_CMI_2019_less_2018": (2020, 2019, 2018, 365.25 / 7),
    "e65_2021_CMI_2020_less_2019": (2021, 2020, 2019, 365.25 / 7),
}


def _new_rate_seconds(method, data, exposures):
    """With the caches as the call before left them."""
    times = []
    for step in range(8):
        start = time.process_time()
        F.IMPROVEMENT_SCALE(method, data, exposures, 0.01 + step / 1000)
        times.append(time.process_time() - start)
    return statistics.median(times[1:])


def _speed():
    england = hmd("GBRTENW")
    window = [rows_of(matrix(rows).loc[20:100, 1979:2019], rows[0][0]) for rows in england]
    raw, published = (ssa_rates(), hmd("USA_2021")[1]), rows_of(mp_scale("MP-2020", "M"), "improvement")
    yield within("APCI, 81 ages by 41 years", cold_seconds(lambda: F.MORT_FIT("APCI", *window)), 0.05)
    yield within("An RPEC scale from raw rates", cold_seconds(lambda: F.IMPROVEMENT_SCALE("rpec", *raw, 0.01)), 0.2)
    for task, arguments in (
        ("apci, on a whole HMD file", ("apci", *england)),
        ("rpec, on raw rates", ("rpec", *raw)),
        ("rpec, on a published scale", ("rpec", published, None)),
    ):
        yield within(f"A new long-term rate: {task}", _new_rate_seconds(*arguments), 0.02)
    seconds = cold_seconds(lambda: F.ONE_YEAR_VAR("APCI", *window, 65, 0.03, None, 1000), runs=1)
    yield Figure("ONE_YEAR_VAR with APCI, 1,000 refits", duration(seconds))


def _national_series():
    for method in ("apci", "rpec"):
        for years in ("to the last year", "to 2019"):
            tally, values = Counter(), []
            for country, sex in ((country, sex) for country in COUNTRIES for sex in ("Male", "Female")):
                data = hmd(country, sex)
                first = max(data[0][0][1], 1979 if method == "apci" else 1950)
                window = f"{first:.0f} to 2019" if years == "to 2019" else None
                try:
                    with collected() as found:
                        scale = F.IMPROVEMENT_SCALE(method, *data, 0.015, None, window)
                except InputError:
                    tally[f"refused for {country}"] += 1
                    continue
                tally.update({next((v for k, v in _KINDS.items() if k in said), "other") for said in found})
                values.append(
                    F.ANNUITY_DUE(
                        F.APPLY_IMPROVEMENT(TEXTBOOK.rows(), 2019, scale, "2027 to 2090"), 65, 0.03, None, 2027
                    )
                )
            said = ", ".join(f"{kind} {count}" for kind, count in tally.items()) or "no warning"
            yield Figure(
                f"{method} on 30 national series, {years}",
                f"{len(values)} run; {said}; annuities {min(values):.2f} to {max(values):.2f}",
            )


def _headlines():
    for row in shared_table("bases/uk_cmi_headlines.csv").itertuples():
        year, version, before, unit = _HEADLINES[row.figure]
        found = headline_expectancy(row.sex, version, year) - (
            headline_expectancy(row.sex, before, year) if before else 0
        )
        yield Figure(f"{row.figure}, {row.sex}", f"{found * unit:.2f} {row.unit}, published {row.published:g}")


def figures():
    with collected():
        yield from _speed()
        yield from _national_series()
        yield from _headlines()
