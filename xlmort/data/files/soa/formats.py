"""The two formats of the SOA's table site, XTbML and its CSV export, read into the same tables."""

import re
from typing import Any

from xlmort.core.errors import InputError
from xlmort.data.cells import Rows, is_blank, number_in, text_of
from xlmort.data.files.generic import notation_of
from xlmort.data.files.limits import LARGEST_XML, check_cells, check_size
from xlmort.data.files.soa.series import SiteFile, site_source
from xlmort.data.files.soa.tables import SiteTable, site_table
from xlmort.data.files.source import CellGrid, FileSource
from xlmort.data.numerals import MISSING_IN_FILES, Notation
from xlmort.data.select_headers import SelectRows


def read_xtbml(text: str, select: SelectRows | None = None) -> FileSource:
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
    return site_source(SiteFile(name, identity, kind, tables), select)


def _xml_table(table: Any) -> SiteTable:
    axes = [axis.findtext("{*}AxisName") or axis.get("id", "") for axis in table.iterfind("{*}MetaData/{*}AxisDef")]
    outer = table.findall("{*}Values/{*}Axis")
    if len(axes) == 2 and all(axis.get("t") is not None for axis in outer):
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
        only = "1"
        if len(axes) == 2:  # one of which has a single label, so that the values run along the other
            firsts = [axis.findtext("{*}MinScaleValue", "1") for axis in table.iterfind("{*}MetaData/{*}AxisDef")]
            axes, only = (axes, firsts[1]) if axes[0].strip().casefold() == "age" else (axes[::-1], firsts[0])
        rows = [["", only], *([y.get("t"), y.text] for axis in outer for y in axis.iterfind("{*}Y"))]
    description, scaling = (
        table.findtext(f"{{*}}MetaData/{{*}}{name}", "") for name in ("TableDescription", "ScalingFactor")
    )
    return site_table(description, axes, scaling, rows, Notation(MISSING_IN_FILES, decimal="."))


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
        tables.append(site_table(description, field("axisname", first, top), scaling, rows, notation_of(sheet)))
    name, identity, kind = (field(key, 0, len(keys))[0] for key in ("table name", "table identity", "content type"))
    return site_source(SiteFile(name, identity, kind, tables), sheet.select)
