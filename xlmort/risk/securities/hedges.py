"""How much of an annuity's longevity risk a static hedge removes."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import StrEnum

import numpy as np
import pandas as pd

from xlmort.core.arrays import Floats
from xlmort.core.choices import TakesChoices
from xlmort.core.errors import InputError
from xlmort.models.populations.fit import Member, MultiModel
from xlmort.pricing.discount import Discount
from xlmort.risk.securities.survivor import SurvivorBond, forward_rate, reported
from xlmort.risk.simulation.estimates import PathStatistic, Sample
from xlmort.risk.simulation.fans import cohort_route
from xlmort.risk.simulation.simulator import Paths, Simulation, require_finite
from xlmort.risk.simulation.streams import Stream, generators
from xlmort.risk.simulation.values import central_for, valuation_year

FORWARD_TERM = 10
_ONE_TREND = (MultiModel.JOINT_K, MultiModel.COMMON_FACTOR, MultiModel.COINTEGRATED)


class Instrument(StrEnum):
    SWAP = "swap"
    BOND = "bond"  # the same risk as a swap, paid for in advance
    Q_FORWARD = "q-forward"


@dataclass(frozen=True)
class Annuitants:
    """1 a year in arrears to each survivor. With `lives`, they are so few that their own deaths are random too."""

    age: int
    term: float = np.inf
    year: int | None = None
    lives: int | None = None


@dataclass(frozen=True)
class Hedge(TakesChoices):
    """A swap or a bond has by default the annuity's age and term. A q-forward settles after ten years, or at the
    annuity's end if sooner, on the age that the annuitants have in its last year."""

    instrument: Instrument = Instrument.SWAP
    reference: str | None = None  # the population on which it pays, if not the annuitants' own
    age: int | None = None
    term: float | None = None


def _own_survivors(paths: Paths, expected: Floats, lives: int) -> Floats:
    """The share of a book of `lives` that is alive at the end of each year: one multinomial draw for each path."""
    assert paths.draws is not None
    deaths = -np.diff(expected, axis=1, prepend=1.0, append=0.0)
    randoms = generators(paths.draws.seed, Stream.LIVES, range(paths.draws.start, paths.draws.stop))
    drawn = [random.multinomial(lives, chances) for random, chances in zip(randoms, deaths, strict=True)]
    return 1 - np.cumsum(drawn, axis=1)[:, :-1] / lives


def hedge_paths(simulation: Simulation, book: Annuitants, hedge: Hedge, discount: Discount) -> tuple[float, Floats]:
    """The annuity's best estimate; and (2, paths), its value and what one unit of the hedge pays, both discounted."""
    annuity = SurvivorBond(simulation, cohort_route(simulation, book.age, book.term, book.year), discount)
    pays: Callable[[Paths], Floats]
    try:
        if hedge.instrument is Instrument.Q_FORWARD:
            term = min(FORWARD_TERM, len(annuity.times)) if hedge.term is None else hedge.term
            age = book.age + int(min(term, 999)) - 1 if hedge.age is None else hedge.age
            rate = forward_rate(age, term, valuation_year(simulation, book.year))
            route, factor = rate.route(simulation), float(discount.factors(np.array([float(term)]))[0])
            pays = lambda paths: -factor * rate.on(route, paths)  # noqa: E731
        else:
            age, term = book.age if hedge.age is None else hedge.age, book.term if hedge.term is None else hedge.term
            route = cohort_route(simulation, age, term, book.year)
            pays = SurvivorBond(simulation, route, discount).payoff
    except InputError as error:
        raise InputError(f"the hedge's {error} Options hedge_age and hedge_term set them.") from None

    def measure(paths: Paths) -> Floats:
        survivors = expected = paths.survivors(annuity.route)
        if lives := book.lives:
            survivors = paths.work.then("lives", annuity.route.work, lives).kept(
                lambda: _own_survivors(paths, expected, lives)
            )
        return np.column_stack(
            (survivors @ annuity.factors, pays(paths.of(hedge.reference) if hedge.reference else paths))
        )

    central = central_for(simulation, annuity.route, route)
    return float(require_finite(annuity.payoff(central))[0]), simulation.collect(central, measure)


def best_notional(liability: Sample, payoff: Sample) -> PathStatistic:
    """The notional that minimises the variance: the slope of the liability on the payoff."""
    for name, sample in (("annuity", liability), ("hedge", payoff)):
        if sample.sd.value <= 1e-12 * abs(sample.mean.value):
            raise InputError(f"the {name} has the same value on every path. Add sources of risk in option risk.")
    return liability.covariance(payoff) / payoff.variance


def hedged_values(liability: Sample, payoff: Sample, notional: float) -> Floats:
    """The liability less the hedge, which is bought at its mean."""
    return liability.values - notional * payoff.deviations


def hedge_statistics(
    simulation: Simulation, liability: Sample, payoff: Sample, level: float, notional: float | None = None
) -> dict[str, float]:
    """Value at risk is the quantile at `level` less the mean."""
    best = best_notional(liability, payoff)
    held = best.value if notional is None else notional
    hedged = Sample(hedged_values(liability, payoff, held))
    before, after = (sample.quantile(level) - sample.mean for sample in (liability, hedged))
    if before.value <= 0:
        raise InputError(f"the annuity has no value at risk at the level {level:g}. Give a higher level or more lives.")
    return reported(
        simulation,
        mean=liability.mean,
        best_notional=best,
        correlation=best * payoff.sd / liability.sd,
        sd_unhedged=liability.sd,
        sd_hedged=hedged.sd,
        variance_reduction=(liability.variance - hedged.variance) / liability.variance,
        var_unhedged=before,
        var_hedged=after,
        var_reduction=(before - after) / before,
    )


def basis_risk_warning(simulation: Simulation, hedge: Hedge) -> str | None:
    fit = simulation.fit
    if not isinstance(fit, Member) or fit.group.model not in _ONE_TREND or hedge.reference in (None, fit.population):
        return None
    return (
        f"The {fit.group.model} model drives every population by one index, so it shows almost no basis risk. "
        "Use augmented-common-factor, common-age-effect or independent."
    )


def paired_histogram(unhedged: Floats, hedged: Floats, bins: int) -> pd.DataFrame:
    """Value, and the share of the paths in the bar around it without the hedge and with it."""
    edges = np.histogram_bin_edges(np.concatenate((unhedged, hedged)), bins)
    shares = {
        name: np.histogram(values, edges)[0] / len(values)
        for name, values in (("Unhedged", unhedged), ("Hedged", hedged))
    }
    return pd.DataFrame({"Value": (edges[:-1] + edges[1:]) / 2, **shares})
