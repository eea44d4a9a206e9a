"""Exports from CDC WONDER: counts by age group, year and any other grouping, with notes at the foot."""

import re
from collections import defaultdict
from functools import partial
from typing import Any

from xlmort.core.errors import InputError
from xlmort.core.surface import Measure
from xlmort.data.cells import Rows, is_blank, number_in, shown, text_of
from xlmort.data.files.generic import read_wide
from xlmort.data.files.source import CellGrid, FileSource
from xlmort.data.labels import age_in, is_unknown_age
from xlmort.data.numerals import MISSING_IN_FILES, Notation
from xlmort.data.pivot import matrix_rows
from xlmort.data.series import Content, FileSeries

_MEASURES = {"deaths": Measure.DEATHS, "population": Measure.POPULATION, "crude rate": Measure.MX}
_MISSING = MISSING_IN_FILES | {"unreliable", "suppressed", "not applicable", "missing", "not available"}
_ANY_YEAR = "2000"  # stands in while a table with no years is read


def header_row(rows: Rows) -> int | None:
    for i, row in enumerate(rows[:20]):
        names = [text_of(cell).casefold() for cell in row[:40]]
        if "deaths" in names and any(name and f"{name} code" in names for name in names):
            return i
    return None


def read_wonder(sheet: CellGrid) -> FileSource | None:
    start = header_row(sheet.rows)
    if start is None:
        return None
    header = [text_of(cell) for cell in sheet.rows[start]]
    names = [name.casefold() for name in header]
    codes = {j: names.index(f"{name} code") for j, name in enumerate(names) if f"{name} code" in names}
    age = next((j for j in codes if re.search(r"\bages?\b", names[j])), None)
    if age is None:
        raise InputError("is from CDC WONDER, but has no ages. Export it again, grouped by age.")
    year = next((codes[j] for j in codes if names[j] == "year"), None)
    keys = [j for j in codes if j != age and names[j] != "year"]
    labels = [age, codes[age], *([] if year is None else [year])]
    body = [row for row in sheet.rows[start + 1 :] if not any(is_blank(row[j]) for j in labels)]
    notes = "\n".join(text_of(cell) for row in sheet.rows[start + 1 :] for cell in row if ": " in text_of(cell))
    only_year = re.search(r"^Year(?:/Month)?: (\d{4})$", notes, re.MULTILINE)
    per = re.search(r"^Calculate Rates Per: ([\d,]{4,9})$", notes, re.MULTILINE)
    dataset = re.search(r"^Dataset: (.*)$", notes, re.MULTILINE)

    def year_of(row: list[Any]) -> str:
        return text_of(row[year]) if year is not None else only_year[1] if only_year else ""

    ages = [label for label in dict.fromkeys(text_of(row[age]) for row in body) if not is_unknown_age(label)]
    years = list(dict.fromkeys(map(year_of, body)))
    groups: dict[tuple[str, ...], Rows] = defaultdict(list)
    for row in body:
        groups[tuple(text_of(row[j]) for j in keys)].append(row)
    series = []
    for key, rows in sorted(groups.items(), key=lambda group: sum(map(bool, group[0]))):
        tags = (*(text_of(rows[0][codes[j]]) for j in keys), *(() if all(key) else ("Total", "All causes")))
        for j in (j for j, name in enumerate(names) if name in _MEASURES):
            records = [(text_of(row[age]), year_of(row), row[j]) for row in rows]
            measure = _MEASURES[names[j]]
            scale = (int(per[1].replace(",", "") or 0) if per else 0) if measure is Measure.MX else 1
            read = partial(_read, records, ages, years, measure, scale, sheet.delimiter)
            series.append(FileSeries((*filter(None, key), header[j]), read, measure, tuple(filter(None, tags))))
    return FileSource(f"CDC WONDER: {dataset[1]}" if dataset else "CDC WONDER", series)


def _read(
    records: list[tuple[str, str, Any]],
    ages: list[str],
    years: list[str],
    measure: Measure,
    per: int,
    delimiter: str,
    caveats: list[str],
) -> Content:
    if not per:
        raise InputError("has lost the notes that say what its rates are per. Import Deaths and Population instead.")
    cells = {(age, year): value for age, year, value in records}
    if len(cells) < len(records):
        raise InputError("has an age and year twice in that series. Export it again.")
    for age in (age for age in ages if not age_in(age)):
        raise InputError(f"has {shown(age)} among its ages. Export it again, grouped by years of age.")
    if measure is Measure.DEATHS and (unknown := sum(number_in(v) or 0 for a, _, v in records if is_unknown_age(a))):
        caveats.append(f"{unknown:,.0f} of unknown age left out")
    if any((age, year) not in cells for age in ages for year in years):
        caveats.append("cells that WONDER leaves out as small or zero are missing")
    rows: Rows = [
        ["", *(year or _ANY_YEAR for year in years)],
        *([a, *(cells.get((a, y)) for y in years)] for a in ages),
    ]
    surface = read_wide(rows, Notation(_MISSING, delimiter, "." if delimiter in (",", "\t") else ""), measure, caveats)
    if per != 1:
        caveats.append(f"divided by {per:,}")
        surface = surface.with_values(surface.values / per)
    return surface if years != [""] else [["Age", measure.value], *matrix_rows(surface)[1:]]
