"""What an action may know of the workbook, and how it asks for the rest.

An action runs from its start at each round. It raises a `UserQuestion` where its answers run out, and is run again with
one more.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from enum import StrEnum
from pathlib import Path
from typing import Any, TypeVar

from xlmort.core.errors import InputError, suggest
from xlmort.data.cells import Rows, is_blank, pass_on_refusal, text_of, trimmed
from xlmort.workbooks.plan import Block, Formula
from xlmort.xlsx.addresses import Area

T = TypeVar("T")
DATA_FILES = "Mortality data,*.txt;*.csv;*.tsv;*.xlsx;*.xlsm;*.xls;*.xlsb;*.ods;*.xml;*.gz,All files,*.*"


@dataclass(frozen=True)
class Selected:
    """A range with its cells. If it is a formula's whole spill, formulas refer to it as `A4#`, and follow its size."""

    area: Area
    rows: Rows
    spills: bool = False
    formula: str = ""  # of its first cell

    @property
    def block(self) -> Block:
        return Block(self.area, Formula(self.formula) if self.spills else self.rows)

    @property
    def address(self) -> str:
        return f"{self.area.sheet}!{self.area.a1}"

    @property
    def headers(self) -> list[str]:
        return [text_of(cell) for cell in self.from_header().rows[0]]

    def from_header(self) -> "Selected":
        """Without a title above it or blanks around it, as a chart looks for headers in the first row."""
        filled = [[j for j, cell in enumerate(row) if not is_blank(cell)] for row in self.rows]
        top = next((i for i, columns in enumerate(filled) if len(columns) > 1), None)
        if top is None or (self.spills and top == 0):
            return self
        bottom = max(i for i, columns in enumerate(filled) if columns) + 1
        left, right = (end(j for columns in filled[top:] for j in columns) for end in (min, max))
        area = self.area.part(top, left, bottom - top, right - left + 1)
        return Selected(area, [row[left : right + 1] for row in self.rows[top:bottom]])


class Asking(StrEnum):
    TEXT = "text"
    RANGE = "range"
    OPEN = "open"
    SAVE = "save"
    CONFIRM = "confirm"


@dataclass
class UserQuestion(Exception):
    kind: Asking
    prompt: str
    suggestion: str = ""
    files: str = ""  # a file dialog's filter
    problem: str = ""  # what was wrong with the last answer


@dataclass
class Dialogue:
    """`answers` are text, or `Selected` for a range. `tables` gives the first cell of each table with that corner."""

    sheet_names: Sequence[str] = ()
    selection: Callable[[], Selected | None] = lambda: None
    tables: Callable[[str], list[Area]] = lambda corner: []
    answers: Sequence[str | Selected] = ()
    this_year: int = 2000
    _unread: Iterator[str | Selected] = field(init=False, repr=False)

    def __post_init__(self) -> None:
        self._unread = iter(self.answers)

    def ask(self, question: UserQuestion, accept: Callable[[Any], T]) -> T:
        """The first answer that `accept` does not refuse. A refusal is shown with the question, which is put again."""
        for answer in self._unread:
            try:
                return accept(answer)
            except InputError as error:
                question = replace(question, problem=str(error))
                if question.kind is Asking.TEXT:
                    question.suggestion = str(answer)
        raise question

    def text(self, prompt: str, suggestion: object, accept: Callable[[str], T]) -> T:
        return self.ask(UserQuestion(Asking.TEXT, prompt, str(suggestion)), lambda answer: accept(answer.strip()))

    def choice(self, prompt: str, choices: Sequence[str]) -> str:
        """One of the choices, of which the first is suggested."""

        def accept(answer: str) -> str:
            for choice in choices:
                if answer.casefold() == choice.casefold():
                    return choice
            raise InputError(f'"{answer[:40]}" is not a choice. {suggest(answer, choices)}')

        listed = ", ".join(choices[:30]) + (f" and {len(choices) - 30} more" if len(choices) > 30 else "")
        return self.text(f"{prompt} ({listed})", choices[0], accept)

    def confirm(self, prompt: str) -> bool:
        return self.ask(UserQuestion(Asking.CONFIRM, prompt), lambda answer: bool(answer == "yes"))

    def file_to_open(self, prompt: str) -> Path:
        return self.ask(UserQuestion(Asking.OPEN, prompt, files=DATA_FILES), Path)

    def range(self, prompt: str, accept: Callable[[Selected], T], corner: str = "") -> T:
        """A range that the user points at. The workbook's table with this corner is suggested, if it has just one."""
        found = self.tables(corner) if corner else []
        question = UserQuestion(Asking.RANGE, prompt, str(found[0]) if len(found) == 1 else "")
        return self.ask(question, lambda answer: accept(_usable(answer)))

    def selected(self, prompt: str, accept: Callable[[Selected], T]) -> T:
        """The selection, if `accept` takes it; otherwise the user is asked to point at a range."""
        question = UserQuestion(Asking.RANGE, prompt)
        try:
            current = self.selection()
            if current and trimmed(current.rows):
                return accept(_usable(current))
        except InputError as error:
            question.problem = str(error)
        return self.ask(question, lambda answer: accept(_usable(answer)))


def _usable(selected: Selected) -> Selected:
    if not trimmed(selected.rows):
        raise InputError(f"{selected.address} is empty.")
    pass_on_refusal(selected.rows)
    return selected
