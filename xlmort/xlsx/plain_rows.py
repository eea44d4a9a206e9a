"""A worksheet's rows as text in one plain form, which is several times quicker to read and change than a tree.

In that form tags have no prefix, nothing stands between them, `r` is the first attribute of every row and cell, and no
formula is shared. Excel, Calc and XlsxWriter nearly always write so. Any other XML is first brought to it by lxml.
"""

import re
from typing import Any

from lxml import etree

from xlmort.xlsx.addresses import column_letters, position

MAIN = "{http://schemas.openxmlformats.org/spreadsheetml/2006/main}"
_OPEN, _CLOSE, _EMPTY = b"<sheetData>", b"</sheetData>", b"<sheetData/>"
_START = re.compile(rb"(?i:<\?xml version=.1\.0. encoding=.UTF-8.[^>]*>\s*)?<worksheet [^>]*>")
_ATTRIBUTES = r'(?: [\w:]++="[^"<>&]*+")*+'
_TEXT = r"[^<&\r]*+(?:&(?:amp|lt|gt|quot|apos|\#\d{1,5});[^<&\r]*+)*+"
_PLAIN = re.compile(
    rf"""(?:<row\ r="[1-9]\d*+"(?-x:{_ATTRIBUTES})(?:/>|>
        (?:<c\ r="[A-Z]{{1,3}}+\d++"(?:\ \w++="\w*+")*+(?:/>|>
            (?:<f(?-x:{_ATTRIBUTES})(?:/>|>{_TEXT}</f>))?+
            (?:<v(?-x:{_ATTRIBUTES})(?:/>|>{_TEXT}</v>)|<is><t(?-x:{_ATTRIBUTES})>{_TEXT}</t></is>)?+
        </c>))*+
    </row>))*+""",
    re.VERBOSE | re.ASCII,
)
_ENTITY = re.compile(r"&(?:#(\d+)|(\w+));")
_ENTITIES = {"amp": "&", "lt": "<", "gt": ">", "quot": '"', "apos": "'"}


def parse_xml(content: bytes | str) -> Any:
    return etree.fromstring(content, etree.XMLParser(resolve_entities=False, no_network=True))


def xml_bytes(root: Any) -> bytes:
    return etree.tostring(root, xml_declaration=True, encoding="UTF-8", standalone=True)


def escaped(text: str) -> str:
    """Text as it stands between tags."""
    return text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;").replace("\r", "&#13;")


def unescaped(markup: str) -> str:
    return _ENTITY.sub(lambda found: chr(int(found[1])) if found[1] else _ENTITIES[found[2]], markup)


def split_sheet(part: bytes) -> tuple[Any, str]:
    """A worksheet's root element with its `sheetData` emptied, and the rows that were there."""
    before, rows, after = _pieces(part)
    start = _START.match(before)
    if start and f' xmlns="{MAIN[1:-1]}"'.encode() in start[0] and b"<!" not in before:
        text = rows.decode()
        if ' t="shared"' not in text and _PLAIN.fullmatch(text):
            return parse_xml(before + _EMPTY + after), text
    before, rows, after = _pieces(_made_plain(parse_xml(part)))
    return parse_xml(before + _EMPTY + after), rows.decode()


def joined_sheet(root: Any, rows: str) -> bytes:
    """The inverse of `split_sheet`."""
    return xml_bytes(root).replace(_EMPTY, _OPEN + rows.encode() + _CLOSE, 1)


def _pieces(part: bytes) -> tuple[bytes, bytes, bytes]:
    """Before, within and after `sheetData`. All are empty if that is not written plainly."""
    before, found, rest = part.replace(_EMPTY, _OPEN + _CLOSE, 1).partition(_OPEN)
    rows, closed, after = rest.partition(_CLOSE)
    return (before, rows, after) if found and closed else (b"", b"", b"")


def _made_plain(root: Any) -> bytes:
    if root.getroottree().docinfo.doctype:
        raise ValueError("the format forbids a document type")
    if list(root.nsmap.values()).count(MAIN[1:-1]) > 1 or root.prefix:
        others = {prefix: name for prefix, name in root.nsmap.items() if prefix and name != MAIN[1:-1]}
        prefixes: Any = {None: MAIN[1:-1], **others}
        children, root = list(root), etree.Element(root.tag, root.attrib, nsmap=prefixes)
        root.extend(children)  # which takes the prefix off each tag
    etree.strip_tags(root, etree.Comment, etree.ProcessingInstruction)
    if (data := root.find(f"{MAIN}sheetData")) is None:
        raise ValueError("the worksheet has no sheetData")
    number, data.text = 0, None
    for row in data:
        number, column = int(row.get("r", number + 1)), 0
        _addressed(row, str(number))
        for cell in row.iterchildren(f"{MAIN}c"):
            column = position(cell.get("r"))[1] if cell.get("r") else column + 1
            _addressed(cell, f"{column_letters(column)}{number}")
            for child in cell:
                child.tail = None
    _unshare_formulas(data)
    return etree.tostring(root, encoding="UTF-8")


def _addressed(element: Any, address: str) -> None:
    element.text = element.tail = None
    if (names := element.keys()) and names[0] != "r":
        attributes = {"r": address, **element.attrib}
        element.attrib.clear()
        element.attrib.update(attributes)
    element.set("r", address)


def _unshare_formulas(data: Any) -> None:
    masters: dict[str, Any] = {}
    for formula in data.iter(f"{MAIN}f"):
        if formula.get("t") == "shared":
            from openpyxl.formula.translate import Translator  # slow to import, and not always needed

            at = formula.getparent().get("r")
            if formula.text:
                masters[formula.get("si")] = Translator(f"={formula.text}", at)
            else:
                formula.text = masters[formula.get("si")].translate_formula(at)[1:]
            formula.attrib.clear()
