"""A stored formula in the terms of the engine that evaluates it."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cache, lru_cache

import formualizer

from xlmort.hosts.headless.lifting import AGGREGATES, ARRAY_MAKERS, SINGLE_VALUE_ARGUMENTS
from xlmort.workbooks.dialects import xlmort_function
from xlmort.xlsx.addresses import Area
from xlmort.xlsx.formula_text import ASK_ABOUT_CELLS, area_of, filled_down, rewrite, with_rows
from xlmort.xlsx.package import Package

_DEEPEST_NAME = 20  # names may be defined by other names, or by themselves
_QUOTED = re.compile(r""""(?:[^"]|"")*"|'(?:[^']|'')*'""")
# While a formula is translated each finished call stands as a mark, which has a colon if the call may give an array.
_MARK = re.compile(r"\x01(\d+):?\x02")
_ERROR_TEST = re.compile(r'--XLMORT\.LIFT\("ISERROR",([^,]*)\)')
COUNT_ERRORS = "count errors"  # stands among the calls for SUMPRODUCT(--ISERROR(A1#))


@dataclass
class Translation:
    text: str = ""
    anchors: set[Area] = field(default_factory=set)  # the spills that it refers to
    calls_xlmort: bool = False
    may_be_array: bool = False
    rows: tuple[str, ...] = ()  # what the stand-ins of `filled_down` mean in the text


@dataclass(frozen=True)
class TranslatedCall:
    """What the engine's values do not tell about the arguments of an xlmort call."""

    asked_about: Area | None  # the cells whose error or warnings it asks for
    whole_results: dict[int, Area]  # by place, the arguments that are all of a formula's result, with its first cell


@cache
def _spill_mark(anchor: Area) -> str:
    """Stands for a spill's range, which changes from round to round."""
    return f"\x03{anchor}:\x04"


@lru_cache(maxsize=256)
def _text_of(area: Area) -> str:
    return str(area)


def _may_be_array(expression: str) -> bool:
    plain = _QUOTED.sub("", expression)
    return ":" in plain or "{" in plain or "[" in plain


def _built_in(stored: str, arguments: list[str]) -> tuple[str, bool]:
    """The engine's text for a built-in function, and whether it may give an array."""
    name = stored.upper().removeprefix("_XLFN.")
    arrays = [i for i, argument in enumerate(arguments) if _may_be_array(argument)]
    text = f"{stored}({','.join(arguments)})"
    if name in ("ROW", "COLUMN") and arrays:
        count = f"{name}S({arguments[0]})"
        return f"SEQUENCE({f'{count},1' if name == 'ROW' else f'1,{count}'},MIN({text}))", True
    single = SINGLE_VALUE_ARGUMENTS.get(name)
    if single is None:
        return text, name in ARRAY_MAKERS or (bool(arrays) and name not in AGGREGATES)
    if any(i in single for i in arrays) and not (name == "CHOOSE" and 0 not in arrays):
        return f'XLMORT.LIFT("{name}",{",".join(arguments)})', True
    whole_line = name == "INDEX" and (len(arguments) < 3 or not {"0", ""}.isdisjoint(arguments))
    return text, whole_line or name in ("CHOOSE", "XLOOKUP")


