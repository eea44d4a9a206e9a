"""Finding the calls and references in the text of a formula."""

import re
from collections.abc import Callable, Iterator
from functools import lru_cache

from xlmort.xlsx.addresses import Area

_SHEET = r"(?:'(?:[^']|'')+'|(?:\[\d+\])?[\w.]*)!"
_CELL = r"\$?[A-Za-z]{1,3}\$?\d{1,7}"
_TEXT = r'"(?:[^"]|"")*"'
_BRACKETS = r"\[(?:[^][]|\[[^]]*\])*\]"
TOKEN = re.compile(
    rf"""[(),\ ]
    |(?P<text>{_TEXT})
    |(?P<call>(?:{_SHEET})?[^\W\d][\w.]*)\(
    |(?P<table>(?:{_SHEET})?[^\W\d][\w.]*{_BRACKETS})
    |(?P<word>(?P<sheet>{_SHEET})?
        (?:(?P<cells>{_CELL}(?::{_CELL})?|\$?[A-Za-z]{{1,3}}:\$?[A-Za-z]{{1,3}}|\$?\d+:\$?\d+)(?![\w.(])
        |(?P<name>(?:[^\W\d]|\\)[\w.\\]*))
        (?P<spill>\#(?![A-Z]))?)
    |\#[A-Z/0_]+[!?]?
    |[\d.]+(?:[Ee][+-]?\d+)?
    |\{{(?:{_TEXT}|[^}}"])*\}}
    |{_BRACKETS}
    |.""",
    re.VERBOSE | re.DOTALL,
)
"""One piece of a formula. A `word` is `cells` or a `name`, with any `sheet` before it and `spill` sign after it."""
ASK_ABOUT_CELLS = ("XLMORT_ERROR", "XLMORT_WARNINGS")  # their argument is a place, not a value
_ANY_ROW = "98765"  # with one more digit, it stands for a row
_ASKS_ABOUT_CELLS = re.compile("|".join(ASK_ABOUT_CELLS), re.IGNORECASE)
_NOT_ONLY_CELLS = re.compile(
    r"[:']|[A-Z](?:[A-Z]{2}\d|0|\d{7})"
)  # a range, a sheet in quotes, or a name such as YLD1 or X0
_RELATIVE_ROW = re.compile(r"(?<![\w.])(\$?[A-Z]{1,3})(\d+)(?![\w.(!'])")
_BEFORE_BRACKET = re.compile(r"\b(\w++)\(")  # a call without its prefix, or text that looks like one
_OTHER_WORKBOOK = re.compile(r"(?<![\w\]\[])\[[1-9]\d*\]")
_REFERENCE = re.compile(rf"\s*({_SHEET})?({_CELL}(?::{_CELL})?)\s*", re.DOTALL)


def rewrite(
    formula: str,
    call: Callable[[str, list[str]], str | None] = lambda name, arguments: None,
    word: Callable[[str], str | None] = lambda text: None,
) -> str:
    """The formula with calls replaced, innermost first, and with names and references replaced. None keeps one.

    `call` gets a name with any prefix, such as `[1]!LC_FIT`, and its arguments; an omitted one is "".
    """
    name, current = "", ""
    arguments: list[str] = []
    outer: list[tuple[str, list[str], str]] = []
    for token in TOKEN.finditer(formula):
        text, kind = token[0], token.lastgroup
        if kind == "word":
            current += word(text) or text
        elif kind == "call" or text == "(":
            outer.append((name, arguments, current))
            name, arguments, current = text[:-1], [], ""
        elif text == "," and outer:
            arguments.append(current.strip())
            current = ""
        elif text == ")" and outer:
            arguments.append(current.strip())
            replaced = call(name, [] if arguments == [""] else arguments) if name else None
            whole = f"{name}({','.join(arguments)})" if replaced is None else replaced
            name, arguments, current = outer.pop()
            current += whole
        else:
            current += text
    if outer:
        raise ValueError(f"a bracket is not closed in {formula[:80]}")
    return current


def filled_down(formula: str, row: int) -> tuple[str, tuple[str, ...]]:
    """The formula with stand-ins for its relative rows, and those rows, so that all the copies in a column need
    translating only once. Where anything else may look like a cell, only the formula's own row is one."""
    if (
        _ANY_ROW in formula
        or "#" in formula
        or "ANCHORARRAY" in formula
        or "[" in formula
        or _ASKS_ABOUT_CELLS.search(formula)
    ):
        return formula, ()  # these are looked up by their true place
    parts = _RELATIVE_ROW.split(formula)
    pieces = formula.split('"')  # every other one is text, unless a sheet's name has such a mark
    is_doubtful = _NOT_ONLY_CELLS.search(" ".join(pieces[::2])) or _RELATIVE_ROW.search(" ".join(pieces[1::2]))
    rows = (str(row),) if is_doubtful else tuple(dict.fromkeys(parts[2::3]))[:10]
    parts[2::3] = [f"{_ANY_ROW}{rows.index(each)}" if each in rows else each for each in parts[2::3]]
    shape = "".join(parts)
    return shape, () if shape == formula else rows


def with_rows(shape: str, rows: tuple[str, ...]) -> str:
    """The inverse of `filled_down`, on its result or on a translation of that."""
    for place, row in enumerate(rows):
        shape = shape.replace(f"{_ANY_ROW}{place}", row)
    return shape


def calls_in(formula: str) -> Iterator[str]:
    """The names of the functions that a formula calls, with their prefixes."""
    return (token["call"] for token in TOKEN.finditer(formula) if token["call"])


def calls_among(formula: str, is_wanted: Callable[[str], object]) -> list[str]:
    """Those of `calls_in` that are wanted. Of thousands of formulas most have none, which is quick to see."""
    if not any(map(is_wanted, _BEFORE_BRACKET.findall(formula))):
        return []
    return list(filter(is_wanted, calls_in(formula)))


def only_call(formula: str) -> tuple[str, list[str]] | None:
    """The name and arguments, if the whole formula (without its =) is one call."""
    calls: list[tuple[str, list[str]]] = []
    whole = rewrite(formula, lambda name, arguments: calls.append((name, arguments))).strip()
    return calls[-1] if calls and whole == f"{calls[-1][0]}({','.join(calls[-1][1])})" else None


@lru_cache(maxsize=4096)
def area_of(reference: str, sheet: str) -> Area | None:
    """The cells of a plain reference, which is on `sheet` unless it names another."""
    match = _REFERENCE.fullmatch(reference)
    if not match:
        return None
    if named := (match[1] or "")[:-1]:
        sheet = named[1:-1].replace("''", "'") if named.startswith("'") else named
    return Area.parse(sheet, match[2])


def is_text(expression: str) -> bool:
    return re.fullmatch(_TEXT, expression) is not None


def links_out(formula: str) -> bool:
    """Whether it refers to another workbook."""
    return "[" in formula and _OTHER_WORKBOOK.search(re.sub(_TEXT, "", formula)) is not None


def concatenated(expression: str) -> list[str]:
    """The operands of its outermost & signs."""
    parts, depth = [""], 0
    for piece in (token[0] for token in TOKEN.finditer(expression)):
        depth += piece.endswith("(") - (piece == ")")
        if piece == "&" and not depth:
            parts.append("")
        else:
            parts[-1] += piece
    return [part.strip() for part in parts]
