"""One cell of a worksheet as text, in the plain form of `plain_rows`: its value read, and a new one written."""

import math
import re
from collections.abc import Sequence
from functools import lru_cache
from typing import Any, TypeAlias

from xlmort.data.cells import CellError
from xlmort.xlsx.plain_rows import MAIN, escaped, parse_xml, unescaped

CellMarkup: TypeAlias = tuple[str, str]
"""A cell's attributes after its address, such as ` s="3" t="str"`, and what stands between its tags."""

_STORED_ERRORS = ("#NULL!", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#N/A")
_ESCAPED = re.compile(r"_x([0-9A-Fa-f]{4})_")
_TO_ESCAPE = re.compile(r"[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")
_ATTRIBUTE = re.compile(r' ([\w:]+)="([^"]*)"')
_FORMULA = re.compile(r"<f(?: [^>]*?)?(?:/>|>[^<]*</f>)")
_VALUE = re.compile(r"<v(?: [^>]*)?>([^<]*)</v>")
_MARK_OF_ARRAY = re.compile(r'<f(?: a?ca="\w+")*(?:/>|></f>)')
_LONGEST_TEXT = 32_767
_KEEP_SPACES = ' xml:space="preserve"'


def attribute(attributes: str, name: str) -> str:
    """Its value, or "" if there is none."""
    return attributes.partition(f' {name}="')[2].partition('"')[0]


@lru_cache(maxsize=4096)
def with_attributes(attributes: str, **changes: str) -> str:
    """An attribute that is given as "" is removed."""
    values = dict(_ATTRIBUTE.findall(attributes)) | changes
    return "".join(f' {name}="{value}"' for name, value in values.items() if value)


def formula_markup(content: str) -> str:
    """The formula with which a cell's content starts, if any."""
    found = _FORMULA.match(content)
    return found[0] if found else ""


def own_formula_markup(content: str) -> str:
    """Not the empty one that Excel puts in each further cell of a volatile array, which must not outlast the array."""
    formula = formula_markup(content)
    return "" if formula and _MARK_OF_ARRAY.fullmatch(formula) else formula


def rich_text(element: Any) -> str:
    """The text of a shared or inline string, without any phonetic guide."""
    return _decoded("".join(t.text or "" for t in element.iter(f"{MAIN}t") if t.getparent().tag != f"{MAIN}rPh"))


def _decoded(text: str) -> str:
    return _ESCAPED.sub(lambda match: chr(int(match[1], 16)), text)


def stored_text(content: str) -> str:
    """What stands in a cell's value element."""
    found = _VALUE.search(content)
    return found[1] if found else ""


def value_of(cell: CellMarkup, strings: Sequence[str]) -> Any:
    """A float, text, a bool, a CellError or None. `strings` are the workbook's shared ones."""
    attributes, content = cell
    if not content:
        return None
    text = stored_text(content)
    kind = attribute(attributes, "t") if ' t="' in attributes else "n"
    if kind == "inlineStr":
        return rich_text(parse_xml(f'<c xmlns="{MAIN[1:-1]}">{content}</c>'))
    if kind in ("str", "d"):
        return _decoded(unescaped(text))
    if not text:
        return None
    if kind == "s":
        return strings[int(text)]
    return CellError(text) if kind == "e" else text in ("1", "true") if kind == "b" else float(text)


def holding(attributes: str, formula: str, value: Any, is_result: bool) -> CellMarkup:
    """A cell with these attributes and this formula's markup, if any, which holds a value. None is no value.

    Text is stored as the result of a formula, which may be another cell's, or else as typed text. What no cell can hold
    becomes the error that Excel would give, as it would call the file corrupt.
    """
    if isinstance(value, float) and not math.isfinite(value):
        value = CellError("#NUM!")
    elif isinstance(value, str) and len(value) > _LONGEST_TEXT:
        value = CellError("#VALUE!")
    if value is None or (value == "" and not is_result):
        kind, stored = "", ""
    elif isinstance(value, str):
        text = escaped(_TO_ESCAPE.sub(lambda match: f"_x{ord(match[0]):04X}_", value))
        if is_result:
            kind, stored = "str", f"<v{_KEEP_SPACES * (text != text.strip())}>{text}</v>"
        else:
            kind, stored = "inlineStr", f"<is><t{_KEEP_SPACES}>{text}</t></is>"
    elif isinstance(value, CellError):
        kind, stored = "e", f"<v>{value.code if value.code in _STORED_ERRORS else '#VALUE!'}</v>"
    elif isinstance(value, bool):
        kind, stored = "b", f"<v>{value:d}</v>"
    else:
        kind, stored = "", f"<v>{repr(float(value)).removesuffix('.0')}</v>"
    return with_attributes(attributes, t=kind, vm=""), formula + stored
