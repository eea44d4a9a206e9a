"""The ribbon's questions about a new workbook's files, which follow from what its template takes."""

from collections.abc import Callable
from dataclasses import asdict, replace
from pathlib import Path

from xlmort.core.errors import InputError
from xlmort.core.surface import Measure
from xlmort.data.files import FileHints, Imported, list_series, read_file, read_scale, read_table
from xlmort.hosts.new_workbook import Files, population_count
from xlmort.workbooks.actions.data import read_asking
from xlmort.workbooks.actions.dialogue import Dialogue
from xlmort.workbooks.own_files import GivenFile, OwnFile
from xlmort.workbooks.templates import template

_SETTINGS = {
    "base-year": "Which calendar year do the table's rates describe? The scale runs from it.",
    "valuation-date": "What is the valuation date? (such as 2026-12-31)",
}
_READERS: dict[str, Callable[..., Imported]] = {"table": read_table, "scale": read_scale}  # by a flag's last word


def _population_files(dialogue: Dialogue, populations: int) -> Files:
    first = dialogue.file_to_open("The file of deaths, or of death rates")
    offered = list_series(first)
    series: list[str] = []
    for ordinal in ("first ", "second ") if populations == 2 else ("",):
        left = [name for name in offered if name not in series]
        if len(left) > 1 or (left and series):
            series.append(dialogue.choice(f"Which is the {ordinal}series?", left) if len(left) > 1 else left[0])
    try:
        read_file(first, series[0] if series else None, Measure.DEATHS)
    except InputError:
        return Files(rates=first, series=series)
    return Files(first, dialogue.file_to_open("The file of exposures"), series=series)


def _own_file(dialogue: Dialogue, wanted: OwnFile) -> GivenFile:
    """A table or a scale is read at once, so that what the file leaves unsaid can be asked."""
    given = GivenFile(dialogue.file_to_open(f"The {wanted.what}"))
    reader = _READERS.get(wanted.flag.rpartition("-")[2])

    def read(path: Path, series: str | None, hints: FileHints) -> Imported:
        nonlocal given
        assert reader
        given = GivenFile(path, series, {name: value for name, value in asdict(hints).items() if value})
        return reader(path, series, hints)

    if reader:
        read_asking(dialogue, given.path, read)
    return given


def _setting(dialogue: Dialogue, flag: str) -> str:
    def accept(answer: str) -> str:
        if flag.endswith("year") and not (answer.isdecimal() and len(answer) == 4):
            raise InputError(f'"{answer[:40]}" is not a year. Give four digits, such as 2014.')
        return answer

    return dialogue.text(_SETTINGS[flag], "", accept)


def ask_for_files(dialogue: Dialogue, name: str) -> tuple[Files, dict[str, str]]:
    """The files and the settings of `new_workbook`."""
    if not dialogue.confirm("Build it on your own files? Choose No for the sample."):
        return Files(), {}
    own: dict[str, GivenFile] = {}
    settings: dict[str, str] = {}
    for each in template(name).files:
        if (not each.needs or each.needs in own) and dialogue.confirm(f"Use your own {each.what}?"):
            own[each.flag] = _own_file(dialogue, each)
            if each.setting and each.setting not in settings:
                settings[each.setting] = _setting(dialogue, each.setting)
    count = population_count(name, own)
    question = "Use your own population's deaths or rates? Choose No for the Danish sample."
    files = _population_files(dialogue, count) if count and (not own or dialogue.confirm(question)) else Files()
    return replace(files, own=own), settings