class Translator:
    """Writes out defined names, gives each `A1#` its present range, and sends xlmort's calls to XLMORT.CALL.

    With `is_whole_result`, which knows the ranges of array formulas, xlmort is passed only the first cell of one, or of
    a spill: the caller has the rest, and is spared its trip through the engine.
    """

    def __init__(
        self,
        package: Package,
        spilled: Callable[[Area], Area | None],
        is_whole_result: Callable[[Area], bool] | None = None,
    ) -> None:
        self._package, self._spilled, self._is_whole_result = package, spilled, is_whole_result
        self._names = {sheet: package.defined_names(sheet) for sheet in package.sheets}
        self._formulas: dict[tuple[str, str, int | None], Translation] = {}
        self._written_out: dict[tuple[str, str], Translation] = {}
        self.calls: list[TranslatedCall] = []

    def translate(self, text: str, sheet: str, number: int, row: int = 0) -> Translation:
        """`number` is passed back with each xlmort call. A formula that the engine cannot parse becomes #NAME?."""
        shape, rows = filled_down(text, row)
        found = self._formulas.get((sheet, shape, None)) or self._formulas.get((sheet, shape, number))
        if found is None:
            try:
                found = self._translated(shape, sheet, number, depth=0)
                formualizer.parse(f"={self.text_now(found)}")
            except (ValueError, formualizer.ParserError, formualizer.TokenizerError):
                found = Translation("#NAME?")
            self._formulas[sheet, shape, number if found.calls_xlmort else None] = found
        return found if shape == text else Translation(found.text, found.anchors, found.calls_xlmort, rows=rows)

    def text_now(self, translation: Translation) -> str:
        """For the engine, with each spill's range as it is now."""
        text = with_rows(translation.text, translation.rows)
        for anchor in translation.anchors:
            text = text.replace(_spill_mark(anchor), _text_of(self._spilled(anchor)))
        return text

    def _call(self, name: str, arguments: list[str], sheet: str, anchors: set[Area]) -> str:
        """The place of the call among `calls`, its name, and its arguments."""
        found = (self._whole_result(argument, sheet, anchors) for argument in arguments)
        wholes = {place: anchor for place, anchor in enumerate(found) if anchor}
        asked = (wholes.get(0) or self._cells(arguments[0], sheet)) if name in ASK_ABOUT_CELLS and arguments else None
        self.calls.append(TranslatedCall(asked, wholes))
        # The engine would read an omitted argument as 0.
        given = (str(wholes.get(place) or argument or '""') for place, argument in enumerate(arguments))
        return ",".join([str(len(self.calls) - 1), f'"{name}"', *given])

    def _whole_result(self, expression: str, sheet: str, anchors: set[Area]) -> Area | None:
        """The first cell of the formula, if the expression is all of one's result and the caller keeps those."""
        if self._is_whole_result is None or ":" not in expression:
            return None
        if spilled := next((anchor for anchor in anchors if _spill_mark(anchor) == expression), None):
            return spilled
        area = self._cells(expression, sheet)
        return area.cell() if area and self._is_whole_result(area) else None

    def _cells(self, reference: str, sheet: str) -> Area | None:
        area = area_of(self._names[sheet].get(reference.casefold(), reference), sheet)
        found = area and self._package.sheet(area.sheet)
        return replace(area, sheet=found.name) if area and found else None

    def _translated(self, text: str, sheet: str, number: int, depth: int) -> Translation:
        result, names = Translation(), self._names[sheet]
        finished: list[str] = []

        def written(text: str) -> str:
            return _MARK.sub(lambda found: finished[int(found[1])], text)

        def mark(text: str, may_be_array: bool) -> str:
            finished.append(written(text))
            return f"\x01{len(finished) - 1}{':' * may_be_array}\x02"

        def spill(reference: str) -> str:
            anchor = self._cells(reference, sheet)
            if not anchor or not self._spilled(anchor):
                return "#REF!"
            result.anchors.add(anchor)
            return _spill_mark(anchor)

        def word(token: str) -> str | None:
            if token.endswith("#"):
                return spill(token[:-1])
            key = sheet, token.casefold()
            if key[1] not in names or depth > _DEEPEST_NAME:
                return None
            inner = self._written_out.get(key) or self._translated(names[key[1]], sheet, number, depth + 1)
            if not inner.calls_xlmort:  # which would carry this formula's number
                self._written_out[key] = inner
            result.anchors |= inner.anchors
            result.calls_xlmort |= inner.calls_xlmort
            is_reference = area_of(inner.text, sheet) or inner.text in map(_spill_mark, inner.anchors)
            return inner.text if is_reference else mark(f"({inner.text})", inner.may_be_array)

        def call(name: str, arguments: list[str]) -> str | None:
            if name.upper().endswith("ANCHORARRAY") and len(arguments) == 1:
                return spill(arguments[0])
            ours = xlmort_function(name)
            tested = _ERROR_TEST.fullmatch(written(",".join(arguments))) if name.upper() == "SUMPRODUCT" else None
            if tested and self._whole_result(tested[1], sheet, result.anchors):
                result.calls_xlmort = True  # a check of a whole table, which is thus spared its trip through the engine
                counting = self._call(COUNT_ERRORS, [tested[1]], sheet, result.anchors)
                return mark(f"XLMORT.CALL({number},{counting})", False)
            if ours is None:
                return mark(*_built_in(name, arguments))
            result.calls_xlmort = True
            return mark(f"XLMORT.CALL({number},{self._call(ours, arguments, sheet, result.anchors)})", True)

        marked = rewrite(text, call, word)
        result.text, result.may_be_array = written(marked), _may_be_array(marked)
        result.anchors = {anchor for anchor in result.anchors if _spill_mark(anchor) in result.text}
        return result
