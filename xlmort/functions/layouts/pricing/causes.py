"""A multiple-decrement table as `mortality`, and option `cause`, which says on what exits an insurance pays."""

import re
from collections.abc import Callable
from dataclasses import dataclass, fields
from typing import Annotated, TypeAlias

import numpy as np

from xlmort.core.arrays import Floats
from xlmort.core.errors import InputError, suggest
from xlmort.core.model_warnings import warn
from xlmort.data.cells import Rows, trimmed
from xlmort.data.columns import read_columns
from xlmort.data.labels import read_ages
from xlmort.functions.layouts.matrix import RateOptions
from xlmort.functions.layouts.mortality import MortalityOptions, is_decrement_layout, read_convertible, read_mortality
from xlmort.functions.machinery.options import option
from xlmort.functions.machinery.readers import Reader
from xlmort.pricing.causes import CauseLife
from xlmort.pricing.life import Fractional, Life
from xlmort.tables.survival.decrements import DecrementTable, exit_shares
from xlmort.tables.survival.mortality import AgeTable, Mortality

_ANY_CAUSE = "all"
_NOT_CAUSES = {"", "lx", "qx", "mx", "ax", "px", "dx", "nlx", "tx", "ex", "total", "year", "sex"}
_ONE_GENERATION = (["Age", "mx", "source"], ["Age", "mx", "observed", "mean"])  # COMPLETE_COHORT and FUNCTIONAL_FIT
_NO_CLAIM = re.compile(
    r"laps|withdr|surr|cancel|terminat|resign|retir|leav|transfer|exit|paid.?up|turnover|quit|dismiss|redundan|forfeit"
    r"|churn|attrition|discontinu|migrat|matur|expir|conver|storno|rachat|r.sili|rescat|riscatt|afkoop|^wd?x?$"
    r"|^pups?$",
    re.IGNORECASE,
)


def _read_with_causes(rows: Rows, options: RateOptions) -> Mortality:
    return _with_causes(read_mortality(rows, options), rows)


def _with_causes(table: Mortality, rows: Rows) -> Mortality:
    """A table keeps its causes if they make up its qx, or if it is laid out as DECREMENT_TABLE's result."""
    if type(table) is not AgeTable or len(trimmed(rows)[0]) < 4:
        return table
    try:
        columns = read_columns(rows)
        order, keys = read_ages(columns.cells("Age"))[1], columns.positions("Age")
        qx = columns.numbers("qx", "Age")[order]
        lx = columns.numbers("lx", "Age")[order] if columns.has("lx") else np.full(len(qx), np.nan)
    except InputError:
        return table
    causes = {}
    for name in (name for j, name in enumerate(columns.headers) if j not in keys):
        try:
            if name.casefold() not in _NOT_CAUSES:
                causes[name] = columns.numbers(name, "Age")[order]
        except InputError:
            continue  # a column of notes
    if not causes or len(qx) != len(table.ages):
        return table
    shares = exit_shares(np.array(list(causes.values())), lx, qx)
    if shares is None and not is_decrement_layout(columns):
        return table
    own = {each.name: getattr(table, each.name) for each in fields(table)}
    return DecrementTable(**own, causes=tuple(causes), shares=shares)


def _read_deaths_alone(rows: Rows, options: RateOptions) -> Mortality:
    table = read_mortality(rows, options)
    if cause := _lapse_cause(_with_causes(table, rows)):
        raise InputError(_as_deaths(cause))
    return table


def _read_base_table(rows: Rows, options: RateOptions) -> Mortality:
    table = _read_deaths_alone(rows, options)
    if any(trimmed(rows)[0][: len(headers)] == headers for headers in _ONE_GENERATION):
        warn(
            "base holds the rates of one generation, which have each later year's improvement in them already, so it "
            "is counted twice and annuities are too high. Give the rates of one calendar year."
        )
    return table


def _as_deaths(cause: str) -> str:
    return (
        f'has the cause "{cause}", whose exits would count as deaths. Give the rates of death alone, as they were '
        "before DECREMENT_TABLE. If every exit is meant, give only the table's ages and qx."
    )


def _pooling(read: Callable[[Rows, RateOptions], Mortality]) -> Reader:
    def read_pooled(rows: Rows, options: RateOptions) -> Mortality:
        table = read(rows, options)
        if cause := _lapse_cause(_with_causes(table, rows)):
            warn(
                f'The table has the cause "{cause}", and the result counts all its exits together. An insurance or an '
                "expected number of deaths taken from it is too high. For those, use the rates of death alone."
            )
        return table

    return Reader(read_pooled, takes_range=True, options=MortalityOptions)


