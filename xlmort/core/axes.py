"""Ages and years as labelled intervals, and windows on them."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from xlmort.core.arrays import Floats, Ints, read_only
from xlmort.core.errors import InputError

Label: TypeAlias = int | str

OPEN_FROM_AGE = 100  # a last age this high is open even without a plus sign
LIMITING_AGE = 120  # tables are closed, and cohorts are followed, to this age


@dataclass(frozen=True)
class Window:
    """Ages or years to select: from `first` to `last` inclusive, or just those in `only`."""

    first: int
    last: int
    only: tuple[int, ...] = ()

    def __str__(self) -> str:
        if self.only:
            return " ".join(map(str, self.only))
        return str(self.first) if self.first == self.last else f"{self.first} to {self.last}"


@dataclass(frozen=True, eq=False)
class Axis:
    """Rising intervals [start, start + width) of whole years, which may leave gaps.

    `open` marks a last group such as 85+, whose width is then 1 by convention.
    """

    starts: Ints
    widths: Ints
    open: bool = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "starts", read_only(self.starts, np.int64))
        object.__setattr__(self, "widths", read_only(self.widths, np.int64))

    @classmethod
    def single(cls, starts: ArrayLike, open: bool = False) -> "Axis":
        """Single ages or years."""
        values = np.asarray(starts, dtype=np.int64)
        return cls(values, np.ones_like(values), open)

    @classmethod
    def span(cls, first: int, last: int) -> "Axis":
        """Single ages or years from `first` to `last` inclusive."""
        return _span(int(first), int(last)) if cls is Axis else cls.single(np.arange(first, last + 1))

    def __len__(self) -> int:
        return len(self.starts)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Axis) and self.labels == other.labels

    def __hash__(self) -> int:
        return hash(self.labels)

    def __str__(self) -> str:
        return f"{self.labels[0]} to {self.labels[-1]}" if len(self) > 1 else str(self.labels[0])

    @cached_property
    def first(self) -> int:
        return int(self.starts[0])

    @cached_property
    def last(self) -> int:
        """The last whole age or year covered; for an open group, its lower bound."""
        return int(self.starts[-1] + self.widths[-1] - 1)

    @cached_property
    def is_single(self) -> bool:
        return bool((self.widths == 1).all())

    @cached_property
    def is_contiguous(self) -> bool:
        return bool((self.starts[:-1] + self.widths[:-1] == self.starts[1:]).all())

    @property
    def ends_open(self) -> bool:
        """For ages: whether the last one stands for all later ages too."""
        return self.open or self.last >= OPEN_FROM_AGE

    @property
    def centres(self) -> Floats:
        """The mean of the whole ages or years in each interval: 62 for 60-64, and 60 for 60."""
        return self.starts.astype(np.float64) if self.is_single else self.starts + (self.widths - 1) / 2

    @cached_property
    def labels(self) -> tuple[Label, ...]:
        """Numbers for single ages or years; text such as 1-4 and 85+ for groups."""
        if not self.open and self.is_single:
            return tuple(self.starts.tolist())
        pairs = zip(self.starts.tolist(), self.widths.tolist(), strict=True)
        labels: list[Label] = [start if width == 1 else f"{start}-{start + width - 1}" for start, width in pairs]
        if self.open:
            labels[-1] = f"{self.starts[-1]}+"
        return tuple(labels)

    def locate(self, points: ArrayLike) -> Ints:
        """The position of the interval that holds each point, or -1. An open group holds only its lower bound."""
        wanted = np.asarray(points)
        positions = np.searchsorted(self.starts, wanted, side="right") - 1
        inside = (positions >= 0) & (wanted < self.starts[positions] + self.widths[positions])
        return np.where(inside, positions, -1)

    def take(self, positions: Ints) -> "Axis":
        keeps_last = len(positions) > 0 and int(positions[-1]) == len(self) - 1
        return Axis(self.starts[positions], self.widths[positions], self.open and keeps_last)

    def positions(self, window: Window | None, name: str) -> Ints:
        """The positions inside a window, which must lie wholly in the axis and cut no group. `name` is its argument."""
        if window is None:
            return np.arange(len(self))
        points = window.only or (window.first, window.last)
        found = self.locate(points)
        for point, position in zip(points, found, strict=True):
            if position < 0:
                raise InputError(f"{name} asks for {point}, which is not in the data. Choose within {self}.")
            ends_a_group = point == window.last and point == self.starts[position] + self.widths[position] - 1
            if point != self.starts[position] and not ends_a_group and not window.only:
                raise InputError(f"{name} cuts the group {self.labels[position]} at {point}. Choose whole groups.")
        return np.unique(found) if window.only else np.arange(found[0], found[1] + 1)

    def cut(self, window: Window | None, name: str) -> tuple[slice | Ints, "Axis"]:
        """The positions inside a window, and the axis of those."""
        if window is None:
            return slice(None), self
        is_plain = type(self) is Axis and not window.only and self.is_single and self.is_contiguous
        if is_plain and self.first <= window.first <= window.last <= self.last - self.open:
            return slice(window.first - self.first, window.last + 1 - self.first), Axis.span(window.first, window.last)
        positions = self.positions(window, name)
        return positions, self.take(positions)


@lru_cache(maxsize=256)
def _span(first: int, last: int) -> Axis:
    """A workbook has few spans, which every call meets again, so each works out its labels only once."""
    return Axis.single(np.arange(first, last + 1))


@dataclass(frozen=True, eq=False)
class NamedAxis(Axis):
    """The columns of a table, such as Male and Female, standing where a surface has its years or its ages."""

    names: tuple[str, ...] = ()

    @classmethod
    def of(cls, names: Sequence[str]) -> "NamedAxis":
        return cls(np.arange(len(names)), np.ones(len(names), dtype=np.int64), names=tuple(names))

    @cached_property
    def labels(self) -> tuple[Label, ...]:
        return self.names

    def take(self, positions: Ints) -> "NamedAxis":
        return NamedAxis.of([self.names[position] for position in positions])

    def positions(self, window: Window | None, name: str) -> Ints:
        if window is not None:
            raise InputError(f"{name} is given, but the table has no {name}. Leave it out.")
        return np.arange(len(self))
