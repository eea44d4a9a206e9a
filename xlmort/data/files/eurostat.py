"""Eurostat's downloads: the bulk TSV, old and new, and SDMX-CSV with codes, labels or both."""

import re
from collections import defaultdict
from dataclasses import replace
from functools import partial
from typing import Any, TypeAlias

import numpy as np

from xlmort.core.errors import InputError
from xlmort.core.surface import Measure, Surface
from xlmort.data.cells import Rows, is_blank, number_in, shown, text_of
from xlmort.data.files.generic import read_wide
from xlmort.data.files.source import CellGrid, FileSource
from xlmort.data.labels import Interval, age_in, is_open_class, is_total, is_unknown_age
from xlmort.data.numerals import MISSING_IN_FILES, Notation
from xlmort.data.pivot import Selection, table_rows
from xlmort.data.series import Content, FileSeries, shortened
from xlmort.data.shapes import Shape
from xlmort.data.titles import COUNTRIES

Record: TypeAlias = tuple[str, list[str], list[Any]]  # an age, some years, and a value for each
_DATASETS = {
    "magec": Measure.DEATHS,
    "pjan": Measure.POPULATION,
    "d2jan": Measure.POPULATION,
    "mlexpec": Measure.EX,
    "fasec": Measure.BIRTHS,
}
_CODES = {"DEATHRATE": Measure.MX, "PROBDEATH": Measure.QX, "SURVIVORS": Measure.LX, "LIFEXP": Measure.EX}
_FLAGS = re.compile(r"(?<=[\d:])\s+[a-z@|]{1,6}$", re.IGNORECASE)
_ALSO_CALLED = COUNTRIES | {name: code for code, name in COUNTRIES.items()}


def header_row(rows: Rows) -> int | None:
    """The position of a Eurostat header among the opening rows."""
    for i, row in enumerate(rows[:20]):
        names = [text_of(cell).casefold().partition(":")[0] for cell in row[:40]]
        packed = any(re.search(r"geo\\time(_period)?$", name) for name in names[:-1])
        if packed or {"time_period", "obs_value", "geo"} <= set(names):
            return i
    return None


def read_eurostat(sheet: CellGrid) -> FileSource | None:
    start = header_row(sheet.rows)
    if start is None:
        return None
    header = [text_of(cell).casefold().partition(":")[0] for cell in sheet.rows[start]]
    body = [row for row in sheet.rows[start + 1 :] if row != sheet.rows[start] and not all(map(is_blank, row[1:]))]
    if not body:
        raise InputError("has a Eurostat header and no rows under it. Download it again.")
    groups = _sdmx_records(sheet.rows[start], body) if "obs_value" in header else _tsv_records(header, body)
    flow = " ".join(map(text_of, body[0])) if "obs_value" in header else ""
    code = re.search(r"(?:demo|proj|hlth)_(?:r_)?[a-z0-9]+", f"{flow} {sheet.file_name}".casefold())
    measure = next((known for name, known in _DATASETS.items() if code and name in code[0]), Measure.UNKNOWN)
    # A TSV names its data set only in its file name. Deaths have sex before age; demo_pjan has this order.
    like_pjan = code is None and "unit,age,sex,geo" in ",".join(header)
    notation = Notation(MISSING_IN_FILES, sheet.delimiter, "." if sheet.delimiter in (",", "\t") else "")
    series = []
    for key, records in groups.items():
        parts = tuple(part.partition(":")[0] for part in key)
        tags = [*(part.partition(":")[2].strip() for part in key), *(_ALSO_CALLED.get(part, "") for part in parts)]
        own = next((_CODES[part] for part in parts if part in _CODES), Measure.EX if "YR" in parts else measure)
        read = partial(_read, records, notation, own, "NR" in parts or "Number" in parts, like_pjan)
        series.append(FileSeries(parts, read, own, tuple(filter(None, tags))))
    january = measure is Measure.POPULATION
    return FileSource(
        f"Eurostat {code[0] if code else ''}".strip() + ", on 1 January" * january,
        shortened(series),
        january or like_pjan,
    )


def _tsv_records(header: list[str], body: Rows) -> dict[tuple[str, ...], list[Record]]:
    first = 1 + next(j for j, name in enumerate(header) if "\\time" in name)
    names = ",".join(header[:first]).partition("\\")[0].split(",")
    columns = [j for j in range(first, len(header)) if re.search(r"\d", header[j])]
    years = [header[j] for j in columns]
    groups: dict[tuple[str, ...], list[Record]] = defaultdict(list)
    for row in body:
        codes = [code.strip() for code in ",".join(map(text_of, row[:first])).split(",")]
        if len(codes) != len(names):
            raise InputError(f"has the row {shown(row[0])}, which does not match its header. Download it again.")
        age = codes.pop(names.index("age")) if "age" in names else ""
        groups[tuple(codes)].append((age, years, [row[j] for j in columns]))
    return groups


