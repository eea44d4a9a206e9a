"""The warnings of many cells as one list."""

import re
from collections.abc import Iterable
from typing import Annotated

from xlmort.data.cells import Rows, text_of
from xlmort.functions.layouts.models.sections import NONE, warnings_in
from xlmort.functions.machinery.readers import Reader
from xlmort.functions.machinery.registry import Category, worksheet

_SENTENCE_END = re.compile(r"(?<=\.)\s+")
_SUBJECT = re.compile(r"^[^.:]{1,40}: ")
_NUMBER, _ALIKE = re.compile(r"[+-]?\d[\d,.-]*"), re.compile(r" [\d,]+ more are alike\.$")
_VALUE = r"[\w%+-]+(?:\.\d+)?(?: \d[\d-]*)*"  # such as actual, 0.5 or 1918 2020-2021


def _lines(rows: Rows) -> list[tuple[str, str]]:
    """Each warning in the last column, with the subject before it. A fit's cell holds all of its own on one line."""
    found = []
    for *before, text in rows:
        subject = text_of(before[-1]) if before else ""
        lines = [each for line in text.splitlines() for each in warnings_in(line)] if isinstance(text, str) else []
        found += [(subject, line.strip()) for line in lines if line.strip()]
    return found


def _is_in(line: str, said: Iterable[str]) -> bool:
    text = " ".join(["", *said]).casefold()
    return all(f" {sentence.casefold()}" in text for sentence in _SENTENCE_END.split(line))


def _distinct(warnings: list[tuple[str, str]]) -> list[str]:
    """Those without a subject, and then for each subject the first of each kind."""
    main: list[str] = []
    for line in sorted(
        (line for subject, line in warnings if not subject), key=lambda line: bool(_SUBJECT.match(line))
    ):
        general = [each for each in main if not _SUBJECT.match(each)]
        if not (_is_in(line, main) or _is_in(_SUBJECT.sub("", line), general)):
            main.append(line)
    kinds: dict[tuple[str, str], list[str]] = {}
    for subject, line in dict.fromkeys(warnings):
        body = _SUBJECT.sub("", line)
        if subject and not _is_in(body, main):
            kinds.setdefault((subject, _NUMBER.sub("0", _ALIKE.sub("", body))), []).append(line)
    return main + [
        f"{subject}: {lines[0]}" if len(lines) == 1 else f"{subject}: {_ALIKE.sub('', lines[0])} Others are alike."
        for (subject, _), lines in kinds.items()
    ]


def _labels(rows: Rows) -> dict[str, str]:
    return {text_of(row[0]): text_of(row[1]) for row in rows if len(row) > 1 and text_of(row[0]) and text_of(row[1])}


def _reworded(line: str, option: str, label: str) -> str:
    named, quoted = re.escape(option), f'"{label}"'

    def setting(found: re.Match[str]) -> str:
        return f"{'Set' if found[1][0].isupper() else 'set'} {quoted} to {found[2]}"

    def naming(found: re.Match[str]) -> str:
        return f"{'The' if found[1][0].isupper() else 'the'} input {quoted}"

    given = rf'(?:the )?(?:options? )?"?\b{named}=({_VALUE})"?'
    line = re.sub(rf"\b((?i:add|use|give|try|set|pass)) {given}", setting, line)
    line = re.sub(given, lambda found: f"{quoted} set to {found[1]}", line)
    return re.sub(rf"\b((?i:(?:the )?(?:option|argument))) {named}\b", naming, line)


@worksheet(Category.SUPPORT, example={"warnings": [["The fit did not converge."], ["The fit did not converge."]]})
def LIST_WARNINGS(
    warnings: Annotated[list[tuple[str, str]], Reader(_lines, takes_range=True, takes_anything=True)],
    labels: Annotated[dict[str, str], Reader(_labels, takes_range=True, takes_anything=True)] | None = None,
) -> str:
    """The warnings in a range, each once and on a line of its own, or "none".

    A fit's warning is repeated by every formula that uses the fit. A line is left out if each of its sentences has
    been given already.

    Args:
        warnings: A column of text, such as the results of XLMORT_WARNINGS. A column before it may say what each is
            about; those come last, and of several that differ only in their numbers the first is given.
        labels: Two columns: the name of an option, and the label of the input that sets it. A warning that names the
            option then names the input.
    """
    kept = _distinct(warnings)
    for option, label in (labels or {}).items():
        kept = [_reworded(line, option, label) for line in kept]
    return "\n".join(kept) or NONE
