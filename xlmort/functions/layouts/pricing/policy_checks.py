"""Whether a table of policies suits the other arguments of a function."""

from collections.abc import Mapping

import numpy as np

from xlmort.core.arrays import Bools
from xlmort.core.errors import InputError
from xlmort.core.model_warnings import warn
from xlmort.functions.layouts.pricing.lapses import warn_of_large_surrender, warn_of_no_surrender
from xlmort.functions.layouts.pricing.policies import PolicyTable
from xlmort.pricing.contracts import Product
from xlmort.pricing.lapses import Lapses
from xlmort.pricing.portfolio.book import PolicyBook


def check_sexes(book: PolicyBook, two_tables: bool, unisex: bool) -> None:
    if two_tables and unisex:
        raise InputError("option unisex and female_mortality are both given. Give just one.")
    if two_tables and "sex" not in book.table:
        raise InputError('female_mortality is given, but policies has no column headed "sex". Add it.')
    married = book["spouse_share"] > 0
    spouses = np.where(np.isnan(book["spouse_sex"]), 1 - book["sex"], book["spouse_sex"])[married]
    sexes = np.concatenate((book["sex"], spouses))
    if not two_tables and not unisex and (sexes == 0).any() and (sexes == 1).any():
        raise InputError("policies has men and women, but there is one table. Give female_mortality, or option unisex.")


def warn_of_surrenders(book: PolicyBook, lapses: Lapses) -> Bools:
    """Warn of surrender values that do not suit the book. Gives the policies that can lapse."""
    annuity = book.holds(lambda product: product.is_annuity)
    can_lapse = ~annuity | (book.origin > 0)
    protection = book.holds(lambda product: product is Product.LIFE_INSURANCE) & (book["term"] < np.inf)
    if any(lapses.rates) and not can_lapse.any():
        warn("lapses is given, but annuities in payment cannot lapse, so it changes nothing. Leave lapses out.")
    if saving := (can_lapse & ~protection).any():
        warn_of_no_surrender(lapses)
    if (~annuity & (book["surrender_factor"] >= 1)).any():
        warn_of_large_surrender(lapses)
    if saving and protection.any() and any(lapses.surrender) and "surrender_factor" not in book.table:
        warn(
            "surrender is paid on the term insurances in policies as on the other contracts, which can be many times "
            'their value. Add a column "surrender_factor", with 0 for each policy that has no surrender value.'
        )
    return can_lapse


def refuse_faults(policies: PolicyTable, faults: Mapping[int, str], by_policy: bool) -> None:
    """A result that is not `by_policy` needs every row, and any result needs one."""
    if faults and (not by_policy or len(faults) == len(policies.book)):
        first = min(faults)
        others = f" In all, {len(faults):,} rows cannot be valued" if len(faults) > 1 else ""
        others += "" if not others else "." if len(faults) == len(policies.book) else ': output "policies" names each.'
        raise InputError(f"{policies.describe(first)}: {faults[first]}{others}")
