"""The options for expenses, which mean the same in a premium, a reserve and a profit test."""

from dataclasses import dataclass, fields

from xlmort.core.errors import InputError, about
from xlmort.functions.layouts.pricing.contracts import Money, Share
from xlmort.functions.machinery.options import option
from xlmort.pricing.limits import check_rate
from xlmort.pricing.premiums import Expenses


@dataclass(frozen=True)
class ExpenseAmounts:
    initial: Money = option(0.0, "The expense at issue, in money.")
    initial_share: Money = option(0.0, "The expense as a share of the first year's premiums.")
    acquisition: Share = option(0.0, "The expense at issue as a share of amount.")
    renewal: Money = option(
        0.0, "The expense in money at each anniversary within the contract, while the life is alive."
    )
    renewal_share: Share = option(0.0, "The expense as a share of the premiums after the first year.")
    claim: Money = option(0.0, "The expense in money of a claim, or of a year's annuity payments.")
    claim_share: Share = option(0.0, "The expense as a share of the benefits paid.")
    inflation: float = option(0.0, "The rate at which renewal and claim rise at each anniversary.")

    def expenses(self, any_rate: bool, others_inflate: bool = False) -> Expenses:
        if self.initial_share > 2:
            raise InputError(f"option initial_share is {self.initial_share:g}. Give a fraction up to 2, such as 50%.")
        if self.inflation and not (self.renewal or self.claim or others_inflate):
            raise InputError("option inflation raises the expenses renewal and claim. Give one, or leave it out.")
        with about("option inflation"):
            check_rate(self.inflation, any_rate)
        return Expenses(**{each.name: getattr(self, each.name) for each in fields(ExpenseAmounts)}, any_rate=any_rate)
