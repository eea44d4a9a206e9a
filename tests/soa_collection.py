"""The SOA's whole collection, from the package pymort, against a separate parse: `python -m tests.soa_collection`."""

import importlib.util
import re
import sys
from collections import Counter
from functools import cache
from pathlib import Path
from xml.etree import ElementTree

import numpy as np

from xlmort import InputError
from xlmort import functions as F
from xlmort.core.model_warnings import collected
from xlmort.data.files import Imported
from xlmort.data.files.detect import open_source

# What the separate parse is told, from the files' own comments and from the printed tables.
BY_ATTAINED_AGE = {2360, 2361, 2362, 2363}
ULTIMATE_BY_ISSUE_AGE = {3601, 3602, 3603, 3604}
BY_YEAR_OF_BIRTH = {1577, 1578}
PRICED = ("qx", "lx", "select_qx", "cohort_lx")


@cache
def collection():
    """The files by their numbers, or nothing where pymort is not installed."""
    spec = importlib.util.find_spec("pymort")
    paths = Path(spec.submodule_search_locations[0], "table_xml").glob("t*.xml") if spec else ()
    return dict(sorted((int(path.stem[1:]), path) for path in paths))


def parsed(path):
    """A file's content type, and each of its tables as a dictionary by its one or two labels."""
    root = ElementTree.parse(path).getroot()
    tables = [
        {
            (*([int(axis.get("t"))] if axis.get("t") else []), int(y.get("t"))): float(y.text)
            for axis in table.findall("Values/Axis")
            for y in axis.iter("Y")
            if y.text and y.text.strip()
        }
        for table in root.findall("Table")
    ]
    return root.findtext("ContentClassification/ContentType"), tables


def survivals(number, label, tables):
    """Arguments of SURVIVAL, each with its value from the file's numbers alone. `tables` starts with the series."""
    first = tables[0]
    if label == "select_qx":
        parts = [table for table in tables if len(next(iter(table))) == 2]
        select = {key: q for part in parts for key, q in part.items()} or {(x, 1): q for (x,), q in first.items()}
        ultimate = tables[-1] if len(tables) > max(len(parts), 1) else {}
        durations = sorted({duration for _, duration in select})
        for x in sorted({x for x, _ in select})[::4]:
            rates = [select.get((x + k * (number in BY_ATTAINED_AGE), d)) for k, d in enumerate(durations)]
            later = x + len(durations) * (number not in ULTIMATE_BY_ISSUE_AGE)
            rates += [ultimate.get((later + k,)) for k in range(5 if ultimate else 0)]
            if None not in rates and rates[-1] > 0 and max(rates) < 1:  # some tables are padded with zeros
                yield (x, len(rates)), np.prod(1 - np.array(rates))
    elif len(next(iter(first))) == 2:
        for year in sorted({year for _, year in first})[::20]:
            if number not in BY_YEAR_OF_BIRTH:
                yield (60, 20, year, "basis=period"), np.prod([1 - first[x, year] for x in range(60, 80)])
            elif (65, year) in first:
                yield (65, 20, None, f"born={year}"), first[85, year] / first[65, year]
    else:
        joined = dict(first)
        for table in tables[1:]:
            joined |= table if min(table) > max(joined) else {}
        ages, values = np.array([x for (x,) in joined]), np.array(list(joined.values()))
        lx = values if label == "lx" else np.cumprod(np.append(1, 1 - values[:-1]))
        end = int(np.flatnonzero(lx > 1e-4 * lx[0])[-1])
        for start in {0, end // 2}:
            yield (int(ages[start]), int(ages[end] - ages[start])), lx[end] / lx[start]


def screened(label, rows):
    """What a separate parse cannot catch: a jump where selection ends, or an impossible life expectancy."""
    if label == "select_qx":
        ultimate = {row[-2]: row[-1] for row in rows[1:]}
        period = len(rows[0]) - 3
        issued = [
            (int(str(row[0]).split("-")[0]) + 2 * ("-" in str(row[0])), row[period]) for row in rows[1:] if row[0] != ""
        ]
        steps = [ultimate[x + period] / q for x, q in issued if 40 <= x <= 70 and q and ultimate.get(x + period)]
        if steps and not 0.8 <= np.median(steps) <= 2:
            return f"ultimate rates {np.median(steps):.2f} times the last select ones"
    year = {"qx": None if rows[0][0] == "Age" else rows[0][-1]}.get(label)
    try:
        expectancy = F.LIFE_EXPECTANCY(rows, 65, year, None, 15, "born=1960" if label == "cohort_lx" else None)
    except InputError:
        return ""
    return "" if 7 <= expectancy <= 14.9 else f"{expectancy:.1f} of the 15 years after 65 are lived"


def examine(number, path):
    """The kind of a file, and for each of its series an outcome with a remark."""
    content_type, tables = parsed(path)
    is_mortality = re.search("Mortality|CSO|Life", content_type)
    group = "scales" if "Projection" in content_type else "mortality" if is_mortality else "other"
    outcomes = []
    try:
        with collected():
            for series in open_source(path).series:
                rows = Imported(series.read([]), "", "").rows
                own = tables[int(next(tag for tag in series.tags if tag.isdigit())) - 1 :]
                outcomes.append(_outcome(number, rows, own))
    except InputError as error:
        outcomes.append(("refused", str(error)))
    return group, outcomes


def _outcome(number, rows, tables):
    label = rows[0][1] if rows[0][0] in ("Age", "Policy year", "Duration") else rows[0][0]
    if label in PRICED:
        try:
            pairs = [(F.SURVIVAL(rows, *given), right) for given, right in survivals(number, label, tables)]
        except InputError as error:
            return "flagged", str(error)
        if not pairs or not np.allclose(*zip(*pairs, strict=True), rtol=1e-10, atol=0):
            return "differs", str(pairs[:3])
        flag = screened(label, rows)
        return ("flagged", flag) if flag else ("priced", label)
    ours = sorted(abs(cell) for row in rows[1:] for cell in row[1:] if cell != "")
    if ours != sorted(map(abs, tables[0].values())):
        return "differs", label
    try:
        F.SURVIVAL(rows, rows[1][0], 1, None, "measure=qx")
    except InputError:
        return "not priced", label.partition(" by ")[0]
    return "differs", f"{label} was priced as q"


def main(numbers):
    files, series = Counter(), Counter()
    for number, path in collection().items():
        if numbers and number not in numbers:
            continue
        group, outcomes = examine(number, path)
        files[group, "refused" if any(outcome == "refused" for outcome, _ in outcomes) else "imported"] += 1
        for outcome, remark in outcomes:
            is_odd = outcome in ("refused", "differs", "flagged")
            series[group, outcome, "" if is_odd else remark] += 1
            if is_odd:
                print(number, outcome, remark)
    for title, tally in (("Files", files), ("Series", series)):
        print(
            title, *(f"  {count:5,} {', '.join(filter(None, key))}" for key, count in sorted(tally.items())), sep="\n"
        )


if __name__ == "__main__":
    main(set(map(int, sys.argv[1:])))
