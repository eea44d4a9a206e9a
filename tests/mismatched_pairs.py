"""How often the check of a pair fires, on true and on mixed national series: `python -m tests.mismatched_pairs`."""

from collections import Counter
from itertools import product

from tests.shared_files import SHARED
from xlmort.core.surface import Measure, align
from xlmort.data.files import read_matrix
from xlmort.demography.pairing import pair_fault


def main():
    folders = [
        path.parent for path in sorted(SHARED.glob("data/hmd/*/Deaths_1x1.txt")) if "2021" not in path.parent.name
    ]
    tally = Counter()
    for sex in ("Male", "Female"):
        deaths = [read_matrix(folder / "Deaths_1x1.txt", sex, Measure.DEATHS) for folder in folders]
        exposures = [read_matrix(folder / "Exposures_1x1.txt", sex, Measure.EXPOSURE) for folder in folders]
        for (i, one), (j, other) in product(enumerate(deaths), enumerate(exposures)):
            fault = pair_fault(*align(one, other, ("deaths", "exposures")))
            outcome = "passed" if fault is None else "refused" if fault.is_certain else "warned"
            tally["true pairs" if i == j else "mixed pairs", outcome] += 1
    print(*(f"{count:4} {', '.join(key)}" for key, count in sorted(tally.items())), sep="\n")


if __name__ == "__main__":
    main()
