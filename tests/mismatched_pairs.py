"""How often the check of a pair fires, on true and on mixed national series: `python -m tests.mismatched_pairs`."""

from collections import Counter
from itertools import product

from tests.shared_files import SHARED
from xlmort.core.axes import Window
from xlmort.core.surface import Measure, align
from xlmort.data.files import read_matrix
from xlmort.demography.pairing import pair_fault

SPANS = (10, 20, 40)
ONE_CAUSE = 0.3


def national_series():
    folders = [each.parent for each in sorted(SHARED.glob("data/hmd/*/Deaths_1x1.txt"))]
    return {
        (folder.name, sex): (
            read_matrix(folder / "Deaths_1x1.txt", sex, Measure.DEATHS),
            read_matrix(folder / "Exposures_1x1.txt", sex, Measure.EXPOSURE),
        )
        for folder, sex in product(folders, ("Male", "Female"))
        if "2021" not in folder.name
    }


def pairs(series):
    for ((country, sex), (deaths, _)), ((other, other_sex), (_, exposures)) in product(series.items(), repeat=2):
        if (country, sex) == (other, other_sex):
            yield "True", deaths, exposures
            yield "One cause", deaths.with_values(ONE_CAUSE * deaths.values), exposures
            for span in SPANS:
                for last in range(deaths.years.last, max(deaths.years.first, 1950) + span - 2, -1):
                    yield "True, in windows", deaths.select(None, Window(last - span + 1, last)), exposures
        elif sex == other_sex:
            yield "Two countries", deaths, exposures
        elif country == other:
            yield "Two sexes", deaths, exposures


def main():
    tally = Counter()
    for kind, deaths, exposures in pairs(national_series()):
        fault = pair_fault(*align(deaths, exposures, ("deaths", "exposures")))
        tally[kind, "passed" if fault is None else "refused" if fault.is_certain else f"warned ({fault.check})"] += 1
    print(*(f"{count:5} {': '.join(key)}" for key, count in sorted(tally.items())), sep="\n")


if __name__ == "__main__":
    main()
