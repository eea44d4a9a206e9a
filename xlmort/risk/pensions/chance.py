"""What chance alone does to a scheme: who dies when, with the rates of mortality taken as known.

The largest members are followed on every path. The many small ones that a large scheme has besides add up to a normal
variable, whose variance is that of their own lives.
"""

from dataclasses import replace

import numpy as np

from xlmort.core.arrays import Floats, Ints
from xlmort.pricing.pensions.payments import PaymentStream, TrancheBatch, YearOfPayments
from xlmort.pricing.pensions.valuation import SchemeValuation
from xlmort.risk.simulation.streams import Stream, generator

FOLLOWED_MEMBERS = 300
_SAMPLED_MEMBERS, _SAMPLED_DRAWS = 1_000, 500  # for the variance of the others
_FOLLOWED_FOR_A_YEAR = 2_000
_AT_ONCE = 250  # tranches whose every payment day is held
_NUDGE = 1e-5  # the extra chance of death from which the effect of one death is found


class _Lifetimes:
    """A batch's whole future as arrays of (tranches, payment days), from which a value follows from days of death."""

    def __init__(self, batch: TrancheBatch, years: list[YearOfPayments]) -> None:
        self._batch, self._years = batch, years
        days = np.concatenate([year.when.months for year in years])
        months = batch.months
        self._retires = np.where(months.deferred, np.searchsorted(days, months.retires), -1)
        self._guaranteed_to = np.searchsorted(days, months.guarantee_ends)
        in_force = days < months.ends[:, None]
        loading = 1 + batch.basis.expenses.share
        self._alive = self._joined("alive")
        self._own = loading * self._accumulated("own", in_force & (days >= months.first_paid[:, None]))
        self._upkeep = self._accumulated("upkeep", in_force) if years[0].upkeep else np.zeros_like(self._own)
        if batch.spouse:
            self._spouse = loading * self._accumulated("spouse", in_force)
            self._married, self._widowed, self._bequests = map(
                self._joined, ("spouse_alive", "widowed_alive", "bequests")
            )

    def _joined(self, name: str) -> Floats:
        """With a last day on which everyone is dead."""
        parts = [np.broadcast_to(getattr(year, name), year.alive.shape) for year in self._years]
        return np.concatenate([*parts, np.zeros_like(parts[0][:1])]).T.copy()

    def _accumulated(self, name: str, payable: np.ndarray) -> Floats:
        """The value of the payments before each day, if all are made."""
        streams: list[PaymentStream] = [getattr(year, name) for year in self._years]
        pairs = zip(streams, self._years, strict=True)
        worth = np.concatenate([each.levels[year.when.risen] * year.when.weights[:, None] for each, year in pairs])
        return np.pad(np.cumsum(worth.T * payable, axis=1), ((0, 0), (1, 0)))

    def values(self, i: int, uniforms: Floats) -> Floats:
        """Of tranche `i`, from (3, draws) that decide the member's death, the marriage and the spouse's death."""
        last = self._own.shape[1] - 1
        death = np.minimum(np.searchsorted(-self._alive[i], -uniforms[0]), last)
        paid_to = np.where(death > self._retires[i], np.maximum(death, self._guaranteed_to[i]), death)
        value, served_to = self._own[i, paid_to], death
        if self._batch.spouse:
            married, there = self._batch.tranches.married[i], self._married[i, death]
            widowed = (uniforms[1] < married) & (uniforms[2] < there)
            threshold = uniforms[2] * self._widowed[i, death] / np.maximum(there, 1e-300)
            served_to = np.where(widowed, np.minimum(np.searchsorted(-self._widowed[i], -threshold), last), death)
            first = np.minimum(death if self._batch.basis.overlap else paid_to, served_to)
            value = value + self._bequests[i, death] / married * (self._spouse[i, served_to] - self._spouse[i, first])
        return value + self._upkeep[i, served_to]


