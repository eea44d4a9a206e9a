"""The text files of the Human Mortality Database, and of the databases that share its layout."""

import re
from collections import Counter
from dataclasses import replace

from xlmort.core.errors import InputError
from xlmort.core.surface import Measure
from xlmort.data.cells import text_of
from xlmort.data.files.generic import shaped_series
from xlmort.data.files.source import CellGrid, FileSource
from xlmort.data.labels import year_in
from xlmort.data.pasted import after_changes_of_territory
from xlmort.data.shapes import find_shape
from xlmort.data.titles import HMD_MEASURES, hmd_title

_VINTAGE = re.compile(r"last modified: (\d+.\w+.\d+)", re.IGNORECASE)


def read_hmd(sheet: CellGrid) -> FileSource | None:
    titled = hmd_title(" ".join(text_of(cell) for row in sheet.rows[:10] for cell in row[:30]))
    shape = find_shape(sheet.rows) if titled else None
    match = hmd_title(shape.title) if shape else None
    if shape is None or match is None or shape.year is None:
        return None
    country, what, grain, sex = match.groups()
    measure = HMD_MEASURES[what.casefold()]
    facts = list(filter(None, [country, f"{what} {grain}", sex]))
    if vintage := _VINTAGE.search(shape.title):
        facts.append(f"last modified {vintage[1]}")
    if measure is Measure.POPULATION:
        shape, changed = after_changes_of_territory(shape, shape.year)
        facts += ["on 1 January", *(f"{year} after its change of territory" for year in changed)]
    if shape.age is not None and not shape.keys:
        _refuse_a_cut_file(shape.column(shape.year or 0))
    series = shaped_series(shape, sheet, measure)
    tags = tuple(filter(None, [country, sex]))
    return FileSource(
        "Human Mortality Database: " + ", ".join(facts),
        [replace(each, tags=(*each.tags, *tags)) for each in series],
        measure is Measure.POPULATION,
    )


def _refuse_a_cut_file(years: list[object]) -> None:
    counts = [(year, count) for year, count in Counter(years).items() if year_in(year)]
    if len(counts) > 1 and counts[-1][1] < counts[-2][1]:
        raise InputError(
            f"stops part of the way through {text_of(counts[-1][0])}, after {counts[-1][1]} of {counts[-2][1]} ages. "
            "Download it again."
        )
