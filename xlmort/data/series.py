"""The series that a file or a range holds, and the choice of one by name."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import TypeAlias

from xlmort.core.errors import InputError
from xlmort.core.surface import Measure, Surface
from xlmort.data.cells import Rows
from xlmort.data.headers import canonical

Content: TypeAlias = Surface | Rows
Words: TypeAlias = tuple[str, ...]
_MOST_LISTED = 30


@dataclass(frozen=True)
class FileSeries:
    """`parts` name it, such as ("M", "EL"). `tags` are further words that are true of it but need not be given.

    `read` gets a list, to which it adds any caveats. `measure` is None for a table or a matrix of something else.
    """

    parts: tuple[str, ...]
    read: Callable[[list[str]], Content]
    measure: Measure | None = None
    tags: tuple[str, ...] = ()
    listed: bool = True
    is_column: bool = False  # of a table that is itself a series

    @property
    def name(self) -> str:
        return ", ".join(self.parts)


class SeriesNeeded(InputError):
    """One of several series must be picked. `series` holds their names."""

    def __init__(self, message: str, series: Sequence[str] = ()) -> None:
        super().__init__(message)
        self.series = tuple(series)


def shortened(series: list[FileSeries]) -> list[FileSeries]:
    """With the parts that all share made into tags."""
    listed = [each for each in series if each.listed]
    shared = set.intersection(*(set(each.parts) for each in listed)) if listed else set()
    if len({tuple(part for part in each.parts if part not in shared) for each in listed}) < len(listed):
        return series
    return [
        replace(
            each,
            parts=tuple(part for part in each.parts if part not in shared),
            tags=(*each.tags, *(part for part in each.parts if part in shared)),
        )
        for each in series
    ]


def _words(text: str) -> Words:
    return tuple(word for word in re.split(r"[\s,;|/]+", re.sub(r"\b\w+=", " ", text[:300])) if word)


@lru_cache(maxsize=4096)
def _spellings(label: str) -> tuple[Words, str]:
    return _words(label), canonical(label)


def _matches(wanted: Words, labels: tuple[str, ...], exact: bool) -> list[frozenset[int]]:
    """Each way of spelling out `wanted` with the labels, as the positions of those used."""
    ways: list[frozenset[int]] = []
    pending: list[tuple[int, frozenset[int]]] = [(0, frozenset())]
    while pending and len(ways) < 50:
        done, used = pending.pop()
        if done == len(wanted):
            ways.append(used)
            continue
        for position, label in enumerate(labels):
            words, synonym = _spellings(label)
            if position in used or not words:
                continue
            given = wanted[done : done + len(words)]
            if given == words or (not exact and " ".join(given).casefold() == " ".join(words).casefold()):
                pending.append((done + len(words), used | {position}))
            elif not exact and synonym and _spellings(wanted[done])[1] == synonym:
                pending.append((done + 1, used | {position}))
    return ways


def _has_words(series: FileSeries, wanted: Words) -> bool:
    """Whether every wanted word stands somewhere in the series' names. "Non smoker" does not hold "smoker"."""

    def spelt(text: str) -> set[str]:
        return {canonical(word) for word in re.findall(r"\w+", re.sub(r"(?i)\b(non|not|no)[\s-]+", r"\1", text))}

    words = spelt(" ".join(wanted))
    return bool(words) and words <= spelt(", ".join(series.parts + series.tags))


def choices(series: list[FileSeries]) -> list[str]:
    """The names to choose among: the series, or else the columns of the one table."""
    named = [each.name for each in series if each.listed and each.name]
    return named or [each.name for each in series if each.is_column]


def choose(series: list[FileSeries], wanted: str | None, cure: str) -> FileSeries:
    """The series named by `wanted`: its parts in any order and case. `cure` says how the user names one."""
    matching = series
    if wanted and (words := _words(wanted)):
        matching = []
        complete: dict[bool, list[FileSeries]] = {True: [], False: []}
        for each in series:
            if _matches(words, each.parts + each.tags, exact=False):
                matching.append(each)
                for exact, found in complete.items():
                    ways = _matches(words, each.parts + each.tags, exact)
                    if any(used >= set(range(len(each.parts))) for used in ways):
                        found.append(each)
        for found in complete.values():
            if len(found) == 1:
                return found[0]
        matching = matching or [each for each in series if _has_words(each, words)]
        if not matching:
            names = choices(series)
            if not names:
                held = ", ".join(series[0].tags)
                raise InputError(f'has no series "{wanted[:60]}". It holds just one{held and f": {held}"}.')
            raise SeriesNeeded(f'has no series "{wanted[:60]}". {cure}: {_listing(series) or "; ".join(names)}.', names)
    listed = [each for each in matching if each.listed] or matching
    if len(listed) == 1:
        return listed[0]
    like = f' that match "{wanted[:60]}"' if wanted else ""
    raise SeriesNeeded(f"holds {len(listed):,} series{like}. {cure}: {_listing(matching)}.", [s.name for s in listed])


def _listing(series: list[FileSeries]) -> str:
    listed = [each for each in series if each.listed] or series
    if len(listed) <= _MOST_LISTED:
        text = "; ".join(each.name for each in listed)
    else:
        places = range(max(len(each.parts) for each in listed))
        levels = [list(dict.fromkeys(each.parts[-1 - k] for each in listed if len(each.parts) > k)) for k in places]
        lists = [" | ".join(names[:60]) + (" | ..." if len(names) > 60 else "") for names in reversed(levels)]
        text = f'one of each of [{"] and [".join(lists)}], such as "{listed[0].name}"'
    unlisted = [each for each in series if not each.listed]
    if not unlisted or listed == series or not text:
        return text
    part = "one column" if unlisted[-1].is_column else "one year's table"
    return f'{text}; or "{unlisted[-1].name}" and the like for {part}'
