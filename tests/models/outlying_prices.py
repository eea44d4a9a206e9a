"""`python -m tests.models.outlying_prices` tallies how often a fit whose annuity stands apart carries a warning."""

import statistics
from collections import Counter

from tests.shared_files import SHARED, hmd
from xlmort import InputError
from xlmort.functions import ANNUITY_DUE, CLOSE_TABLE, FIT_GET, MORT_FIT, PROJECT_RATES

MODELS = [*((name, None) for name in ("LC", "CBD", "APC", "M6", "M7", "M8", "PLAT", "RH")), ("RH", "hunt_villegas")]
BANDS = ((0.03, "Under 3%"), (0.075, "3% to 7.5%"), (float("inf"), "Over 7.5%"))


def priced(data):
    for model, options in MODELS:
        try:
            fit = MORT_FIT(model, *data, "50 to 95", "1981 to 2019", options)
            annuity = ANNUITY_DUE(CLOSE_TABLE(PROJECT_RATES(fit)), 65, 0.03, year=2020)
        except InputError:
            continue
        yield annuity, FIT_GET(fit, "warnings") != "none"


if __name__ == "__main__":
    counts = Counter()
    for folder in (SHARED / "data" / "hmd").iterdir():
        for sex in () if folder.name.endswith("2021") else ("Male", "Female"):
            prices = list(priced(hmd(folder.name, sex)))
            median = statistics.median(annuity for annuity, _ in prices)
            counts.update((next(band for limit, band in BANDS if abs(a / median - 1) < limit), w) for a, w in prices)
    for _, band in BANDS:
        print(f"| {band} | {counts[band, True] + counts[band, False]} | {counts[band, True]} |")