def _lifetimes(valuation: SchemeValuation, members: Ints, draws: int, seed: int, stream: Stream) -> dict[int, Floats]:
    """Each of these members' values on `draws` lifetimes. The tranches of a member share their random numbers."""
    found: dict[int, Floats] = {}
    chosen = np.flatnonzero(np.isin(valuation.tranches.member, members))
    for _, batch in valuation.batches(chosen, _AT_ONCE):
        lifetimes = _Lifetimes(batch, list(batch.walk(valuation.years)))
        for i, member in enumerate(batch.tranches.member.tolist()):
            values = lifetimes.values(i, generator(seed, stream, member).random((draws, 3)).T)
            found[member] = found.get(member, 0.0) + values
    return found


def by_member(valuation: SchemeValuation) -> Floats:
    """(rows,): each member's value, in the place of the member's first row."""
    tranches, by_row = valuation.tranches, valuation.values.by_row.sum(axis=0)
    members = np.arange(len(by_row))
    members[tranches.row] = tranches.member
    return np.bincount(members, by_row, len(by_row)).astype(np.float64)


def run_off_chance(valuation: SchemeValuation, paths: int, seed: int) -> Floats:
    """(paths,): the value of what is paid, less the best estimate."""
    values = by_member(valuation)
    order = np.argsort(-values, kind="stable")[: np.count_nonzero(values)]
    followed, others = order[:FOLLOWED_MEMBERS], order[FOLLOWED_MEMBERS:]
    deviations = np.zeros(paths)
    for part in np.array_split(followed, max(len(followed) * paths // 5_000_000, 1)):
        for member, drawn in _lifetimes(valuation, part, paths, seed, Stream.LIVES).items():
            deviations += drawn - (values[member] - valuation.basis.expenses.initial)
    if not len(others):
        return deviations
    sampled, weights = others, np.ones(len(others))
    if len(others) > _SAMPLED_MEMBERS:  # evenly through the sum of squared values, which the variance follows
        squares = values[others] ** 2
        step = squares.sum() / _SAMPLED_MEMBERS
        places = np.searchsorted(np.cumsum(squares), (np.arange(_SAMPLED_MEMBERS) + 0.5) * step)
        sampled, weights = others[places], step / squares[places]
    draws = _lifetimes(valuation, sampled, _SAMPLED_DRAWS, seed, Stream.SMALL_LIVES)
    variance = weights @ [draws[member].var(ddof=1) for member in sampled.tolist()]
    return deviations + np.sqrt(variance) * generator(seed, Stream.SMALL_LIVES).standard_normal(paths)


def death_strains(valuation: SchemeValuation) -> tuple[Floats, Floats]:
    """For each member and each spouse: the chance of dying within a year, and what that adds to the value."""
    tranches, base = valuation.tranches, by_member(valuation)
    chances, married = np.zeros((2, len(base))), np.ones((2, len(base)))
    for places, batch in valuation.batches():
        members = tranches.member[places]
        chances[0, members] = batch.member.current_q
        if batch.spouse:
            chances[1, members], married[1, members] = batch.spouse.current_q, tranches.married[places]
    nudged = (replace(valuation.basis, extra_q=extra) for extra in ((_NUDGE, 0.0), (0.0, _NUDGE)))
    strains = np.array([by_member(replace(valuation, basis=basis)) - base for basis in nudged]) / _NUDGE
    return (chances * married).ravel(), (strains / married).ravel()


def one_year_chance(valuation: SchemeValuation, paths: int, seed: int) -> Floats:
    """(paths,): what the deaths of the next twelve months, against those expected, add to the value."""
    chances, strains = death_strains(valuation)
    variances = strains**2 * chances * (1 - chances)
    order = np.argsort(-variances, kind="stable")[: np.count_nonzero(variances)]
    followed, others = order[:_FOLLOWED_FOR_A_YEAR], order[_FOLLOWED_FOR_A_YEAR:]
    random = generator(seed, Stream.LIVES)
    deviations = (
        np.sqrt(variances[others].sum()) * random.standard_normal(paths) - strains[followed] @ chances[followed]
    )
    for life, deaths in zip(followed, random.binomial(paths, chances[followed]), strict=True):
        deviations[random.choice(paths, deaths, replace=False)] += strains[life]
    return deviations
