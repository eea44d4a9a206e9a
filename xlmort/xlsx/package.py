"""An .xlsx file as its parts. What is not changed is written back byte for byte, so charts and formats survive."""

import io
import posixpath
import re
import zipfile
import zlib
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any

from lxml import etree

from xlmort.core.errors import InputError, suggest
from xlmort.data.cells import CellError, text_of
from xlmort.xlsx.addresses import Area
from xlmort.xlsx.cell_markup import rich_text, stored_text
from xlmort.xlsx.formula_text import area_of
from xlmort.xlsx.plain_rows import MAIN, escaped, parse_xml, xml_bytes
from xlmort.xlsx.worksheet import Worksheet
from xlmort.xlsx.zip_parts import write_parts

MAX_UNPACKED_BYTES = 500_000_000
_MOST_ALIKE = 15
RELATIONS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
_BUILT_IN_FORMATS = {"1": "0", "2": "0.00", "3": "#,##0", "4": "#,##0.00", "9": "0%", "10": "0.00%"}
_CHART = "{http://schemas.openxmlformats.org/drawingml/2006/chart}"
_NOT_IN_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_DYNAMIC_ARRAYS = (
    f'<metadata xmlns="{MAIN[1:-1]}" '
    'xmlns:xda="http://schemas.microsoft.com/office/spreadsheetml/2017/dynamicarray">'
    '<metadataTypes count="1"><metadataType name="XLDAPR" minSupportedVersion="120000" copy="1" pasteAll="1" '
    'pasteValues="1" merge="1" splitFirst="1" rowColShift="1" clearFormats="1" clearComments="1" assign="1" '
    'coerce="1" cellMeta="1"/></metadataTypes><futureMetadata name="XLDAPR" count="1"><bk><extLst>'
    '<ext uri="{bdbb8cdc-fa1e-496e-a857-3c3f30c029c3}"><xda:dynamicArrayProperties fDynamic="1" fCollapsed="0"/></ext>'
    '</extLst></bk></futureMetadata><cellMetadata count="1"><bk><rc t="1" v="0"/></bk></cellMetadata></metadata>'
)


