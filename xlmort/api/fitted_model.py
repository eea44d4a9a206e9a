"""A parameter sheet as an object."""

import re
from functools import cached_property
from itertools import pairwise
from typing import Any

import pandas as pd

from xlmort.api.tables import ResultStatistics, ResultTable, in_lines, statistics_of, table_of
from xlmort.data.cells import Rows
from xlmort.functions.layouts.models.sections import warnings_in

_HEADLINE = ("populations", "method", "ages", "years", "exclude", "converged", "deviance", "npar", "aic", "bic")


class FittedModel:
    """A fitted mortality model, which every function that takes a fit accepts.

    It holds the cells of the parameter sheet and nothing else, so it can be stored as a table and read back.
    """

    def __init__(self, rows: Rows) -> None:
        self._rows = rows

    @property
    def rows(self) -> Rows:
        """The parameter sheet, as the worksheet function spills it."""
        return [row.copy() for row in self._rows]

    @cached_property
    def _sections(self) -> dict[str, Rows]:
        """A section begins at each column of labels, whose header alone has a capital."""
        header = self._rows[0]
        starts = [j for j, name in enumerate(header) if name[:1].isupper() and name != "Value"]
        return {
            header[start]: [row[start:end] for row in self._rows if row[start] != ""]
            for start, end in pairwise([*starts, len(header)])
        }

    def summary(self) -> ResultStatistics:
        """The settings and the statistics of the fit."""
        return statistics_of(self._sections["Item"])

    @property
    def warnings(self) -> tuple[str, ...]:
        return warnings_in(self.summary().get("warnings"))

    @property
    def sections(self) -> dict[str, ResultTable]:
        """The parameters, by what labels them: "Age", "Year", "Cohort" and any others that the model has."""
        return {name: table_of(rows) for name, rows in self._sections.items() if name != "Item" and len(rows) > 1}

    def parameter(self, name: str) -> Any:
        """A Series, or a DataFrame where the model has several terms or populations."""
        tables = self.sections.values()
        for table in tables:
            if found := [each for each in table.columns if re.fullmatch(rf"{re.escape(name)}\d*(:.*)?", each)]:
                return table[found if len(found) > 1 else found[0]]
        known = ", ".join(column for table in tables for column in table.columns)
        raise AttributeError(f"this {self.summary()['model']} fit has no {name}. It has {known}.")

    @property
    def ax(self) -> Any:
        """The level by age."""
        return self.parameter("ax")

    @property
    def bx(self) -> Any:
        """The loading of each period index, by age."""
        return self.parameter("bx")

    @property
    def kt(self) -> Any:
        """The period indices, by year."""
        return self.parameter("kt")

    @property
    def gc(self) -> Any:
        """The cohort effect, by year of birth."""
        return self.parameter("gc")

    def to_frame(self) -> pd.DataFrame:
        """The whole sheet. `to_csv(path, index=False)` stores it, and any function takes what `pd.read_csv` gives."""
        return pd.DataFrame(self._rows[1:], columns=self._rows[0])

    def plot(self) -> Any:
        """A panel for each parameter. Gives the matplotlib figure."""
        from xlmort.api.plots import plot_parameters

        return plot_parameters(f"{self.summary()['model']} fit", self.sections)

    def __repr__(self) -> str:
        items = self.summary()
        lines = in_lines(items[[name for name in _HEADLINE if name in items]])
        return "\n".join([f"{items['model']} fit", lines, *(f"Warning: {each}" for each in self.warnings)])
