"""Caches keyed by content. They are bounded, and only save time."""

import hashlib
import pickle
import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from typing import Any, TypeVar

T = TypeVar("T")
_ENTRY_BYTES = 2_000  # charged for each entry, so that small ones are bounded too


def content_key(value: object) -> tuple[Hashable, int]:
    """A digest of a value, and its size in bytes. The pickle is only hashed, never loaded."""
    try:
        data = pickle.dumps(value, protocol=5)
    except (pickle.PicklingError, TypeError, AttributeError):
        return object(), 0  # equal to no other key
    return hashlib.sha256(data).digest(), len(data)


class Cache:
    """Drops the least recently used entries to stay within a budget of bytes."""

    def __init__(self, budget: int) -> None:
        self._budget = budget
        self._used = 0
        self._entries: OrderedDict[Hashable, tuple[Any, int]] = OrderedDict()
        self._lock = threading.Lock()

    def fetch(self, key: Hashable, compute: Callable[[], T], size: Callable[[T], int]) -> T:
        with self._lock:
            if key in self._entries:
                self._entries.move_to_end(key)
                return self._entries[key][0]
        value = compute()
        cost = size(value) + _ENTRY_BYTES
        with self._lock:
            if key not in self._entries and cost <= self._budget:
                self._entries[key] = value, cost
                self._used += cost
                while self._used > self._budget:
                    self._used -= self._entries.popitem(last=False)[1][1]
        return value

    def clear(self) -> None:
        with self._lock:
            self._entries.clear()
            self._used = 0


ARGUMENTS = Cache(budget=32_000_000)
RESULTS = Cache(budget=64_000_000)


def clear_caches() -> None:
    ARGUMENTS.clear()
    RESULTS.clear()
