"""A table of policies as cells, each with one set of terms and lives, and the reasons why some cannot be projected."""

import math
from dataclasses import dataclass

import numpy as np

from xlmort.core.arrays import Bools, Floats, Ints
from xlmort.core.errors import InputError
from xlmort.pricing.contracts import CONTINUOUS
from xlmort.pricing.life import INSTANT
from xlmort.pricing.portfolio.book import CONTRACT_COLUMNS, LifeMaker, PolicyBook, PolicyParts, distinct
from xlmort.pricing.portfolio.curves import CurveTables
from xlmort.pricing.portfolio.life_stack import Ending
from xlmort.pricing.profit.assumptions import CalculatedReserves, ProfitModel, TypedReserves
from xlmort.pricing.profit.chances import TableRows
from xlmort.pricing.profit.schedules import PolicyTerms

LONGEST_PROJECTION = 250  # years
_NEGLIGIBLE = 30.0  # a life is followed until its chance of being alive is exp(-30)
_TERMS = (*CONTRACT_COLUMNS, "premium_term", "premium_frequency", "duration", "surrender_factor", "spouse_share")
_LIVES = ("sex", "age", "factor", "spouse_age", "spouse_sex")
_MONTHLY = 'Add option "step=month".'


def _check_grid(terms: PolicyTerms, steps: int) -> None:
    """Every payment must fall at one end of a step."""
    contract, premiums = terms.contract, terms.premiums
    lengths = {"term": contract.term, "deferral": contract.deferral, "guarantee": contract.guarantee}
    for name, years in (lengths | {"premium_term": premiums.term, "duration": terms.elapsed}).items():
        if years < math.inf and abs(years * steps - round(years * steps)) > 1e-8:
            unit, cure = ("years", 'Round it, or add option "step=month".') if steps == 1 else ("months", "Round it.")
            raise InputError(f"{name} is {years:g}, which is not a whole number of {unit}. {cure}")
    for name, frequency in (("frequency", contract.frequency), ("premium_frequency", premiums.frequency)):
        if frequency == CONTINUOUS or steps % frequency:
            given = "continuous" if frequency == CONTINUOUS else f"{frequency:g}"
            cure = _MONTHLY if 12 % frequency == 0 else "Give 1, 2, 3, 4, 6 or 12."
            raise InputError(f"{name} is {given}, so payments fall inside the steps of the projection. {cure}")
    if contract.product.pays_on_death and contract.frequency not in (1, steps):
        raise InputError(
            f"frequency is {contract.frequency:g}, but a claim is paid in the month of the death. Leave it blank."
        )
    if contract.term == 0 and (contract.deferral == 0 or not contract.product.matures):
        raise InputError("term is 0, so there is nothing to project. Give the years of cover.")


def _check_model(terms: PolicyTerms, model: ProfitModel) -> None:
    if model.risk_premium and not terms.contract.product.pays_on_death:
        raise InputError(
            f"a risk premium reinsures deaths, on which {terms.contract.product} pays nothing. "
            'Add option "treaty=original_terms", or test it apart with no reinsurance.'
        )
    if model.maturity and (terms.contract.product.is_annuity or terms.contract.term == math.inf):
        raise InputError("option maturity is for an insurance with a term. Test this policy apart, without it.")
    if terms.elapsed and isinstance(model.reserves, CalculatedReserves) and model.reserves.net:
        raise InputError("duration is given, but a net premium is set at issue. Give reserves the gross method.")


class _TermParts(PolicyParts):
    def terms(self, model: ProfitModel, store: list[PolicyTerms]) -> Ints:
        book = self._book
        others = book["duration"], book["surrender_factor"], np.nan_to_num(book["spouse_share"])

        def make(row: int) -> PolicyTerms:
            contract = self._contract(row)
            terms = PolicyTerms(contract, self._premiums(contract, row), *(float(each[row]) for each in others))
            _check_grid(terms, model.steps)
            _check_model(terms, model)
            return terms

        return self.build(self._everyone, [book[name] for name in _TERMS], make, store)