InsuredMortality: TypeAlias = Annotated[
    Mortality, Reader(_read_with_causes, takes_range=True, options=MortalityOptions)
]
"""Mortality for a contract that may pay on a death."""
DeathsAlone: TypeAlias = Annotated[Mortality, Reader(_read_deaths_alone, takes_range=True, options=MortalityOptions)]
"""Mortality for a function that stresses, improves or closes it, or pays a spouse: lapses are refused."""
BaseTable: TypeAlias = Annotated[Mortality, Reader(_read_base_table, takes_range=True, options=MortalityOptions)]
"""Deaths alone, in the calendar year from which improvements start."""
PooledExits: TypeAlias = Annotated[Mortality, _pooling(read_mortality)]
"""Mortality for a function whose result is true of all exits together, and does not name their causes."""
ConvertibleRange: TypeAlias = Annotated[Mortality, _pooling(read_convertible)]


def _lapse_cause(mortality: Mortality) -> str | None:
    return next(filter(_NO_CLAIM.search, mortality.causes), None) if isinstance(mortality, DecrementTable) else None


def refuse_lapses(mortality: Mortality, name: str) -> None:
    """For a life on whose death something is paid to another."""
    if cause := _lapse_cause(mortality):
        raise InputError(f"{name} {_as_deaths(cause)}")


def warn_of_lapses_twice(mortality: Mortality) -> None:
    """For a function that was given `lapses`."""
    if cause := _lapse_cause(mortality):
        warn(
            f'lapses is given, and mortality has the cause "{cause}" too, so policies leave by both. '
            "If they are the same exits, leave lapses out."
        )


@dataclass(frozen=True)
class CauseOptions:
    cause: str | None = option(
        None,
        "On a DECREMENT_TABLE, the causes on which an insurance pays, such as death or death+accident, or all. "
        "It is needed if a cause is a lapse or the like.",
    )

    def claim_shares(self, mortality: Mortality, pays_on_death: bool, name: str = "mortality") -> Floats | None:
        """The part of the exits at each of the table's ages that are claims, or None if all are."""
        if self.cause is None:
            if pays_on_death and (cause := _lapse_cause(mortality)):
                raise InputError(
                    f'{name} has the cause "{cause}", on which the sum assured would be paid. Name the causes that '
                    f'pay, as in option "cause={_claim_cause(mortality)}", or give "cause={_ANY_CAUSE}".'
                )
            if pays_on_death and isinstance(mortality, DecrementTable) and len(mortality.causes) > 1:
                warn(
                    f"{name} has the causes {', '.join(mortality.causes[:5])}, and the sum assured is paid on each. If "
                    "one of them brings no claim, the price may be many times too high. Name those that pay, as in "
                    f'option "cause={_claim_cause(mortality)}", or give "cause={_ANY_CAUSE}".'
                )
            return None
        if not pays_on_death:
            raise InputError("option cause is for insurances: an annuity stops at any exit. Leave it out.")
        if self.cause.casefold() == _ANY_CAUSE:
            return None
        if not isinstance(mortality, DecrementTable):
            raise InputError(
                f"option cause is given, but {name} has no columns of causes. Select all of DECREMENT_TABLE's result."
            )
        if mortality.shares is None:
            raise InputError(
                f"{name} has causes that do not add up to its exits. Select all of DECREMENT_TABLE's result, "
                'unrounded, with its output "exits" or "dependent".'
            )
        return mortality.shares[_places(self.cause, mortality.causes)].sum(axis=0)

    def covered(self, life: Life, mortality: Mortality, age: float, factor: float | Floats, pays: bool) -> Life:
        """The life, with the exits that are claims if it `pays` on a death."""
        if (shares := self.claim_shares(mortality, pays)) is None:
            return life
        if np.ndim(factor) or factor != 1:
            raise InputError(
                "factor would scale every cause, lapses too. Scale the cause's rates before DECREMENT_TABLE instead."
            )
        if life.fractional is Fractional.WOOLHOUSE:
            raise InputError('option fractional is "woolhouse", which cannot tell causes apart. Use "udd".')
        assert isinstance(mortality, DecrementTable)
        ages = np.minimum(int(age) + np.arange(len(life.qx) + 1), mortality.ages.last)
        own = {each.name: getattr(life, each.name) for each in fields(Life)}
        return CauseLife(**own, shares=shares[mortality.ages.locate(ages)])


def _claim_cause(mortality: Mortality) -> str:
    assert isinstance(mortality, DecrementTable)
    return next((cause for cause in mortality.causes if not _NO_CLAIM.search(cause)), mortality.causes[0])


def _places(typed: str, causes: tuple[str, ...]) -> list[int]:
    places = {cause.casefold(): place for place, cause in enumerate(causes)}
    names = [typed] if typed.casefold() in places else [name.strip() for name in re.split("[+,]", typed)]
    for name in names:
        if name.casefold() not in places:
            raise InputError(f'option cause has "{name[:40]}", which is not in the table. {suggest(name, causes)}')
    return sorted({places[name.casefold()] for name in names})
