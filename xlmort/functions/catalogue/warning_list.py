"""The warnings of many cells as one list."""

import re
from typing import Annotated

from xlmort.data.cells import Rows, text_of
from xlmort.functions.layouts.models.sections import NONE
from xlmort.functions.machinery.readers import Reader
from xlmort.functions.machinery.registry import Category, worksheet

_SENTENCE_END = re.compile(r"(?<=\.)\s+")
_VALUE = r"[\w%+-]+(?:\.\d+)?(?: \d[\d-]*)*"  # such as actual, 0.5 or 1918 2020-2021


def _lines(rows: Rows) -> list[str]:
    texts = (cell for row in rows for cell in row if isinstance(cell, str) and cell != NONE)
    return [line.strip() for text in texts for line in text.splitlines() if line.strip()]


def _labels(rows: Rows) -> dict[str, str]:
    return {text_of(row[0]): text_of(row[1]) for row in rows if len(row) > 1 and text_of(row[0]) and text_of(row[1])}


def _reworded(line: str, option: str, label: str) -> str:
    named, quoted = re.escape(option), f'"{label}"'

    def setting(found: re.Match[str]) -> str:
        return f"{'Set' if found[1][0].isupper() else 'set'} {quoted} to {found[2]}"

    given = rf'(?:the )?(?:options? )?"?\b{named}=({_VALUE})"?'
    line = re.sub(rf"\b((?i:add|use|give|try|set|pass)) {given}", setting, line)
    line = re.sub(given, lambda found: f"{quoted} set to {found[1]}", line)
    return re.sub(rf"\b(?:the )?(?:option|argument) {named}\b", lambda _: f"the input {quoted}", line)


@worksheet(Category.SUPPORT, example={"warnings": [["The fit did not converge."], ["The fit did not converge."]]})
def LIST_WARNINGS(
    warnings: Annotated[list[str], Reader(_lines, takes_range=True, takes_anything=True)],
    labels: Annotated[dict[str, str], Reader(_labels, takes_range=True, takes_anything=True)] | None = None,
) -> str:
    """The warnings in a range, each once and on a line of its own, or "none".

    A fit's warning is repeated by every formula that uses the fit. A line is left out if each of its sentences has
    been given already.

    Args:
        warnings: Cells of text, such as the results of XLMORT_WARNINGS.
        labels: Two columns: the name of an option, and the label of the input that sets it. A warning that names the
            option then names the input.
    """
    kept: list[str] = []
    for line in dict.fromkeys(warnings):
        said = "\n".join(kept).casefold()
        if not all(sentence.casefold() in said for sentence in _SENTENCE_END.split(line)):
            kept.append(line)
    for option, label in (labels or {}).items():
        kept = [_reworded(line, option, label) for line in kept]
    return "\n".join(kept) or NONE
