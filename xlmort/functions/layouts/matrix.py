"""Matrices as arguments."""

from dataclasses import dataclass
from functools import partial
from typing import Annotated, TypeAlias

from xlmort.core.errors import InputError
from xlmort.core.surface import Measure, Surface
from xlmort.data.cells import Rows
from xlmort.data.ranges import read_surface
from xlmort.functions.machinery.options import option
from xlmort.functions.machinery.readers import Reader


@dataclass(frozen=True)
class RateOptions:
    measure: Measure | None = option(None, "What the range holds, such as mx or qx, where its labels do not say.")


def stated_measure(labelled: Measure, options: RateOptions) -> Measure:
    """The measure by the range's own label or by option, which must not disagree."""
    if options.measure and labelled not in (Measure.UNKNOWN, options.measure):
        raise InputError(f"is labelled {labelled}, but option measure says {options.measure}. Correct one of them.")
    return options.measure or labelled


def read_rates(rows: Rows, options: RateOptions) -> Surface:
    surface = read_surface(rows)
    return surface.with_values(surface.values, stated_measure(surface.measure, options))


Matrix: TypeAlias = Annotated[Surface, Reader(read_surface, takes_range=True)]
"""Counts: deaths, exposures or populations."""

SignedMatrix: TypeAlias = Annotated[Surface, Reader(partial(read_surface, signed=True), takes_range=True)]
"""Values that may be negative, such as improvement rates."""

RateMatrix: TypeAlias = Annotated[Surface, Reader(read_rates, takes_range=True, options=RateOptions)]
"""A matrix that may hold rates. Its measure is UNKNOWN if neither its corner nor an option says."""
