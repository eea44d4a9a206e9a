"""`python -m tests.models.outlying_prices` tallies the warnings of projections, by how far they stray from the data.

The yardstick is worked out from the deaths and exposures, apart from the code that warns.
"""

import sys
from collections import Counter, defaultdict

import numpy as np

from tests.shared_files import SHARED, hmd
from xlmort import InputError
from xlmort import functions as F
from xlmort.core.model_warnings import collected

WINDOWS = (("50 to 95", "1981 to 2019"), ("60 to 89", "1995 to 2019"), ("55 to 89", "1981 to 2010"))
MODELS = ("LC", "CBD", "APC", "RH", "M6", "M7", "M8", "PLAT", "H2", "AC", "APCI", "ENSEMBLE")
JOINT = ("joint-k", "cointegrated", "common-factor", "augmented-common-factor", "common-age-effect")
BANDS = {"Under 3%": 0.03, "3% to 5%": 0.05, "5% to 7.5%": 0.075, "Over 7.5%": np.inf}
UNCLOSED = "Cannot be closed"
SEXES = ("Male", "Female")


def annuity(rates):
    return F.ANNUITY_DUE(F.CLOSE_TABLE(rates), 65, 0.03, year=rates[0][1])


def supported(deaths, exposures):
    """The annuities if each age's smoothed log rate follows its line through all the years, or the last 15."""
    ages, last = np.array([row[0] for row in deaths[1:]]), int(deaths[0][-1])
    died, lived = (np.array([row[1:] for row in each[1:]], float) for each in (deaths, exposures))
    quartics = np.vander((ages - 70) / 20, 5)
    logs = quartics @ np.linalg.lstsq(quartics, np.log(np.maximum(died, 0.5) / lived), rcond=None)[0]
    whole, recent = (np.polyfit(np.arange(1 - count, 1), logs[:, -count:].T, 1) for count in (logs.shape[1], 15))
    for slopes in (whole[0], recent[0]):
        rates = np.exp(recent[1][:, None] + slopes[:, None] * np.arange(1, 58))
        yield annuity([["mx", *range(last + 1, last + 58)], *np.column_stack((ages, rates)).tolist()])


def fitters(data, sex):
    """Each model's name, how to fit it, and the options of its projection."""
    for model in MODELS:
        yield model, lambda model=model: F.MORT_FIT(model, *data[sex]), None
    yield "RH with hunt_villegas", lambda: F.MORT_FIT("RH", *data[sex], options="hunt_villegas"), None
    yield "P-splines", lambda: F.PSPLINE_FIT(*data[sex]), None
    both = [F.STACK_POPULATIONS("Male", men, "Female", women) for men, women in zip(*data.values(), strict=True)]
    for model in JOINT:
        yield "Five joint models", lambda model=model: F.MULTI_FIT(model, *both), f"population={sex}"


def outcomes(data, sex):
    low, high = sorted(supported(*data[sex]))
    for model, fitter, options in fitters(data, sex):
        with collected() as said:
            try:
                rates = F.PROJECT_RATES(fitter(), options=options)
            except InputError:
                continue
            try:
                gap = abs((price := annuity(rates)) / np.clip(price, low, high) - 1)
                band = next(name for name, limit in BANDS.items() if gap < limit)
            except InputError:
                band = UNCLOSED
        yield model, band, list(said)


def main(windows):
    fits, warned, of_price = defaultdict(Counter), defaultdict(Counter), Counter()
    for folder in sorted((SHARED / "data" / "hmd").iterdir()):
        for window in () if folder.name.endswith("2021") else windows:
            data = {sex: [F.MORT_MATRIX(each, None, *window) for each in hmd(folder.name, sex)] for sex in SEXES}
            for model, band, said in (outcome for sex in SEXES for outcome in outcomes(data, sex)):
                for row in (model, "All"):
                    fits[row][band] += 1
                    warned[row][band] += bool(said)
                of_price[band] += any("prices an annuity" in each for each in said)
    bands = (*BANDS, UNCLOSED)
    print("| Model |", " | ".join(bands), "|")
    for row in sorted(fits, key="All".__eq__):
        cells = (f"{warned[row][band]} of {fits[row][band]}" if fits[row][band] else "" for band in bands)
        print(f"| {row} |", " | ".join(cells), "|")
    print("| Of those, warned of their price |", " | ".join(str(of_price[band]) for band in bands), "|")


if __name__ == "__main__":
    main([WINDOWS[int(each)] for each in sys.argv[1:]] or WINDOWS)
