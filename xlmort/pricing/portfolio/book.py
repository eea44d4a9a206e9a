"""A table of policies, and its reduction to amounts of distinct contracts on distinct lives."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from xlmort.core.arrays import Bools, Floats, Ints
from xlmort.core.errors import InputError
from xlmort.pricing.contracts import Benefit, BenefitStep, Contract, Product
from xlmort.pricing.joint import spouse_contracts
from xlmort.pricing.life import Life
from xlmort.pricing.portfolio.life_stack import LifeTables
from xlmort.pricing.premiums import premium_contract

PRODUCTS, BENEFITS, STEPS = list(Product), list(Benefit), list(BenefitStep)
MALE, FEMALE = 0, 1

# What a blank stands for. Choices are positions in the lists above; NaN is "not given".
DEFAULTS = {
    "product": np.nan, "age": np.nan, "amount": np.nan, "sex": np.nan, "count": 1.0, "term": np.inf, "deferral": 0.0,
    "frequency": 1.0, "benefit": 0.0, "growth": 0.0, "step": 0.0, "guarantee": 0.0, "factor": 1.0, "duration": 0.0,
    "premium": 0.0, "premium_term": np.nan, "premium_frequency": 1.0,
    "spouse_age": np.nan, "spouse_share": np.nan, "spouse_sex": np.nan,
}  # fmt: skip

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


class Holdings:
    """Every policy as legs: an amount of a contract on one life, or on two lives jointly.

    A policy that cannot be built is in `faults`, and has no legs.
    """

    def __init__(self, book: PolicyBook, make_life: LifeMaker) -> None:
        self.faults = dict(book.faults)
        self.contracts: list[Contract] = []
        self._lives: list[Life] = []
        self._book, self._make_life = book, make_life
        self.legs = self._legs()

    @cached_property
    def tables(self) -> LifeTables:
        return LifeTables.of(self._lives)

    def _sound(self) -> Bools:
        sound = np.ones(len(self._book), dtype=bool)
        sound[list(self.faults)] = False
        return sound

    def _build(
        self, wanted: Bools, keys: Sequence[np.ndarray], make: Callable[[int], Any], store: list[Any], prefix: str = ""
    ) -> Ints:
        """Make one thing for each distinct key, and give each policy its place in `store`, or -1 and a fault."""
        rows = np.flatnonzero(wanted & self._sound())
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
        found = self._build(wanted, (sex, birthday, age > birthday, factor, issue_age), make, self._lives, who)
        if len(self.faults) == len(before):
            return found
        self.faults = before  # go through those refused again, so that each message has the policy's own age
        return np.maximum(
            found, self._build(wanted & (found < 0), (sex, age, factor, duration), make, self._lives, who)
        )

    def _legs(self) -> pd.DataFrame:
        book, everyone = self._book, np.ones(len(self._book), dtype=bool)
        terms = [book[name] for name in ("product", "term", "deferral", "frequency", "benefit", "growth", "step")]
        terms.append(book["guarantee"])
        paying = [book["premium_term"], book["premium_frequency"]]

        def benefits_of(row: int) -> Contract:
            product, term, deferral, frequency, benefit, growth, step, guarantee = (float(c[row]) for c in terms)
            shape = BENEFITS[int(benefit)], growth, STEPS[int(step)], guarantee
            return Contract(PRODUCTS[int(product)], term, deferral, frequency, *shape, any_rate=True)

        def premiums_of(row: int) -> Contract:
            term, frequency = (float(column[row]) for column in paying)
            return premium_contract(self.contracts[benefits[row]], None if np.isnan(term) else term, frequency)

        benefits = self._build(everyone, terms, benefits_of, self.contracts)
        premiums = self._build(book["premium"] != 0, [benefits, *paying], premiums_of, self.contracts)
        sex, age, spouse_age = np.nan_to_num(book["sex"]), book["age"], book["spouse_age"]
        own = self._life_rows(everyone, sex, age, book["factor"], book["duration"], "")
        spouse_sex = np.where(np.isnan(book["spouse_sex"]), FEMALE - sex, book["spouse_sex"])
        ones = np.ones(len(book))
        spouse = self._life_rows(book["spouse_share"] > 0, spouse_sex, spouse_age, ones, 0 * ones, "for the spouse, ")

        def spouses_part(which: int) -> Ints:
            def make(row: int) -> Contract:
                return spouse_contracts(self.contracts[benefits[row]])[which]

            differs = (spouse >= 0) & (book["guarantee"] > 0)
            return np.where(differs, self._build(differs, [benefits], make, self.contracts), benefits)

        alone, jointly = spouses_part(0), spouses_part(1)
        sound, amount = self._sound(), book["amount"] * book["count"]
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
