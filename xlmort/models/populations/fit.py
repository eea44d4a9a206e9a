"""A model fitted to several populations."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from enum import StrEnum

from xlmort.core.arrays import Floats
from xlmort.core.errors import InputError, suggest
from xlmort.models.ensemble.mixture import MixedModel
from xlmort.models.fit import Fit


class MultiModel(StrEnum):
    JOINT_K = "joint-k"
    COINTEGRATED = "cointegrated"
    COMMON_FACTOR = "common-factor"
    AUGMENTED = "augmented-common-factor"
    COMMON_AGE_EFFECT = "common-age-effect"
    INDEPENDENT = "independent"


class DeviationStandard(StrEnum):
    """The standards that project a country as a deviation from a group of countries."""

    AG = "ag"  # of the Dutch Koninklijk Actuarieel Genootschap
    IABE = "iabe"  # of the Institute of Actuaries in Belgium


class Specific(StrEnum):
    """How the part of an index that is a population's own is forecast."""

    AR1 = "ar1"
    RWD = "rwd"


@dataclass(frozen=True, eq=False)
class MultiFit:
    """Each population's parameters as an ordinary fit. An index that they share has the same values in each."""

    model: MultiModel | DeviationStandard | MixedModel
    fits: Mapping[str, Fit]
    specific: Specific = Specific.AR1
    leader: str | None = None  # no other population's rates may overtake this one's
    items: Mapping[str, float | str] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()
    statistics: Mapping[str, Floats] = field(default_factory=dict)  # each has a value for every population

    def member(self, population: str | None) -> "Member":
        name = find_population(population, tuple(self.fits))
        own = self.fits[name]
        parts = {each.name: getattr(own, each.name) for each in fields(Fit)}
        position = list(self.fits).index(name)
        found = {item: float(values[position]) for item, values in self.statistics.items()}
        items = {**self.items, **{item: value for item, value in found.items() if not math.isnan(value)}}
        return Member(**{**parts, "items": items, "warnings": self.warnings}, group=self, population=name)


@dataclass(frozen=True, eq=False, kw_only=True)
class Member(Fit):
    """One population of a joint fit. It serves wherever a fit does, and its forecast draws on the whole group."""

    group: MultiFit
    population: str


def find_population(wanted: str | None, names: tuple[str, ...], option: str = "population") -> str:
    """The name as the data spells it."""
    if wanted is None:
        raise InputError(f'there are several populations ({", ".join(names)}). Give option "{option}={names[0]}".')
    for name in names:
        if name.casefold() == wanted.casefold():
            return name
    raise InputError(f'option {option} is "{wanted}", which is not one of the populations. {suggest(wanted, names)}')
