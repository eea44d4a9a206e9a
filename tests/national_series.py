"""`python -m tests.national_series [TEMPLATE]` builds a template on each country's men and women in ../shared.

It fails if a workbook does not calculate, or if what `xlmort new` prints disagrees with itself or with the Summary.
Then it tallies the notes, unmet checks and warnings.
"""

import re
import sys
from collections import defaultdict

from tests.shared_files import shared
from xlmort.hosts.new_workbook import Files, new_workbook
from xlmort.workbooks.templates import template

_SAID = ("Note:", "Check:", "Warning:")


def inconsistencies(made):
    """Where the printed lines, the cell `checks` and the Summary's messages disagree."""
    lines, package = made.summary(), made.package
    said = [line.partition(": ")[2] for line in lines if line.startswith(("Check:", "Warning:"))]
    found = [f"{fault}" for fault in made.faults[:1]]
    counted = [text for text in said if not text.startswith(tuple(f"{subject}: " for subject in made.book.asides))]
    if ("Checks: all OK" in lines) == bool(said) or (package.named_value("checks") == "OK") == bool(counted):
        found.append(f"checks is {package.named_value('checks')!r}, with {len(said)} messages")
    return found + [f"not on the Summary: {text}" for text in said if text not in package.named_value("all_messages")]


def _kind(line):
    return re.sub(r"\d[\d,.-]*(?: (?:and|to) \d[\d,-]*)*", "N", line)[:110]


def main(name="pricing"):
    countries = sorted(path for path in shared("data/hmd").iterdir() if path.is_dir() and "_2021" not in path.name)
    choices = [["Male", "Female"]] if template(name).populations == 2 else [["Male"], ["Female"]]
    tally, problems, quiet = defaultdict(list), [], 0
    for folder in countries:
        for series in choices:
            label = f"{folder.name} {'/'.join(series)}"
            made = new_workbook(name, Files(folder / "Deaths_1x1.txt", folder / "Exposures_1x1.txt", series=series))
            problems += [f"{label}: {problem}" for problem in inconsistencies(made)]
            quiet += made.package.named_value("checks") == "OK"
            for kind in {_kind(line) for line in made.summary() if line.startswith(_SAID)}:
                tally[kind].append(label)
    print(f"{len(countries) * len(choices)} workbooks, of which {quiet} are OK with no warning")
    for kind, labels in sorted(tally.items(), key=lambda pair: -len(pair[1])):
        print(f"{len(labels):3}  {kind}\n     {', '.join(labels)}")
    return "\n".join(problems) or 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
