"""The bootstrap of a fit to several populations: each one's deaths are resampled, and all are refitted together."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from xlmort.core.errors import InputError
from xlmort.core.surface import Measure, Surface
from xlmort.models.populations.fit import Member
from xlmort.models.populations.fitting import fit_populations
from xlmort.models.populations.panel import panel_of
from xlmort.models.populations.settings import joint_settings_of
from xlmort.risk.bootstrap import Resampler, Resampling, require_same
from xlmort.risk.refits import Tally
from xlmort.risk.streams import Stream, generator


def resampled_members(
    member: Member,
    deaths: Mapping[str, Surface],
    exposures: Mapping[str, Surface],
    method: Resampling,
    seed: int,
    tally: Tally,
) -> Iterator[Member]:
    """The same population of each refit that succeeds."""
    settings, by_name = joint_settings_of(member.group), {name.casefold(): each for name, each in deaths.items()}
    for name in member.group.fits:
        if name.casefold() not in by_name:
            raise InputError(f'deaths has no population "{name}". Give the stacked ranges that the fit was made from.')
    deaths = {name: by_name[name.casefold()] for name in member.group.fits}
    again = fit_populations(deaths, exposures, settings)
    panel = panel_of(deaths, exposures, settings.resolved(tuple(deaths), True))
    resamplers, exposed = {}, {}
    for name, problem in zip(panel.names, panel.problems, strict=True):
        require_same(member.group.fits[name], again.fits[name])
        experience = problem.experience
        resamplers[name] = Resampler(again.fits[name], experience, problem.weighting.cells, method)
        exposed[name] = experience.rates.with_values(np.asarray(experience.exposures), Measure.EXPOSURE)
    for number in range(tally.wanted):
        random = generator(seed, Stream.RESAMPLE, number)
        drawn = {name: each.draw(random) for name, each in resamplers.items()}
        # As rates, which no check can mistake for exposures where deaths are few.
        rates = {
            name: replace(each, values=drawn[name] / np.where(each.values > 0, each.values, np.nan), measure=Measure.MX)
            for name, each in exposed.items()
        }
        try:
            yield fit_populations(rates, exposed, settings).member(member.population)
        except InputError as error:
            tally.fail(error)
