"""A worksheet's rows as text in one plain form, which is several times quicker to read and change than a tree.

In that form tags have no prefix, nothing stands between them, `r` is the first attribute of every row and cell, and no
formula is shared. Excel, Calc and XlsxWriter nearly always write so. Any other XML is first brought to it by lxml.
"""

import re
from collections.abc import Iterable
from typing import Any

from lxml import etree

from xlmort.xlsx.addresses import LAST_COLUMN, LAST_ROW, column_letters, column_number, position
from xlmort.xlsx.formula_text import TOKEN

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
_COORDINATE = re.compile(r"(\$?)(?:([A-Za-z]+)|(\d+))")
_SHARING = ("t", "si", "ref")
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
    if (data := root.find(f"{MAIN}sheetData")) is None:
        raise ValueError("the worksheet has no sheetData")
    root = _with_namespaces_on_top(root, data)
    etree.strip_tags(root, etree.Comment, etree.ProcessingInstruction)
    number, data.text = 0, None
    for row in data:
        number, column = int(row.get("r", number + 1)), 0
        _addressed(row, str(number))
        for cell in row.iterchildren(f"{MAIN}c"):
            column = position(cell.get("r"))[1] if cell.get("r") else column + 1
            _addressed(cell, f"{column_letters(column)}{number}")
            for child in cell:
                child.tail = None
    _unshare(data.iter(f"{MAIN}f"))
    return etree.tostring(root, encoding="UTF-8")


def _with_namespaces_on_top(root: Any, data: Any) -> Any:
    """A root that declares every namespace of the rows, and the main one without a prefix."""
    within: list[Any] = [declared for _, declared in etree.iterwalk(data, events=("start-ns",))]
    if not within and not root.prefix and list(root.nsmap.values()).count(MAIN[1:-1]) == 1:
        return root
    prefixes: Any = {None: MAIN[1:-1]}
    prefixes |= {prefix: name for prefix, name in root.nsmap.items() if prefix and name != MAIN[1:-1]}
    for prefix, name in within:
        if name not in prefixes.values():
            prefixes[prefix if prefix and prefix not in prefixes else f"xlmort{len(prefixes)}"] = name
    top = etree.Element(root.tag, root.attrib, nsmap=prefixes)
    top.extend(list(root))  # which takes the prefixes and the declarations off each tag
    return top


def _addressed(element: Any, address: str) -> None:
    element.text = element.tail = None
    if (names := element.keys()) and names[0] != "r":
        attributes = {"r": address, **element.attrib}
        element.attrib.clear()
        element.attrib.update(attributes)
    element.set("r", address)


def _is_reference(token: re.Match[str]) -> bool:
    """Sheets such as Jan:Dec, and names such as YLD1 that lie beyond the last column or row, only look like one."""
    if not token["cells"] or token.string.startswith("!", token.end()):
        return False
    return all(
        column_number(letters) <= LAST_COLUMN if letters else 0 < int(digits) <= LAST_ROW
        for _, letters, digits in _COORDINATE.findall(token["cells"])
    )


class _FilledFormula:
    def __init__(self, text: str, cell: str) -> None:
        self._row, self._column = position(cell)
        self._moving: list[re.Match[str]] = [
            coordinate
            for token in filter(_is_reference, TOKEN.finditer(text))
            for coordinate in _COORDINATE.finditer(text, *token.span("cells"))
            if not coordinate[1]
        ]
        self._text = text

    def at(self, cell: str) -> str:
        """As in Excel, a reference that passes an edge of the sheet comes back at the other."""
        (row, column), pieces, done = position(cell), [], 0
        for found in self._moving:
            if found[2]:
                moved = column_letters((column_number(found[2]) + column - self._column - 1) % LAST_COLUMN + 1)
            else:
                moved = str((int(found[3]) + row - self._row - 1) % LAST_ROW + 1)
            pieces += [self._text[done : found.start()], moved]
            done = found.end()
        return "".join(pieces) + self._text[done:]


def _unshare(formulas: Iterable[Any]) -> None:
    """Excel stores a formula that was filled down or across only once. This gives each of its cells its own text."""
    shared = [(formula, formula.getparent().get("r")) for formula in formulas if formula.get("t") == "shared"]
    firsts = {formula.get("si"): (formula.text, cell) for formula, cell in reversed(shared) if formula.text}
    filled = {number: _FilledFormula(*first) for number, first in firsts.items()}
    for formula, cell in shared:
        formula.text = formula.text or filled[formula.get("si")].at(cell)
        for name in _SHARING:
            formula.attrib.pop(name, None)
