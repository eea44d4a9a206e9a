"""A table of policies, and its reduction to amounts of distinct contracts on distinct lives."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from xlmort.core.arrays import Bools, Floats, Ints
from xlmort.core.errors import InputError
from xlmort.pricing.contracts import Benefit, BenefitStep, Contract, Product
from xlmort.pricing.dated_life import new_year_turn
from xlmort.pricing.joint import spouse_contracts
from xlmort.pricing.life import INSTANT, Life
from xlmort.pricing.portfolio.life_stack import LifeTables
from xlmort.pricing.premiums import premium_contract

PRODUCTS, BENEFITS, STEPS = list(Product), list(Benefit), list(BenefitStep)
MALE, FEMALE = 0, 1

# What a blank stands for. Choices are positions in the lists above; NaN is "not given".
DEFAULTS = {
    "product": np.nan, "age": np.nan, "amount": np.nan, "sex": np.nan, "count": 1.0, "term": np.inf, "deferral": 0.0,
    "frequency": 1.0, "benefit": 0.0, "growth": 0.0, "step": 0.0, "guarantee": 0.0, "factor": 1.0, "duration": 0.0,
    "premium": 0.0, "premium_term": np.nan, "premium_frequency": 1.0,
    "spouse_age": np.nan, "spouse_share": np.nan, "spouse_sex": np.nan, "surrender_factor": 1.0,
}  # fmt: skip
CONTRACT_COLUMNS = tuple(each.name for each in fields(Contract) if each.name in DEFAULTS)

LifeMaker = Callable[[int, float, float, float], Life]
"""From a sex, an age, a factor and a duration."""


@dataclass(frozen=True, eq=False)
class PolicyBook:
    """A row for each policy, under some of the names in DEFAULTS. `faults` says why a row could not be read."""

    table: pd.DataFrame
    faults: dict[int, str] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.table)

    def __getitem__(self, name: str) -> Floats:
        if name in self.table:
            return self.table[name].to_numpy(dtype=float)
        return np.broadcast_to(DEFAULTS[name], len(self))

    @property
    def origin(self) -> Floats:
        """The time from now to the end of the deferral. Dates can put it in the past."""
        return self["origin" if "origin" in self.table else "deferral"]

    @property
    def paying(self) -> Floats:
        """The time since the first premium, from which premium_term counts. It is 0 with no date of issue."""
        return self["paying"] if "paying" in self.table else np.zeros(len(self))

    @property
    def elapsed(self) -> Floats:
        """The time since issue, which places the policy year."""
        return self["elapsed" if "elapsed" in self.table else "duration"]

    @property
    def premium_term(self) -> Floats:
        """With blanks filled in, as `premium_contract` does."""
        usual = self["deferral"] + np.where(self.holds(lambda product: product.is_annuity), 0.0, self["term"])
        return np.where(np.isnan(self["premium_term"]), usual, self["premium_term"])

    def holds(self, kind: Callable[[Product], bool]) -> Bools:
        """The policies whose product is of a kind."""
        return np.isin(self["product"], [place for place, product in enumerate(PRODUCTS) if kind(product)])


def distinct(columns: Sequence[np.ndarray]) -> tuple[Ints, Ints]:
    """A code for each row, in order of first appearance, and the first row that has each code."""
    codes, count = np.zeros(len(columns[0]), dtype=np.int64), 1
    for column in columns:
        if len(column) and not (column == column[0]).all():
            own, values = pd.factorize(column, use_na_sentinel=False)
            if count * len(values) > 2**62:
                codes, kept = pd.factorize(codes)
                count = len(kept)
            codes, count = codes * len(values) + own, count * len(values)
    codes = pd.factorize(codes)[0]
    return codes, np.flatnonzero(np.diff(np.maximum.accumulate(codes), prepend=-1))


def members(codes: Ints) -> Iterator[Ints]:
    """The rows that have each code."""
    order = np.argsort(codes, kind="stable")
    yield from np.split(order, np.flatnonzero(np.diff(codes[order])) + 1) if len(codes) else ()


class PolicyParts:
    """The distinct lives and contracts of a book. A policy for which one cannot be made is in `faults`.

    `now` is any valuation date, as a decimal year.
    """

    def __init__(self, book: PolicyBook, make_life: LifeMaker, now: float | None = None) -> None:
        self.faults = dict(book.faults)
        self.lives: list[Life] = []
        self._book, self._make_life, self._now = book, make_life, now
        self._everyone = np.ones(len(book), dtype=bool)
        self._terms = {name: book[name] for name in CONTRACT_COLUMNS}
        self._paying = [book["premium_term"], book["premium_frequency"]]

    def refuse(self, rows: Bools, fault: str) -> None:
        for row in np.flatnonzero(rows).tolist():
            self.faults.setdefault(row, fault)

    def sound(self) -> Bools:
        sound = np.ones(len(self._book), dtype=bool)
        sound[list(self.faults)] = False
        return sound

    def build(
        self, wanted: Bools, keys: Sequence[np.ndarray], make: Callable[[int], Any], store: list[Any], prefix: str = ""
    ) -> Ints:
        """Make one thing for each distinct key, and give each policy its place in `store`, or -1 and a fault."""
        rows = np.flatnonzero(wanted & self.sound())
        codes, firsts = distinct([key[rows] for key in keys])
        places, refusals = np.full(len(firsts), -1), {}
        for code, row in enumerate(rows[firsts].tolist()):
            try:
                store.append(make(row))
                places[code] = len(store) - 1
            except InputError as error:
                refusals[code] = f"{prefix}{error}"
        refused = places[codes] < 0
        self.faults.update(zip(rows[refused].tolist(), map(refusals.__getitem__, codes[refused].tolist()), strict=True))
        found = np.full(len(wanted), -1)
        found[rows] = places[codes]
        return found

    def _life_rows(self, wanted: Bools, sex: Floats, age: Floats, factor: Floats, duration: Floats, who: str) -> Ints:
        """Lives with the same last birthday share a table."""

        def make(row: int) -> Life:
            return self._make_life(int(sex[row]), float(age[row]), float(factor[row]), float(duration[row]))

        before, birthday = dict(self.faults), np.floor(age)
        issue_age = np.where(duration != 0, np.round(age - duration, 9), -1)
        keys = [sex, birthday, age > birthday, factor, issue_age]
        if self._now is not None:
            turn, passed = new_year_turn(age, self._now)
            keys += [passed, turn > 1 - INSTANT]
        found = self.build(wanted, keys, make, self.lives, who)
        if len(self.faults) == len(before):
            return found
        self.faults = before  # go through those refused again, so that each message has the policy's own age
        return np.maximum(found, self.build(wanted & (found < 0), (sex, age, factor, duration), make, self.lives, who))

    def own_lives(self) -> Ints:
        book = self._book
        return self._life_rows(
            self._everyone, np.nan_to_num(book["sex"]), book["age"], book["factor"], book["duration"], ""
        )

    def spouses(self) -> Ints:
        book, ones = self._book, np.ones(len(self._book))
        sex = np.where(np.isnan(book["spouse_sex"]), FEMALE - np.nan_to_num(book["sex"]), book["spouse_sex"])
        return self._life_rows(book["spouse_share"] > 0, sex, book["spouse_age"], ones, 0 * ones, "for the spouse, ")

    def _contract(self, row: int) -> Contract:
        terms: dict[str, Any] = {name: float(column[row]) for name, column in self._terms.items()}
        for name, choices in (("product", PRODUCTS), ("benefit", BENEFITS), ("step", STEPS)):
            terms[name] = choices[int(terms[name])]
        return Contract(**terms, any_rate=True)

    def _premiums(self, contract: Contract, row: int) -> Contract:
        term, frequency = (float(column[row]) for column in self._paying)
        return premium_contract(contract, None if np.isnan(term) else term, frequency)

    def check_contracts(self) -> None:
        """Find the faults in contracts and premiums, by making one contract of each kind that could be at fault."""
        book, terms = self._book, self._terms
        term, guarantee, cover = terms["term"], terms["guarantee"], terms["deferral"] + terms["term"]
        kinds = [terms[name] for name in ("product", "frequency", "benefit")]
        kinds += [term == np.inf, terms["growth"] == 0, guarantee == 0]
        kinds += [np.where(guarantee > term, each, -1) for each in (guarantee, term)]
        self.build(self._everyone, kinds, self._contract, [])
        kinds = [book.premium_term == 0, self._paying[1], np.where(self._paying[0] > cover + INSTANT, cover, -1)]
        self.build(book["premium"] != 0, kinds, lambda row: self._premiums(self._contract(row), row), [])


class Holdings(PolicyParts):
    """Every policy as legs: an amount of a contract on one life, or on two lives jointly. One in `faults` has none."""

    def __init__(self, book: PolicyBook, make_life: LifeMaker) -> None:
        super().__init__(book, make_life)
        self.contracts: list[Contract] = []
        self.legs = self._legs()

    @cached_property
    def tables(self) -> LifeTables:
        return LifeTables.of(self.lives)

    def _legs(self) -> pd.DataFrame:
        book, everyone = self._book, self._everyone

        def premiums_of(row: int) -> Contract:
            return self._premiums(self.contracts[benefits[row]], row)

        benefits = self.build(everyone, list(self._terms.values()), self._contract, self.contracts)
        premiums = self.build(book["premium"] != 0, [benefits, *self._paying], premiums_of, self.contracts)
        own, spouse, age, spouse_age = self.own_lives(), self.spouses(), book["age"], book["spouse_age"]

        def spouses_part(which: int) -> Ints:
            def make(row: int) -> Contract:
                return spouse_contracts(self.contracts[benefits[row]])[which]

            differs = (spouse >= 0) & (book["guarantee"] > 0)
            return np.where(differs, self.build(differs, [benefits], make, self.contracts), benefits)

        alone, jointly = spouses_part(0), spouses_part(1)
        sound, amount = self.sound(), book["amount"] * book["count"]
        nobody = np.full(len(book), -1)

        def legs(kept: Bools, weight: Floats, contract: Ints, life: Ints, at: Floats, other: Ints) -> pd.DataFrame:
            rows = np.flatnonzero(kept & sound)
            columns = {"policy": rows, "weight": weight[rows], "contract": contract[rows], "life": life[rows]}
            others = {"other": other[rows], "other_offset": np.where(other[rows] < 0, 0, spouse_age[rows] % 1)}
            return pd.DataFrame({**columns, "offset": at[rows] % 1, **others, "is_premium": contract is premiums})

        share = amount * book["spouse_share"]
        parts = [
            legs(everyone, amount, benefits, own, age, nobody),
            legs(spouse >= 0, share, alone, spouse, spouse_age, nobody),
            legs(spouse >= 0, -share, jointly, own, age, spouse),
            legs(premiums >= 0, -book["premium"] * book["count"], premiums, own, age, nobody),
        ]
        return pd.concat([part for part in parts if len(part)] or parts[:1], ignore_index=True)
