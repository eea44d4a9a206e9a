"""An exposure study from start to finish, on records that come at once or in batches."""

import re
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from xlmort.basis.experience.records.exposure import AGE, DURATION, YEAR, Cells, Cutter
from xlmort.basis.experience.records.headers import column_named, names_in, plain_name, require
from xlmort.basis.experience.records.ledger import Ledger
from xlmort.basis.experience.records.quiet_ends import Timeline
from xlmort.basis.experience.records.reader import RecordReader, label_column
from xlmort.basis.experience.records.screening import age_origin, screened
from xlmort.basis.experience.records.settings import BadRows, Cutting, RateYear, RecordRules
from xlmort.core.arrays import Floats
from xlmort.core.errors import InputError
from xlmort.core.model_warnings import warn

_SCALES = {"age": AGE, "year": YEAR, "duration": DURATION, "policy_year": DURATION, "issue_age": "issue_age"}
_SEXES = {"male": "m", "female": "f"}
FIGURES = ("deaths", "exposure", "deaths_amount", "exposure_amount", "exposure_amount2", "central_exposure", "records")


def label_order(label: Any) -> tuple[bool, float, str]:
    """Numbers, and bands such as 2-4 and 10+ by where they start, and then words."""
    if not isinstance(label, str):
        return False, label, ""
    digits = len(label) - len(label.lstrip("0123456789"))
    return not digits, float(label[:digits] or 0), label.casefold()


def _warn_of_spellings(header: str, labels: Sequence[Any]) -> None:
    """Codes may differ by case alone, so such labels are kept apart."""
    first: dict[str, str] = {}
    for label in (each for each in labels if isinstance(each, str)):
        if (other := first.setdefault(_SEXES.get(label.casefold(), label.casefold()), label)) != label:
            warn(
                f'The column {header} has both "{other}" and "{label}", which are kept apart. If they mean the same, '
                "each has only a part of its deaths. Spell them alike."
            )
            return


def settle(reader: RecordReader, used: int) -> None:
    """After the last record: refuse what would make the result wrong, and warn of the rest."""
    reader.check_decrement()
    if reader.rules.bad_rows is BadRows.REFUSE:
        reader.ledger.refuse_faults()
    if not used:
        raise InputError(
            "records has no time between start and end. Check both dates; option output=reconciliation "
            "shows why each record is left out."
        )
    reader.ledger.give_warnings()


