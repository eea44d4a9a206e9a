"""Tables from the Society of Actuaries' table site, as XTbML or as its CSV export."""

import re
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from xlmort.core.errors import InputError
from xlmort.core.surface import Measure
from xlmort.data.cells import Rows, is_blank, number_in, text_of
from xlmort.data.files.generic import notation_of, read_wide
from xlmort.data.files.limits import LARGEST_XML, check_cells, check_size
from xlmort.data.files.source import CellGrid, FileSource
from xlmort.data.labels import read_ages
from xlmort.data.numerals import MISSING_IN_FILES, Notation, read_numbers
from xlmort.data.select_rows import select_rows
from xlmort.data.series import Content, FileSeries, shortened

_MORTALITY = re.compile(r"mortality|cso|group life|life table", re.IGNORECASE)


@dataclass(frozen=True)
class _Table:
    """`rows` start with a header of the second axis's labels, and each starts with its label on the first axis."""

    description: str
    axes: tuple[str, ...]
    scaling: str
    rows: Rows


def read_xtbml(text: str) -> FileSource:
    from defusedxml import DefusedXmlException, ElementTree

    check_size(len(text), LARGEST_XML, "is an XML file of")
    try:
        root = ElementTree.fromstring(re.sub(r"^\s*<\?xml[^>]*>", "", text), forbid_dtd=True)
    except DefusedXmlException:
        raise InputError("declares XML entities, which are never expanded. Download the table again.") from None
    except ElementTree.ParseError as error:
        raise InputError(f"is damaged XML ({error}). Download it again.") from None
    if root.tag.rpartition("}")[2] != "XTbML":
        raise InputError("is XML, but not an XTbML table. Save it as .xlsx or CSV.")
    name, identity, kind = (
        root.findtext(f"{{*}}ContentClassification/{{*}}{field}", "")
        for field in ("TableName", "TableIdentity", "ContentType")
    )
    tables = [_xml_table(table) for table in root.iterfind("{*}Table")]
    return _source(name, identity, kind, tables, Notation(MISSING_IN_FILES, decimal="."))


def _xml_table(table: Any) -> _Table:
    axes = tuple(
        axis.findtext("{*}AxisName") or axis.get("id", "") for axis in table.iterfind("{*}MetaData/{*}AxisDef")
    )
    outer = table.findall("{*}Values/{*}Axis")
    if len(axes) == 2:
        lines = [(axis.get("t"), axis.findall("{*}Axis/{*}Y")) for axis in outer]
        across = list(dict.fromkeys(y.get("t") for _, line in lines for y in line))
        check_cells(len(lines) * len(across), len(lines))
        rows = [["", *across]]
        for label, line in lines:
            values = {y.get("t"): y.text for y in line}
            if len(values) < len(line):
                raise InputError(f"has a value twice at age {label}. Download it again.")
            rows.append([label, *map(values.get, across)])
    else:
        rows = [["", "1"], *([y.get("t"), y.text] for axis in outer for y in axis.iterfind("{*}Y"))]
    description, scaling = (
        table.findtext(f"{{*}}MetaData/{{*}}{name}", "") for name in ("TableDescription", "ScalingFactor")
    )
    return _Table(description, axes, scaling, rows)


def is_soa_csv(rows: Rows) -> bool:
    return any(text_of(row[0]).casefold() == "table identity:" for row in rows[:20])


