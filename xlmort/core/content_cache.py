"""Caches keyed by content. They are bounded, and only save time: a value found again warns again."""

import hashlib
import io
import pickle
import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from typing import Any, TypeVar

from xlmort.core.model_warnings import collected, warn

T = TypeVar("T")
_ENTRY_BYTES = 2_000  # charged for each entry, so that small ones are bounded too


def content_key(value: object, writer: type[pickle.Pickler] = pickle.Pickler) -> tuple[Hashable, int]:
    """A digest of a value, and its size in bytes. The pickle is only hashed, never loaded."""
    stream = io.BytesIO()
    pickler = writer(stream, protocol=5)
    pickler.fast = True  # with no memo of objects seen it is several times as quick, and equal text hashes alike
    try:
        pickler.dump(value)
    except (pickle.PicklingError, TypeError, AttributeError, ValueError, RecursionError):
        return object(), 0  # equal to no other key
    data = stream.getbuffer()
    return hashlib.sha256(data).digest(), len(data)


class Cache:
    """Drops the least recently used entries to stay within a budget of bytes."""

    def __init__(self, budget: int) -> None:
        self._budget = budget
        self._used = 0
        self._entries: OrderedDict[Hashable, tuple[Any, int, tuple[str, ...]]] = OrderedDict()
        self._lock = threading.Lock()

    def fetch(self, key: Hashable, compute: Callable[[], T], size: Callable[[T], int]) -> T:
        with self._lock:
            if entry := self._entries.get(key):
                self._entries.move_to_end(key)
        if entry is None:
            with collected() as found:
                value = compute()
            entry = value, size(value) + sum(map(len, found)) + _ENTRY_BYTES, tuple(found)
            self._keep(key, entry)
        for message in entry[2]:
            warn(message)
        return entry[0]

    def _keep(self, key: Hashable, entry: tuple[Any, int, tuple[str, ...]]) -> None:
        with self._lock:
            if key not in self._entries and entry[1] <= self._budget:
                self._entries[key] = entry
                self._used += entry[1]
                while self._used > self._budget:
                    self._used -= self._entries.popitem(last=False)[1][1]

    def clear(self) -> None:
        with self._lock:
            self._entries.clear()
            self._used = 0
