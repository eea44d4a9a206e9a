"""A table of deaths and exposure made ready for a rating model."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from xlmort.basis.experience.investigation import Amounts, Records, Weight, groups_of
from xlmort.basis.experience.rating.poisson import PoissonRating, fit_rating
from xlmort.basis.experience.rating.terms import Coding, check_coding, factor_of, terms_in
from xlmort.basis.experience.records.headers import plain_name
from xlmort.basis.experience.records.study import FIGURES
from xlmort.core.arrays import Floats
from xlmort.core.errors import InputError


def rating_cells(
    records: Records, rates: Floats, factors: Sequence[str], coding: Coding, weight: Weight, band: int | None,
    dispersion: float | None,
) -> PoissonRating:  # fmt: skip
    """`rates` are the expected deaths for a unit of each row's exposure. Rows that expect none carry no information."""
    terms = terms_in(factors, [name for name in records.labels if plain_name(name) not in FIGURES])
    check_coding(coding, terms)
    names = [name for (name, *more) in terms if not more]
    if band is not None:
        if "age" not in map(plain_name, names) or not 1 <= band <= 150:
            raise InputError("option band takes a number of years from 1 up, and applies only when factors has age.")
        coding = replace(coding, categorical=(*coding.categorical, "age"))
    counted = records.counted(weight)
    used = (counted.exposure * rates > 0) & (counted.squares > 0)
    if (stray := ~used & (counted.deaths > 0)).any():
        raise InputError(
            f"experience has deaths in row {stray.argmax() + 2}, where none is expected. Check its exposure."
        )
    counted = Amounts(counted.deaths[used], counted.exposure[used], counted.squares[used])
    if not counted.deaths.any():
        raise InputError("experience has no deaths. Check the study's dates and its decrement.")
    found = {}
    for name in names:
        if band and plain_name(name) == "age":
            _, labels, codes = groups_of(records, name, band)
        else:
            codes, distinct = pd.factorize(np.array(records.labels[name], dtype=object))
            labels = distinct.tolist()
        found[name] = factor_of(name, codes[used], labels, counted.deaths, coding)
    return fit_rating(counted, rates[used], terms, found, dispersion)
