"""`python -m tests.models.warning_tally` counts how often each warning of a fit fires on the national series."""

import warnings
from collections import Counter

from tests.shared_files import SHARED
from xlmort import InputError, ModelWarning, read
from xlmort.functions import FIT_GET, MORT_FIT

KINDS = {
    "Old history": "The fit starts in",
    "Last year": "above its trend",
    "Jump": "Mortality jumps",
    "Pandemic": "pandemic",
    "Pace": "last ten years",
    "Reversal": "fell over the fitted years",
    "Offset": "offset each other",
}
CALM = "1980 to 2019"
CASES = (
    *((model, CALM) for model in ("LC", "CBD", "APC", "RH", "M6", "M7", "M8", "PLAT")),
    ("LC", "last 40"),
    ("LC", "from 1950"),
    ("LC", "all"),
)


def national_series():
    for folder in sorted((SHARED / "data" / "hmd").iterdir()):
        for sex in () if folder.name.endswith("2021") else ("Male", "Female"):
            yield [read(folder / f"{name}_1x1.txt", sex) for name in ("Deaths", "Exposures")]


def window(name, years):
    first, last = int(years[0]), int(years[-1])
    start, end = {CALM: (1980, 2019), "last 40": (last - 39, last), "from 1950": (1950, last)}.get(name, (first, last))
    return f"{max(start, first)} to {min(end, last)}"


def kind_of(message):
    return next((kind for kind, words in KINDS.items() if words in message), "Other")


if __name__ == "__main__":
    warnings.simplefilter("ignore", ModelWarning)
    series, columns = list(national_series()), ("Fitted", "Warned", *KINDS, "Other")
    print(f"| Model | Years | {' | '.join(columns)} |\n|---|---|{'---:|' * len(columns)}")
    for model, years in CASES:
        counts = Counter()
        for deaths, exposures in series:
            try:
                said = FIT_GET(
                    MORT_FIT(model, deaths, exposures, "50 to 95", window(years, deaths.columns)), "warnings"
                )
            except InputError:
                continue
            counts.update(["Fitted", *(() if said == "none" else {"Warned", *map(kind_of, said.split(" | "))})])
        print(f"| {model} | {years} | {' | '.join(str(counts[column]) for column in columns)} |")
