"""What the numbers of a table show about their own kind. Arrays are (ages, columns), with NaN for blanks."""

import numpy as np

from xlmort.core.arrays import Floats, Ints
from xlmort.data.titles import title_kind, title_per
from xlmort.data.vocabulary import OTHER_KINDS, plain

_LARGEST_IMPROVEMENT = 0.25
_OLD_AGE = 85
_HIGHEST_AT_WORKING_AGES = 0.05  # no population's median rate over the single ages 20 to 60 is higher


def _known(values: Floats, ages: Ints) -> list[tuple[Floats, Ints]]:
    """Each column's numbers and their ages, without blanks or the zeros that pad either end."""
    columns = []
    for column in values.T:
        if len(filled := np.flatnonzero(np.nan_to_num(column))):
            kept = filled[0] + np.flatnonzero(~np.isnan(column[filled[0] : filled[-1] + 1]))
            columns.append((column[kept], ages[kept]))
    return columns


def fall_like_survivors(values: Floats, ages: Ints, from_radix: bool = True) -> bool:
    """Whether no column rises with age. With `from_radix`, they also start from a power of ten."""
    columns = [column for column, _ in _known(values, ages)]
    if not columns or any((np.diff(column) > 0).any() or column[-1] < 0 for column in columns):
        return False
    starts_round = np.log10(max(column[0] for column in columns)) % 1 == 0
    return any(column[-1] < column[0] for column in columns) and (starts_round or not from_radix)


def rise_like_mortality(values: Floats, ages: Ints) -> bool:
    """Whether every column lies within 0 and 1, and ends near its highest, far above its lowest."""
    columns = [column for column, _ in _known(values, ages)]
    return bool(columns) and all(
        0 <= column.min() < 0.2 * column[-1] and 0.8 * column.max() <= column[-1] <= 1 for column in columns
    )


def end_in_certain_death(values: Floats, ages: Ints) -> bool:
    """Whether rates rise to exactly 1 in old age, as probabilities do and central rates do not."""
    ends = all(column[-1] == 1 and own[-1] >= _OLD_AGE for column, own in _known(values, ages))
    return ends and rise_like_mortality(values, ages)


def inferred_kind(values: Floats, ages: Ints, title: str, by_shape: bool = True) -> str:
    """The kind of unlabelled numbers, or "". A title counts if they bear it out; their shape alone, if `by_shape`."""
    said, per = title_kind(title), title_per(title)
    largest = float(np.nan_to_num(np.abs(values)).max(initial=0))
    if said in (*OTHER_KINDS, "deaths", "exposure", "population"):
        return said
    if said == "improvement" and largest / per <= _LARGEST_IMPROVEMENT and not _steep(values, ages):
        return said
    if (said == "qx" and largest <= per) or (said == "mx" and (largest <= 6 * per or "(" in title)):
        return said
    if (said == "lx" or by_shape) and fall_like_survivors(values, ages, from_radix=said != "lx"):
        return "lx"
    return "qx" if by_shape and end_in_certain_death(values, ages) else ""


def _steep(values: Floats, ages: Ints) -> bool:
    """Whether the numbers grow with every year of age, as death rates do and improvements do not."""
    return all(len(column) > 4 and (np.diff(column[-5:]) > 0).all() for column, _ in _known(values, ages)) and (
        rise_like_mortality(values, ages)
    )


def rates_per(values: Floats, ages: Ints, title: str, kind: str) -> int:
    """The unit in a title, if it is that of these rates: "per 100,000 born" is often said of survivors beside them."""
    per, largest = title_per(title), float(np.nan_to_num(np.abs(values)).max(initial=0))
    if per == 1 or kind not in ("qx", "mx", "improvement", ""):
        return 1
    if kind == "improvement":
        return per if largest > _LARGEST_IMPROVEMENT else 1
    if not kind and not any(word in plain(title) for word in ("rate", "taux", "ziffer", "tass", "tasa", "cijfer")):
        return 1
    too_high = largest > (1 if kind == "qx" else 6) or (largest > 1 and ages[-1] < _OLD_AGE)
    working = values[(ages >= 20) & (ages <= 60)]
    if len(working) >= 20 and (working > _HIGHEST_AT_WORKING_AGES).sum() > 0.5 * (working >= 0).sum():
        return per
    return per if too_high or (per == 1000 and ages[-1] < 60 and largest > 0.05 and "born" not in plain(title)) else 1


def without_padding(values: Floats, survivors: bool) -> Floats:
    """A generation table with blanks for the zeros that stand before each generation enters it.

    Zero rates are padding only if they recede from one generation to the next, as real zeros do not.
    """
    leading = np.logical_and.accumulate(np.nan_to_num(values) == 0, axis=0)
    runs = leading.sum(axis=0)
    if not survivors and ((np.diff(runs) > 0).any() or runs.sum() < 2):
        return values
    return np.where(leading, np.nan, values)


def without_zeros_after_the_end(qx: Floats, ages: Ints) -> Floats:
    """With blanks for the zeros that fill a column of q after its last rate, which is high and in old age."""
    trailing = np.logical_and.accumulate(np.nan_to_num(qx[::-1]) == 0, axis=0)[::-1]
    last = len(qx) - 1 - trailing.sum(axis=0)
    ended = (ages[last] >= 99) & (qx[last, np.arange(qx.shape[1])] > 0.25)
    return np.where(trailing & ended, np.nan, qx)
