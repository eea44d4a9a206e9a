"""Slow steps that one result shares with the next, such as the scenarios behind a value at any rate of interest."""

import pickle
from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass, fields, is_dataclass
from typing import Any, TypeVar

import numpy as np

from xlmort.core.content_cache import Cache, content_key

T = TypeVar("T")
# Apart, so that work which is quick to do again cannot push out work which is slow.
KEPT_REFITS = Cache(budget=64_000_000)
KEPT_PATHS = Cache(budget=112_000_000)
KEPT_TRIALS = Cache(budget=16_000_000)  # paths under a price of risk, of which a search tries many
_OBJECT_BYTES = 300  # charged for each array, beyond its numbers


class _ByFields(pickle.Pickler):
    """A dataclass counts by its class and its fields, and not by the properties that it happens to have cached."""

    def reducer_override(self, value: Any) -> Any:
        if is_dataclass(value) and not isinstance(value, type):
            return type(value), tuple(getattr(value, each.name) for each in fields(value))
        return NotImplemented


def _arrays_in(value: object) -> Iterator[np.ndarray]:
    if isinstance(value, np.ndarray):
        yield value
    elif isinstance(value, tuple | list | dict):
        for part in value.values() if isinstance(value, dict) else value:
            yield from _arrays_in(part)
    elif is_dataclass(value):
        yield from _arrays_in([getattr(value, each.name) for each in fields(value)])


def _sealed_size(value: object) -> int:
    """The bytes that a value holds on to. Its arrays become read-only, as later calls share them."""
    owners = {}
    for array in _arrays_in(value):
        array.flags.writeable = False
        owner = array.base if isinstance(array.base, np.ndarray) else array
        owners[id(owner)] = owner.nbytes + _OBJECT_BYTES
    return sum(owners.values())


@dataclass(frozen=True)
class Work:
    """A step, named by all that decides its outcome. With no `key` it is done afresh every time."""

    key: Hashable | None = None
    cache: Cache = KEPT_PATHS

    @classmethod
    def on(cls, *inputs: object, cache: Cache = KEPT_PATHS) -> "Work":
        key, size = content_key(inputs, _ByFields)
        return cls(key if size else None, cache)

    def then(self, *inputs: "int | str | Work") -> "Work":
        """A later step, which depends on this one and on further inputs or steps."""
        keys = [each.key if isinstance(each, Work) else each for each in (self, *inputs)]
        return Work(None if None in keys else tuple(keys), self.cache)

    def kept(self, compute: Callable[[], T]) -> T:
        """The outcome, with its warnings, which is computed only if it is not at hand."""
        return compute() if self.key is None else self.cache.fetch(self.key, compute, _sealed_size)