def read_soa_csv(sheet: CellGrid) -> FileSource | None:
    if not is_soa_csv(sheet.rows) or len(sheet.rows[0]) < 2:
        return None
    keys = [text_of(row[0]).casefold() for row in sheet.rows]
    starts = [i for i, key in enumerate(keys) if key == "table #"]

    def field(name: str, first: int, last: int) -> list[str]:
        row = next((sheet.rows[i] for i in range(first, last) if keys[i].endswith(f"{name}:")), [""])
        return [text_of(cell) for cell in row[1:] if not is_blank(cell)] or [""]

    tables = []
    for first, last in zip(starts, [*starts[1:], len(keys)], strict=False):
        top = next((i for i in range(first, last) if keys[i] == "row\\column"), None)
        if top is None:
            raise InputError("has a table with no Row\\Column line. Download it again.")
        width = 1 + max(j for j in range(len(sheet.rows[0])) if any(not is_blank(r[j]) for r in sheet.rows[top:last]))
        rows = [row[:width] for row in sheet.rows[top:last] if number_in(row[0]) is not None or any(row[1:])]
        description, scaling = field("table description", first, top)[0], field("scaling factor", first, top)[0]
        tables.append(_Table(description, tuple(field("axisname", first, top)), scaling, rows))
    name, identity, kind = (field(key, 0, len(keys))[0] for key in ("table name", "table identity", "content type"))
    return _source(name, identity, kind, tables, notation_of(sheet))


def _source(name: str, identity: str, kind: str, tables: list[_Table], notation: Notation) -> FileSource:
    if not tables:
        raise InputError("is from the SOA's table site, but holds no table. Download it again.")
    tables = [replace(table, axes=tuple(axis.strip().casefold() for axis in table.axes)) for table in tables]
    measure = Measure.QX if _MORTALITY.search(kind) else Measure.UNKNOWN
    measure = Measure.IMPROVEMENT if "projection" in kind.casefold() else measure
    series = []
    pending = list(enumerate(tables, 1))
    while pending:
        number, table = pending.pop(0)
        is_select = table.axes == ("age", "duration") and measure is Measure.QX
        if is_select and pending and pending[0][1].axes == ("age",):
            read = partial(_select, table, pending.pop(0)[1], notation)
        else:
            read = partial(_single, table, measure, notation)
        own = measure if table.axes == ("age", "year") else None
        series.append(FileSeries((f"Table {number}",), read, own, (str(number),)))
    return FileSource(f"Society of Actuaries table {identity}: {name}", shortened(series))


def _by_age(table: _Table, notation: Notation) -> Rows:
    if number_in(table.scaling or 0) != 0:
        raise InputError(f"has the scaling factor {table.scaling[:20]}, which is not applied. Save its values as CSV.")
    header, *body = table.rows or [[]]
    if len(header) < 2 or not body:
        raise InputError("has a table with no values. Download it again.")
    ages, order = read_ages([row[0] for row in body])
    values = read_numbers(
        [row[1:] for row in body], lambda i, j: f"age {text_of(body[i][0])}, column {text_of(header[j + 1])}", notation
    )[order]
    cells = np.where(np.isnan(values), "", values.astype(object)).tolist()
    return [[age, *row] for age, row in zip(ages.labels, cells, strict=True)]


def _single(table: _Table, measure: Measure, notation: Notation, caveats: list[str]) -> Content:
    if table.axes not in (("age",), ("age", "year")):
        raise InputError(
            f"has a table by {' and '.join(table.axes)[:60]}. Only tables by age, by age and year, "
            "and select tables with their ultimate rates are read."
        )
    rows = _by_age(table, notation)
    if len(table.axes) == 2:
        return read_wide([["", *table.rows[0][1:]], *rows], notation, measure, caveats)
    if len(rows[0]) > 2:
        raise InputError("has several values at each age of a table by age alone. Download it again.")
    if measure is Measure.QX and any(value != "" and value > 1 for _, value in rows):
        measure = Measure.UNKNOWN
    return [["Age", measure.value], *rows]


def _select(select: _Table, ultimate: _Table, notation: Notation, caveats: list[str]) -> Content:
    rows = _by_age(select, notation)
    durations = [number_in(cell) for cell in select.rows[0][1:]]
    if durations == list(range(len(durations))):
        caveats.append("its durations from 0 are numbered from 1")
    elif durations != list(range(1, len(durations) + 1)):
        raise InputError("has durations that do not run 1, 2, 3. Download it again.")
    return select_rows(rows, [row[:2] for row in _by_age(ultimate, notation)])