def _sdmx_records(header: list[Any], body: Rows) -> dict[tuple[str, ...], list[Record]]:
    typed = [text_of(cell).partition(":")[0] for cell in header]
    names = [name.casefold() for name in typed]
    year, value = names.index("time_period"), names.index("obs_value")
    age = names.index("age") if "age" in names else None
    # In SDMX-CSV 2 a column of labels, headed in words, follows each column of codes.
    remarks = re.compile(r"dataflow|structure.*|obs_.*|conf_.*|time|sex |.* .*|")
    keys = [j for j, name in enumerate(names) if j not in (age, year) and not remarks.fullmatch(name)]
    keys = [j for j in keys if names.index(names[j]) == j]
    groups: dict[tuple[str, ...], list[Record]] = defaultdict(list)
    for row in body:
        label = "" if age is None else text_of(row[age]).partition(":")[0]
        record = (label, [text_of(row[year]).partition(":")[0]], [row[value]])
        groups[tuple([text_of(row[j]) for j in keys])].append(record)
    return groups


def _read(
    records: list[Record], notation: Notation, measure: Measure, counts: bool, like_pjan: bool, caveats: list[str]
) -> Content:
    cells: dict[str, dict[str, Any]] = defaultdict(dict)
    for age, years, values in records:
        for year, value in zip(years, values, strict=True):
            value = _FLAGS.sub("", value.strip()) if isinstance(value, str) else value
            if not is_blank(value) and value != ":":
                if year in cells[age]:
                    raise InputError(f"has {age and f'age {age} in '}{year} twice. Give each age and year once.")
                cells[age][year] = value
    if list(cells) == [""]:  # a data set with no ages
        shape = Shape([], ["Year", measure.value], [*map(list, cells[""].items())], year=0, values=(1,))
        return table_rows([Selection(shape, 1, (), notation)])
    unknown = sum(number_in(v) or 0 for age in cells if is_unknown_age(age) for v in cells[age].values())
    if unknown:
        caveats.append(f"{unknown:,.0f} of unknown age left out")
    by_age = _finest_ages(
        {age: row for age, row in cells.items() if not is_total(age) and not is_unknown_age(age)}, counts, caveats
    )
    years = sorted({year for row in by_age.values() for year in row})
    if not years:
        raise InputError("has no figures by age in that series.")
    rows: Rows = [["", *years], *([age, *(row.get(year) for year in years)] for age, row in by_age.items())]
    surface = read_wide(rows, notation, measure, caveats)
    if measure is Measure.UNKNOWN and counts and _shaped_like_deaths(surface):
        caveats.append("taken as deaths, as the counts peak in old age")
        return replace(surface, measure=Measure.DEATHS)
    if measure is Measure.UNKNOWN and counts and like_pjan:
        caveats.append("taken as the population on 1 January, by its header")
        return replace(surface, measure=Measure.POPULATION)
    return surface


def _finest_ages(cells: dict[str, dict[str, Any]], counts: bool, caveats: list[str]) -> dict[str, dict[str, Any]]:
    """Without groups that sum other rows, and with the open class labelled by its age."""
    open_class = next((cells.pop(age) for age in list(cells) if is_open_class(age)), None)
    spans: dict[str, range] = {}
    for age in cells:
        if (interval := age_in(age)) is None:
            raise InputError(f"has {shown(age)} among its ages. Download it with the ages as Eurostat labels them.")
        spans[age] = _span(interval)
    kept = {
        age: cells[age]
        for age, span in sorted(spans.items(), key=lambda item: item[1].start)
        if not any(other != span and other.start >= span.start and other.stop <= span.stop for other in spans.values())
    }
    if not open_class or not kept or spans[list(kept)[-1]].stop > 999:
        return kept
    # The open class starts after each year's last age. The latest year's start is used: earlier years with
    # more ages are summed into it, and those with fewer are missing there.
    starts = {year: max((spans[age].stop for age in kept if year in kept[age]), default=0) for year in open_class}
    start = starts[max(starts)] or max(starts.values())
    older = [kept.pop(age) for age in list(kept) if spans[age].stop > start]
    top = {year: value for year, value in open_class.items() if starts[year] == start}
    for year in (year for year in open_class if counts and starts[year] > start):
        parts = [number_in(row.get(year)) for row in (open_class, *older) if year in row]
        if None not in parts and len(parts) == 1 + starts[year] - start:
            top[year] = sum(filter(None, parts))
    if lost := sorted(set(open_class) - set(top)):
        caveats.append(
            f"{start}+ is missing in {len(lost)} years to {lost[-1]}, whose open class starts at another age"
        )
    return kept | {f"{start}+": top}


def _span(interval: Interval) -> range:
    return range(interval.start, 1000 if interval.open else interval.start + (interval.width or 1))


def _shaped_like_deaths(surface: Surface) -> bool:
    starts = surface.ages.starts
    young, old = (surface.values[(starts >= first) & (starts < first + 20)] for first in (10, 65))
    return bool(np.nansum(young) > 0 and np.nansum(old) > 5 * np.nansum(young))
