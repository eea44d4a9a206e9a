"""A workbook's own words for the options that a warning may name: two columns, of options and of labels."""

import re
from collections.abc import Mapping

from xlmort.data.cells import Rows, text_of

OPTION_LABELS = "option_labels"  # the name of that range in a template
_VALUE = r"[\w%+-]+(?:\.\d+)?(?: \d[\d-]*)*"  # such as actual, 0.5 or 1918 2020-2021


def labels_in(rows: Rows) -> dict[str, str]:
    return {text_of(row[0]): text_of(row[1]) for row in rows if len(row) > 1 and text_of(row[0]) and text_of(row[1])}


def reworded(warning: str, labels: Mapping[str, str]) -> str:
    """With each option that it names called by the label of the input that sets it."""
    for option, label in labels.items():
        warning = _with_label(warning, option, label)
    return warning


def _with_label(line: str, option: str, label: str) -> str:
    named, quoted = re.escape(option), f'"{label}"'

    def setting(found: re.Match[str]) -> str:
        return f"{'Set' if found[1][0].isupper() else 'set'} {quoted} to {found[2]}"

    def naming(found: re.Match[str]) -> str:
        return f"{'The' if found[1][0].isupper() else 'the'} input {quoted}"

    given = rf'(?:the )?(?:options? )?"?\b{named}=({_VALUE})"?'
    line = re.sub(rf"\b((?i:add|use|give|try|set|pass)) {given}", setting, line)
    line = re.sub(given, lambda found: f"{quoted} set to {found[1]}", line)
    return re.sub(rf"\b((?i:(?:the )?(?:option|argument))) {named}\b", naming, line)
