"""The `lapses` and `surrender` arguments: one number, or a table by policy year."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated, TypeAlias

from xlmort.core.errors import InputError, about
from xlmort.core.model_warnings import warn
from xlmort.data.cells import Rows, is_blank, number_in, shown, text_of, transposed, trimmed
from xlmort.data.columns import untitled
from xlmort.data.labels import age_in
from xlmort.functions.layouts.pricing.contracts import ContractOptions, read_frequency, read_share, read_size
from xlmort.functions.machinery.options import option
from xlmort.functions.machinery.readers import Reader
from xlmort.pricing.contracts import CONTINUOUS, Contract
from xlmort.pricing.lapses import Lapses, SurrenderUnit
from xlmort.pricing.limits import check_years

_YEAR_HEADERS = ("policy year", "year")
_LIKE_PERCENTAGES = 0.4
_LARGEST_MULTIPLE = 50


def _words(cell: object) -> str:
    return text_of(cell).casefold().replace("_", " ")


def read_by_policy_year(rows: Rows, name: str, read: Callable[[object], float]) -> tuple[float, ...]:
    """One number, or the column whose header starts with `name` beside Policy year: the values for years 1, 2, ....

    Years may be grouped, as 3-5 and 6+. The table may be laid out across, and may have other columns.
    """
    rows = trimmed(rows)
    if len(rows) == len(rows[0]) == 1:
        return (read(rows[0][0]),)
    rows = untitled(rows)
    if not any(_words(cell).startswith(name) for cell in rows[0]):
        rows = transposed(rows)
    headers = [_words(cell) for cell in rows[0]]
    years = [j for j, header in enumerate(headers) if header in _YEAR_HEADERS]
    columns = [j for j, header in enumerate(headers) if header.startswith(name)]
    body = [row for row in rows[1:] if not all(map(is_blank, row))]
    if len(years) != 1 or len(columns) != 1 or not body:
        raise InputError(
            f'is not a table with one column headed "Policy year" and one headed "{name}". '
            "Select such a table with its header row, or give one number."
        )
    values: list[float] = []
    for row in body:
        label, span = row[years[0]], age_in(row[years[0]])
        if span is None or span.start != len(values) + 1 or (span.open and row is not body[-1]):
            raise InputError(
                f"has {shown(label)} where policy year {len(values) + 1} should be. "
                'List the years in order from 1, singly or in groups such as "3-5" and "6+".'
            )
        with about(f"in policy year {text_of(label)}"):
            values += [read(row[columns[0]])] * (1 if span.open else span.width or 1)
    return tuple(values)


def _read_lapse_rates(rows: Rows) -> tuple[float, ...]:
    if [[number_in(cell) for cell in row] for row in trimmed(rows)] == [[1]]:
        raise InputError("is 1, which is 100% a year. For 1% give 0.01.")
    rates = read_by_policy_year(rows, "lapse", read_share)
    if min(rates) >= _LIKE_PERCENTAGES:
        warn(
            f"lapses is {min(rates):.0%} or more in every year, so that few policies last five years. "
            f"If {min(rates):g}% is meant, give {min(rates) / 100:g}."
        )
    return rates


def _read_surrender_values(rows: Rows) -> tuple[float, ...]:
    return read_by_policy_year(rows, "surrender", read_size)


def _read_lapse_frequency(cell: object) -> int:
    if (frequency := read_frequency(cell)) == CONTINUOUS:
        raise InputError('is "continuous". Give the lapse dates a year, such as 12 or 365.')
    return int(frequency)


LapseRates: TypeAlias = Annotated[tuple[float, ...], Reader(_read_lapse_rates, takes_range=True)]
SurrenderValues: TypeAlias = Annotated[tuple[float, ...], Reader(_read_surrender_values, takes_range=True)]


@dataclass(frozen=True)
class LapseOptions:
    lapse_frequency: Annotated[int, Reader(_read_lapse_frequency)] | None = option(
        None, "12 for lapses at the end of each month; at the end of each policy year if left out."
    )
    surrender_of: SurrenderUnit | None = option(
        None, "What surrender holds: shares of amount if left out, shares of the premiums paid, or money."
    )

    def lapses(self, rates: tuple[float, ...] | None, surrender: tuple[float, ...] | None) -> Lapses | None:
        if self.surrender_of and surrender is None:
            raise InputError("option surrender_of is given, but surrender is blank. Give it, or leave the option out.")
        if rates is None:
            if surrender is not None or self.lapse_frequency:
                given = "option lapse_frequency" if surrender is None else "surrender"
                raise InputError(f"{given} is given, but lapses is blank. Give lapse rates, or leave it out.")
            return None
        unit = self.surrender_of or SurrenderUnit.AMOUNT
        if surrender and unit is not SurrenderUnit.MONEY and max(surrender) > _LARGEST_MULTIPLE:
            raise InputError(
                f"surrender has {max(surrender):g}, as a multiple of the {unit}. "
                'Give fractions, such as 80%, or add option "surrender_of=money".'
            )
        return Lapses(rates, self.lapse_frequency or 1, surrender or (), unit)

    def lapsing(
        self, contract: Contract, rates: tuple[float, ...] | None, surrender: tuple[float, ...] | None, duration: float
    ) -> Contract:
        """The contract with any lapses, `duration` years after its issue."""
        if (lapses := self.lapses(rates, surrender)) is None:
            return contract
        check_years("duration", duration)
        if any(lapses.rates) and not contract.open_to_lapse and contract.product.is_annuity:
            warn(
                "lapses is given, but an annuity in payment cannot lapse, so it changes nothing. "
                "Give a deferral, or leave lapses out."
            )
        elif builds_value(contract):
            warn_of_no_surrender(lapses)
        if lapses.surrender and not contract.product.is_annuity:
            warn_of_large_surrender(lapses)
        return contract.with_lapses(lapses, duration)


@dataclass(frozen=True)
class PolicyOptions(LapseOptions, ContractOptions):
    """For a function that takes a product and its lapses."""


def builds_value(contract: Contract) -> bool:
    """Whether it is sure, or nearly sure, to pay in the end, as all but term insurance are."""
    return contract.product.matures or contract.product.is_annuity or contract.term == float("inf")


def warn_of_no_surrender(lapses: Lapses) -> None:
    if any(lapses.rates) and not lapses.surrender:
        warn(
            "lapses is given with no surrender values, for a contract that builds up a reserve. Those who lapse "
            "forfeit it, which can cut the price by a third or more. Give surrender, or 0 if nothing is paid."
        )


def warn_of_large_surrender(lapses: Lapses) -> None:
    if lapses.surrender_of is SurrenderUnit.AMOUNT and max(lapses.surrender, default=0) > 2:
        warn(
            f"surrender reaches {max(lapses.surrender):g} times the sum assured, so a lapse costs far more than a "
            "claim. Give fractions, such as 20%."
        )