class ExposureStudy:
    """Pass each batch through `reader.read`, and `add` the spells, with all those of one `screening_key` together."""

    def __init__(
        self, headers: Sequence[str], by: Sequence[str], rules: RecordRules, cutting: Cutting, ledger: Ledger
    ) -> None:
        self.cutting = cutting
        self._keys: dict[str, str] = {}  # by header of the result
        self._places: dict[str, int] = {}
        for name in names_in([re.sub(r"\s*\*\s*", ",", cell) for cell in by], [*headers, *_SCALES]) or [AGE]:
            if plain_name(name) in _SCALES:
                self._keys[plain_name(name)] = _SCALES[plain_name(name)]
                continue
            place = column_named(name, headers, "by has", _SCALES)
            if plain_name(name) in (*FIGURES, "amount"):
                raise InputError(f'by has "{name}", which the result sums. Group by a column of bands of it.')
            self._keys[headers[place]], self._places[headers[place]] = label_column(place), place
        self.reader = RecordReader(headers, list(self._places.values()), rules, ledger)
        self._rate_year = cutting.rate_year or self._usual_rate_year()
        self._check_scales()
        self._cells: Cells | None = None
        self._timeline: Timeline | None = None

    def _usual_rate_year(self) -> RateYear:
        """Central exposure is measured in calendar years however it is cut, so that every cut has the same total."""
        keys = self._keys.values()
        if self.reader.by_age and DURATION not in keys:
            return RateYear.AGE
        if not self.cutting.initial and self.cutting.part_years:
            return RateYear.AGE if self.reader.by_age else RateYear.YEAR
        if AGE in keys:
            return RateYear.AGE
        return RateYear.POLICY_YEAR if DURATION in keys else RateYear.YEAR

    def _check_scales(self) -> None:
        keys = set(self._keys.values())
        if not self.reader.has_ages and (keys & {AGE, "issue_age"} or self._rate_year is RateYear.AGE):
            require(self.reader.roles, "born", "from which to find ages")
        if self.reader.by_age and (YEAR in keys or self._rate_year is RateYear.YEAR):
            raise InputError("records has ages and no dates, so it cannot be cut by year. Leave year out.")
        if self.cutting.durations and DURATION not in keys:
            raise InputError("option durations is given, but by has no duration. Add it to by.")

    def _first_whole_year(self, spells: pd.DataFrame) -> Floats:
        """When each record's first rate year begins, of those that begin on or after the start of the study."""
        clock = self.reader.clock
        origin = {
            RateYear.AGE: age_origin(spells, self.reader),
            RateYear.POLICY_YEAR: spells["issue"].to_numpy(),
            RateYear.YEAR: np.full(len(spells), clock.new_year(2000)),
        }[self._rate_year]
        return clock.anniversary(origin, clock.completed(origin, np.full(len(spells), self.reader.start - 1)) + 1)

    def add(self, spells: pd.DataFrame) -> None:
        reader = self.reader
        spells = screened(spells, reader, None if self.cutting.part_years else self._first_whole_year(spells))
        if spells.empty:
            return
        if not reader.by_age:
            year = float(reader.clock.new_year(2002) - reader.clock.new_year(2001))
            self._timeline = self._timeline or Timeline(reader.start, reader.end, year)
            self._timeline.add(spells)
        spells = spells.assign(born=age_origin(spells, reader))
        if "issue_age" in self._keys:
            spells["issue_age"] = reader.clock.completed(spells["born"].to_numpy(), spells["issue"].to_numpy())
        keys = list(dict.fromkeys(self._keys.values()))
        cutter = Cutter(reader.clock, keys, self.cutting, self._rate_year, "amount" in reader.roles)
        self._cells = cutter.cells(spells, self._cells)

    def _band_labels(self, first: int) -> dict[int, int | str]:
        """By the completed years at which the band starts. `first` is the label of the first year."""
        starts = sorted({0, *self.cutting.durations})
        labels: dict[int, int | str] = {starts[-1]: f"{starts[-1] + first}+"}
        for start, after in pairwise(starts):
            labels[start] = start + first if after == start + 1 else f"{start + first}-{after - 1 + first}"
        return labels

    def cells(self) -> pd.DataFrame:
        """The columns of `by` in order, then deaths, exposure and whichever other figures apply."""
        settle(self.reader, self._cells is not None)
        assert self._cells is not None
        if self._timeline:
            self._timeline.warn_of_quiet_ends()
        columns: dict[str, Any] = {}
        ranks = []
        for header, key in self._keys.items():
            codes = self._cells[key]
            if header in self._places:
                labels = list(self.reader.labels[self._places[header]])
                _warn_of_spellings(header, [labels[code] for code in np.unique(codes)])
                order = sorted(range(len(labels)), key=lambda i, labels=labels: label_order(labels[i]))  # type: ignore[misc]
                columns[header], codes = np.array(labels, dtype=object)[codes], np.argsort(order)[codes]
            elif key == DURATION and self.cutting.durations:
                bands = self._band_labels(int(header == "policy_year"))
                columns[header] = np.array([bands[code] for code in codes.tolist()], dtype=object)
            else:
                columns[header] = codes + (header == "policy_year")
            ranks.append(codes)
        for name in filter(self._cells.__contains__, FIGURES):
            columns[name] = self._cells[name].astype(int if name in ("deaths", "records") else float)
        return pd.DataFrame(columns).iloc[np.lexsort(ranks[::-1])].reset_index(drop=True)
