"""The reconciliation of records in to records used. Every record that is left out is entered here."""

from collections import Counter
from collections.abc import Callable, Mapping
from enum import Enum

import numpy as np
import pandas as pd

from xlmort.core.arrays import Bools
from xlmort.core.errors import InputError
from xlmort.core.model_warnings import warn

_NAMED = 5  # rows of each kind in a message


class Remark(Enum):
    """What can be said of a record. Those up to CONFLICT are faults."""

    UNREADABLE = "A cell is blank or cannot be read"
    EXIT_BEFORE_ENTRY = "Exit before entry"
    UNDATED_DEATH = "Death with no date"
    UNDATED_EXIT = "Exit with no date"
    IMPOSSIBLE_AGE = "Impossible age"
    LATE_ISSUE = "Issued after entry"
    DUPLICATE = "Duplicate: the same id at the same time"
    CONFLICT = "At odds with another policy of the life"
    IDENTICAL_DROPPED = "Identical to an earlier row, and dropped"
    NO_TIME = "No time between entry and exit"
    OUTSIDE = "Outside the dates or ages of the study"
    LATE_DEATH = "Death after the last date or age, so a survivor"
    SAME_DEATH = "Death counted on another policy of the life"
    IDENTICAL_KEPT = "Identical to an earlier row, and kept"
    ENDED_BY_DEATH = "Ended by a death on another policy of the life"


_REMARKS = list(Remark)
FAULTS = _REMARKS[: _REMARKS.index(Remark.CONFLICT) + 1]
LEFT_OUT = _REMARKS[: _REMARKS.index(Remark.OUTSIDE) + 1]
_DEATHS_ONLY = (Remark.LATE_DEATH, Remark.SAME_DEATH)
_ORDINARY = (Remark.OUTSIDE, *_DEATHS_ONLY)
LISTING_HEADERS = ("Row", "Finding", "Action", "Detail")


class Ledger:
    """`listen` is given a line under LISTING_HEADERS for each row that is out of the ordinary."""

    def __init__(self, listen: Callable[[list[object]], object] | None = None) -> None:
        self.records_in = self.deaths_in = 0
        self.identical_by_chance = 0
        self.id_header = "id"
        self.statuses: Counter[str] = Counter()
        self.records: Counter[Remark] = Counter()
        self.deaths: Counter[Remark] = Counter()
        self._first_rows: dict[Remark, list[int]] = {remark: [] for remark in Remark}
        self._first_detail = ""
        self._listen = listen

    def note(self, spells: pd.DataFrame, marked: Bools, remark: Remark, details: Mapping[int, str] = {}) -> None:
        """Enter the marked records. `details` is by row number."""
        if not marked.any():
            return
        rows = np.sort(spells["row"].to_numpy()[marked])
        self.records[remark] += len(rows)
        self.deaths[remark] += int(spells["died"].to_numpy()[marked].sum())
        self._first_rows[remark] = sorted([*self._first_rows[remark], *rows[:_NAMED].tolist()])[:_NAMED]
        if details and not self._first_detail:
            self._first_detail = f" Row {rows[0]} {details[int(rows[0])]}"
        if self._listen and remark not in _ORDINARY:
            action = "left out" if remark in LEFT_OUT else "used"
            for row in rows.tolist():
                self._listen([row, remark.value, action, details.get(row, "")])

    def without(
        self, spells: pd.DataFrame, marked: Bools, remark: Remark, details: Mapping[int, str] = {}
    ) -> pd.DataFrame:
        """Enter the marked records, and return the others."""
        self.note(spells, marked, remark, details)
        return spells[~marked] if marked.any() else spells

    def _rows(self, remark: Remark) -> str:
        rows, count = self._first_rows[remark], self.records[remark]
        more = f" and {count - len(rows):,} more" if count > len(rows) else ""
        return f"row{'s' * (count > 1)} {', '.join(map(str, rows))}{more}" if rows else ""

    def table(self) -> pd.DataFrame:
        """Item, records, deaths, rows. Down to "Counted", each total is the last less the lines between."""
        used = self.records_in - sum(self.records[remark] for remark in LEFT_OUT)
        deaths = self.deaths_in - sum(self.deaths[remark] for remark in LEFT_OUT)
        lines = [
            ("Records in", self.records_in, self.deaths_in, ""),
            *((each.value, self.records[each], self.deaths[each], self._rows(each)) for each in LEFT_OUT),
            ("Records used", used, deaths, ""),
            *((each.value, 0, self.deaths[each], self._rows(each)) for each in _DEATHS_ONLY),
            ("Counted", used, deaths - sum(self.deaths[each] for each in _DEATHS_ONLY), ""),
            *(
                (each.value, self.records[each], None, self._rows(each))
                for each in (Remark.IDENTICAL_KEPT, Remark.ENDED_BY_DEATH)
            ),
            *((f"Status: {status}", count, None, "") for status, count in sorted(self.statuses.items())[:20]),
        ]
        return pd.DataFrame(lines, columns=["Item", "records", "deaths", "rows"], dtype=object)

    def _faults(self) -> str:
        count = sum(self.records[remark] for remark in FAULTS)
        kinds = " ".join(f"{remark.value}: {self._rows(remark)}." for remark in FAULTS if self.records[remark])
        cure = ""
        if self.records[Remark.DUPLICATE]:
            cure = f" If one id may hold several policies, add option life={self.id_header}."
        share = count / max(self.records_in, 1)
        deaths = sum(self.deaths[remark] for remark in FAULTS) / max(self.deaths_in, 1)
        if count > _NAMED and share > 0.1 and self.deaths_in and deaths < share / 2:
            cure += (
                f" They are {share:.0%} of the records and {deaths:.0%} of the deaths, so rates without them are too "
                "high. If a stand-in date marks those who are still there, clear it."
            )
        return f"{count:,} bad row{'s' * (count > 1)}. {kinds}{self._first_detail}{cure}" if count else ""

    def refuse_faults(self) -> None:
        if faults := self._faults():
            raise InputError(
                f"records has {faults} The header is row 1. Correct them, "
                "or leave them out with option bad_rows=skip. Option output=rows lists them all."
            )

    def give_warnings(self) -> None:
        if faults := self._faults():
            deaths = sum(self.deaths[remark] for remark in FAULTS)
            warn(f"The study leaves out {deaths:,} of the {self.deaths_in:,} deaths, with {faults} Correct them.")
        idle, lost = self.records[Remark.NO_TIME], self.deaths[Remark.NO_TIME]
        if idle > max(self.records_in / 10, 1):
            warn(
                f"{idle:,} of {self.records_in:,} records leave as they enter ({self._rows(Remark.NO_TIME)}). If they "
                "are survivors whose exit was not recorded, the rates are far too high. Check the column of exits."
            )
        elif lost:
            warn(
                f"{lost:,} of the {self.deaths_in:,} deaths are left out, as they have no time between entry and exit "
                f"({self._rows(Remark.NO_TIME)}). To count them, give each a slightly later exit."
            )
        identical, chance = self.records[Remark.IDENTICAL_KEPT], self.identical_by_chance
        if identical > 1.5 * chance + 4 * chance**0.5:
            warn(
                f"{identical:,} of {self.records_in:,} records repeat an earlier row in every column "
                f"({self._rows(Remark.IDENTICAL_KEPT)}). They are kept, so duplicates count twice and make intervals "
                "too narrow. Add option identical=drop, or a column id to tell them apart."
            )