class Package:
    def __init__(self, data: bytes) -> None:
        self._trees: dict[str, Any] = {}
        try:
            with zipfile.ZipFile(io.BytesIO(data)) as archive:
                if sum(entry.file_size for entry in archive.infolist()) > MAX_UNPACKED_BYTES:
                    raise InputError(f"unpacks to more than {MAX_UNPACKED_BYTES // 10**6} MB. Split the workbook.")
                self.parts = {entry.filename: archive.read(entry) for entry in archive.infolist()}
            self._read_sheets()
        except InputError:
            raise
        except (zipfile.BadZipFile, zlib.error, etree.XMLSyntaxError, LookupError, TypeError, ValueError, RuntimeError):
            raise InputError("is not a readable .xlsx workbook. Save it as one, without a password.") from None

    def _read_sheets(self) -> None:
        self.workbook = self.xml("xl/workbook.xml")
        if self.workbook.tag != f"{MAIN}workbook":
            raise InputError('is a "Strict Open XML" workbook. Save it as an ordinary Excel workbook.')
        links = {link.get("Id"): link for link in self.xml("xl/_rels/workbook.xml.rels")}
        parts = {key: _linked_part("xl", link) for key, link in links.items()}
        self._string_parts = [parts[key] for key, link in links.items() if link.get("Type").endswith("/sharedStrings")]
        strings = [rich_text(item) for part in self._string_parts for item in self._parse(part).iter(f"{MAIN}si")]
        self.sheets: dict[str, Worksheet] = {}
        self._sheet_parts: dict[str, Worksheet] = {}
        for sheet in self.workbook.find(f"{MAIN}sheets"):
            key = sheet.get(f"{{{RELATIONS}}}id")
            if links[key].get("Type").endswith("/worksheet"):
                self.read_sheet(sheet.get("name"), parts[key], strings)

    def read_sheet(self, name: str, part: str, strings: Sequence[str] = ()) -> None:
        """Put a part among `sheets`, through which alone it is changed from then on."""
        self.sheets[name] = self._sheet_parts[part] = Worksheet(name, self.parts[part], strings)

    def _parse(self, part: str) -> Any:
        return parse_xml(self.parts[part])

    def xml(self, part: str) -> Any:
        """A part's root element. Changes to it are saved."""
        if part not in self._trees:
            self._trees[part] = self._parse(part)
        return self._trees[part]

    def add_part(self, part: str, content: bytes, content_type: str, relation: str) -> str:
        """Add a part under xl/ that the workbook links to, and return the link's id."""
        self.parts[part] = content
        types, links = self.xml("[Content_Types].xml"), self.xml("xl/_rels/workbook.xml.rels")
        etree.SubElement(
            types, types[-1].tag.replace("Default", "Override"), PartName=f"/{part}", ContentType=content_type
        )
        taken = {link.get("Id") for link in links}
        key = next(f"rId{n}" for n in range(1, len(taken) + 2) if f"rId{n}" not in taken)
        etree.SubElement(links, links[0].tag, Id=key, Type=f"{RELATIONS}/{relation}", Target=part.removeprefix("xl/"))
        return key

    def remove_part(self, part: str) -> None:
        """Remove a part under xl/, with its content type and the workbook's link to it."""
        self.parts.pop(part, None)
        self._trees.pop(part, None)
        for index, attribute in (("[Content_Types].xml", "PartName"), ("xl/_rels/workbook.xml.rels", "Target")):
            for entry in list(self.xml(index)):
                if entry.get(attribute) in (f"/{part}", part.removeprefix("xl/")):
                    self.xml(index).remove(entry)

    def dynamic_mark(self) -> str:
        """The value of a cell's `cm` attribute that makes its formula spill."""
        if "xl/metadata.xml" not in self.parts:
            content_type = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheetMetadata+xml"
            self.add_part("xl/metadata.xml", _DYNAMIC_ARRAYS.encode(), content_type, "sheetMetadata")
        elif b"XLDAPR" not in self.parts["xl/metadata.xml"]:
            raise InputError("has a formula that must spill but was not saved so. Enter it again in Excel, and save.")
        return "1"

    def sheet(self, name: str) -> Worksheet | None:
        """By name, in any case."""
        return self.sheets.get(name) or next(
            (s for n, s in self.sheets.items() if n.casefold() == name.casefold()), None
        )

    def tables_on(self, sheet: str) -> list[Any]:
        """The root element of each Excel table on a sheet, for reading."""
        folder, file = posixpath.split(next(part for part, each in self._sheet_parts.items() if each.name == sheet))
        links = self._parse(index) if (index := f"{folder}/_rels/{file}.rels") in self.parts else ()
        return [self._parse(_linked_part(folder, link)) for link in links if link.get("Type").endswith("/table")]

    def defined_names(self, sheet: str | None = None) -> dict[str, str]:
        """What each name, in lower case, refers to: the workbook's names, and over them a sheet's own."""
        order = [each.get("name") for each in self.workbook.find(f"{MAIN}sheets")]
        own = str(order.index(sheet)) if sheet else None
        names = list(self.workbook.iter(f"{MAIN}definedName"))
        scopes = (name for scope in (None, own) for name in names if name.get("localSheetId") == scope)
        return {name.get("name").casefold(): name.text or "" for name in scopes}

    def locate(self, name: str) -> Area:
        """The cells of a defined name, or of a reference such as Summary!B5."""
        names = self.defined_names()
        area = area_of(names.get(name.casefold(), name), "")
        sheet = area and self.sheet(area.sheet)
        if not area or not sheet:
            cells = [each for each, target in names.items() if ":" not in target and area_of(target, "")]
            alike = [each for each in cells if name.casefold() in each.split("_")][:_MOST_ALIKE]
            cure = f"These have that word: {', '.join(alike)}." if alike else suggest(name, cells)
            raise InputError(f'has no cell named "{name}". {cure}')
        return Area(sheet.name, area.row, area.column, area.height, area.width)

    def named_value(self, name: str) -> Any:
        area = self.locate(name)
        return self.sheets[area.sheet].value(area.row, area.column)

    def number_format(self, cell: Area) -> str:
        """Such as "0.00%". A built-in format that is not a plain number or a percentage counts as General."""
        if "xl/styles.xml" not in self.parts:
            return "General"
        styles = self._trees.get("xl/styles.xml", None)
        styles = self._parse("xl/styles.xml") if styles is None else styles
        own = {each.get("numFmtId"): each.get("formatCode") for each in styles.iterfind(f"{MAIN}numFmts/{MAIN}numFmt")}
        style = self.sheets[cell.sheet].attribute(cell.row, cell.column, "s")
        number = styles.find(f"{MAIN}cellXfs")[int(style or 0)].get("numFmtId")
        return (_BUILT_IN_FORMATS | own).get(number, "General")

    def drop_unused_strings(self) -> None:
        """Text that no cell shows any longer would otherwise stay in the file."""
        cells = (cell for sheet in self.sheets.values() for cell in sheet.cells.values())
        used = {int(stored_text(content) or -1) for attributes, content in cells if ' t="s"' in attributes}
        items = [item for part in self._string_parts for item in self.xml(part).iter(f"{MAIN}si")]
        for number, item in enumerate(items):
            if number not in used:
                item[:] = [etree.Element(f"{MAIN}t")]

    def refresh_charts(self) -> None:
        """Restate each chart's stored copy of its points, which viewers draw without reading the cells."""
        for part in [part for part in self.parts if part.startswith("xl/charts/chart") and part.endswith(".xml")]:
            for reference in self.xml(part).iter(f"{_CHART}numRef", f"{_CHART}strRef"):
                area = area_of(reference.findtext(f"{_CHART}f") or "", "")
                sheet = area and self.sheet(area.sheet)
                if area and sheet and area.height * area.width <= 100_000:
                    _restate_points(reference, [sheet.value(*place) for place in area.places()])

    def to_bytes(self) -> bytes:
        for part, root in self._trees.items():
            self.parts[part] = xml_bytes(root)
        self.parts |= {part: sheet.to_bytes() for part, sheet in self._sheet_parts.items()}
        return write_parts(self.parts)

    def values_only(self, without: Iterable[Area] = (), padded: Iterable[Area] = ()) -> bytes:
        """An uncompressed copy whose cells have no formulas, for an engine to load, as `Worksheet.values_only`."""
        emptied, blanked = _by_sheet(without), _by_sheet(padded)
        trees = {part: xml_bytes(root) for part, root in self._trees.items()}
        bare = {part: s.values_only(emptied[s.name], blanked[s.name]) for part, s in self._sheet_parts.items()}
        return write_parts(self.parts | trees | bare, compressed=False)


