"""The warnings of many cells as one list."""

import re
from collections.abc import Iterable
from typing import Annotated

from xlmort.data.cells import Rows, text_of
from xlmort.functions.layouts.models.sections import NONE, warnings_in
from xlmort.functions.layouts.option_labels import labels_in, reworded
from xlmort.functions.machinery.readers import Reader
from xlmort.functions.machinery.registry import Category, worksheet

_SENTENCE_END = re.compile(r"(?<=\.)\s+")
_SUBJECT = re.compile(r"^[^.:]{1,40}: ")
_NUMBER, _ALIKE = re.compile(r"[+-]?\d[\d,.-]*"), re.compile(r" [\d,]+ more are alike\.$")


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


@worksheet(Category.SUPPORT, example={"warnings": [["The fit did not converge."], ["The fit did not converge."]]})
def LIST_WARNINGS(
    warnings: Annotated[list[tuple[str, str]], Reader(_lines, takes_range=True, takes_anything=True)],
    labels: Annotated[dict[str, str], Reader(labels_in, takes_range=True, takes_anything=True)] | None = None,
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
    return "\n".join(reworded(line, labels or {}) for line in _distinct(warnings)) or NONE
