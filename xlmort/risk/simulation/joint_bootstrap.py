"""The bootstrap of a fit to several populations: each one's deaths are resampled, and all are refitted together."""

from collections.abc import Callable, Iterator, Mapping
from functools import partial

from xlmort.core.errors import InputError, about
from xlmort.core.surface import Surface
from xlmort.models.ensemble.family import Ensemble
from xlmort.models.experience import Experience
from xlmort.models.populations.fit import Member, MultiFit
from xlmort.models.populations.fitting import fit_experiences
from xlmort.models.populations.panel import experiences_of
from xlmort.models.populations.settings import joint_settings_of
from xlmort.models.refits import with_deaths
from xlmort.models.settings import window_of
from xlmort.risk.refits import Tally
from xlmort.risk.simulation.bootstrap import OTHER_DATA, Resampler, Resampling, require_same
from xlmort.risk.simulation.streams import Stream, generator


def _fitter(member: Member) -> Callable[[Mapping[str, Experience]], MultiFit]:
    if member.mixture:
        return Ensemble().stored_in(member).fit_together
    return partial(fit_experiences, settings=joint_settings_of(member.group))


def resampled_members(
    member: Member,
    deaths: Mapping[str, Surface],
    exposures: Mapping[str, Surface],
    method: Resampling,
    seed: int,
    tally: Tally,
) -> Iterator[Member]:
    """The same population of each refit that succeeds."""
    fit_to, by_name = _fitter(member), {name.casefold(): each for name, each in deaths.items()}
    for name in member.group.fits:
        if name.casefold() not in by_name:
            raise InputError(f'deaths has no population "{name}". Give the stacked ranges that the fit was made from.')
    deaths = {name: by_name[name.casefold()] for name in member.group.fits}
    with about(OTHER_DATA):
        experiences = experiences_of(deaths, exposures, window_of(member.ages), window_of(member.years))
        again = fit_to(experiences)
    resamplers = {}
    for name, fit in again.fits.items():
        require_same(member.group.fits[name], fit)
        resamplers[name] = Resampler(fit, experiences[name], experiences[name].known & fit.weighted_years, method)
    for number in range(tally.wanted):
        random = generator(seed, Stream.RESAMPLE, number)
        drawn = {name: with_deaths(each.experience, each.draw(random)) for name, each in resamplers.items()}
        try:
            yield fit_to(drawn).member(member.population)
        except InputError as error:
            tally.fail(error)
