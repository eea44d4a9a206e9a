"""One round of a press of a ribbon button."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Any

import xlwings as xw

from xlmort.core.errors import InputError
from xlmort.hosts.excel.reading import read_selected, tables_with_corner
from xlmort.hosts.excel.regional import Separators
from xlmort.workbooks.actions.dialogue import Dialogue, Selected
from xlmort.xlsx.addresses import Area


@dataclass
class Press:
    """A range, whether selected or given as an answer, is its workbook, sheet and address."""

    app: xw.App
    separators: Separators
    selection: Sequence[str] | None
    answers: Sequence[Any]

    @property
    def has_book(self) -> bool:
        return self.app.api.ActiveWorkbook is not None

    @cached_property
    def book(self) -> xw.Book:
        """Where the button was pressed, even if the user has since pointed at another workbook."""
        if not self.has_book:
            raise InputError("Open a workbook first. If this one is in Protected View, choose Enable Editing.")
        return self.app.books[self.selection[0]] if self.selection else self.app.books.active

    @cached_property
    def dialogue(self) -> Dialogue:
        return Dialogue(
            [sheet.Name for sheet in self.book.api.Sheets] if self.has_book else [],  # chart sheets too
            self._selected,
            self._tables,
            [answer if isinstance(answer, str) else read_selected(self.book, answer) for answer in self.answers],
            date.today().year,
        )

    def _selected(self) -> Selected | None:
        return read_selected(self.book, self.selection) if self.selection else None

    def _tables(self, corner: str) -> list[Area]:
        return tables_with_corner(self.book, corner)