def _years_alive(parts: PolicyParts, tables: CurveTables, rows: Ints, offsets: Floats, cells: PolicyBook) -> Floats:
    """How long each life must be followed. A table that stops before the contract does is a fault."""
    plain, cover = tables.plain, cells["deferral"] + cells["term"]
    if not plain.lives:
        return np.zeros(len(rows))
    years, endings = plain.years[rows], np.where(rows < 0, -1, plain.endings[rows])
    span, rising = years - offsets, np.log1p(np.maximum(cells["growth"], 0.0))
    with np.errstate(divide="ignore", invalid="ignore"):
        left = np.maximum(_NEGLIGIBLE + np.log(plain.lx[rows, years]) + rising * span, 0.0)
        tail = np.where(plain.forces[rows] > rising, left / (plain.forces[rows] - rising), math.inf)
    for cell in np.flatnonzero((endings == Ending.CUT_SHORT) & (cover > span + INSTANT)).tolist():
        shortfall = plain.lives[rows[cell]].shortfall or "mortality stops too early. Extend it with CLOSE_TABLE."
        parts.faults.setdefault(cell, shortfall)
    return np.where(rows < 0, 0.0, span + np.where(endings == Ending.OPEN, tail, 0.0))


@dataclass(frozen=True, eq=False)
class ModelPoints:
    """`cells` has the cell of each policy, or -1 for one in `faults`. The other arrays have a place for each cell."""

    cells: Ints
    faults: dict[int, str]
    terms: list[PolicyTerms]
    terms_of: Ints
    lengths: Ints  # in steps
    rows: dict[LifeMaker, TableRows]

    @classmethod
    def of(cls, book: PolicyBook, model: ProfitModel) -> "ModelPoints":
        readable: Bools = np.ones(len(book), dtype=bool)
        readable[list(book.faults)] = False
        kept = np.flatnonzero(readable)
        codes, firsts = distinct([book[name][kept] for name in (*_TERMS, *_LIVES) if name in book.table])
        cells = PolicyBook(book.table.iloc[kept[firsts]])
        shaping, terms = _TermParts(cells, model.expected.lives), list[PolicyTerms]()
        terms_of, faults = shaping.terms(model, terms), shaping.faults

        rows, years = {}, cells["deferral"] + cells["guarantee"]
        for maker in model.mortalities:
            parts = PolicyParts(PolicyBook(cells.table, faults), maker)
            own, spouses = parts.own_lives(), parts.spouses()
            offsets = cells["age"] % 1, np.nan_to_num(cells["spouse_age"]) % 1
            rows[maker] = TableRows(tables := CurveTables(parts.lives), own, offsets[0], spouses, offsets[1])
            for lives, past_birthday in zip((own, spouses), offsets, strict=True):
                years = np.maximum(years, _years_alive(parts, tables, lives, past_birthday, cells))
            whose = "" if maker is model.expected.lives else "on the reserving basis, "
            faults = {cell: whose + fault for cell, fault in parts.faults.items()} | faults
        years = np.minimum(years, cells["deferral"] + cells["term"])
        faults = _length_faults(cells, years, model) | faults

        found = np.full(len(book), -1)
        refused = np.isin(codes, list(faults))
        found[kept] = np.where(refused, -1, codes)
        of_policies = dict(zip(kept[refused].tolist(), map(faults.__getitem__, codes[refused].tolist()), strict=True))
        lengths = np.ceil(np.minimum(years, LONGEST_PROJECTION) * model.steps - 1e-6).astype(np.int64)
        return cls(found, book.faults | of_policies, terms, terms_of, np.maximum(lengths, 1), rows)


def _length_faults(cells: PolicyBook, years: Floats, model: ProfitModel) -> dict[int, str]:
    endless = f"lives on this mortality last over {LONGEST_PROJECTION} years. Give a term, or a table that ends sooner."
    faults = dict.fromkeys(np.flatnonzero(years > LONGEST_PROJECTION).tolist(), endless)
    if isinstance(model.reserves, TypedReserves):
        given, needed = len(model.reserves.values), np.ceil(cells["duration"] + years - INSTANT)
        for cell in np.flatnonzero(needed > given).tolist():
            short = f"reserves stops at policy year {given}, but the policy runs to year {needed[cell]:g}."
            faults.setdefault(cell, f"{short} Give every year, or a reserving basis.")
    return faults