def _linked_part(folder: str, link: Any) -> str:
    """The name of the part that a link leads to, from a part in this folder."""
    return posixpath.normpath(posixpath.join("/", folder, link.get("Target"))).lstrip("/")


def _by_sheet(areas: Iterable[Area]) -> defaultdict[str, list[Area]]:
    found = defaultdict[str, list[Area]](list)
    for area in areas:
        found[area.sheet].append(area)
    return found


def _restate_points(reference: Any, values: list[Any]) -> None:
    numeric = reference.tag.endswith("numRef")
    tag = f"{_CHART}{'numCache' if numeric else 'strCache'}"
    cache = reference.find(tag)
    if cache is None:
        reference.insert(1, cache := etree.Element(tag))
    drawn = (
        (index, escaped(text_of(value)))
        for index, value in enumerate(values)
        if isinstance(value, float) or (not numeric and value is not None and not isinstance(value, CellError))
    )
    points = "".join(f'<pt idx="{index}"><v>{_NOT_IN_XML.sub("", text)}</v></pt>' for index, text in drawn)
    restated = parse_xml(f'<cache xmlns="{_CHART[1:-1]}"><ptCount val="{len(values)}"/>{points}</cache>')
    cache[:] = [*cache.findall(f"{_CHART}formatCode"), *restated]
