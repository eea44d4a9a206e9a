"""Array work shared among the processor's cores, with the same results and warnings as on one."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

from xlmort.core.model_warnings import collected, warn

Item = TypeVar("Item")
T = TypeVar("T")
_MOST_THREADS = 4  # more would only wait for the interpreter's lock


def thread_count() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, _MOST_THREADS)


def on_all_cores(compute: Callable[[Item], T], items: Iterable[Item]) -> Iterator[T]:
    """As `map`. The items are made, and the warnings are given, on the caller's thread and in order."""
    threads = thread_count()
    if threads == 1:
        yield from map(compute, items)
        return

    def run(item: Item) -> tuple[T, Iterable[str]]:
        with collected() as found:
            return compute(item), found

    def next_done() -> T:
        value, found = waiting.popleft().result()
        for message in found:
            warn(message)
        return value

    waiting: deque[Future[tuple[T, Iterable[str]]]] = deque()
    with ThreadPoolExecutor(threads) as pool:
        for item in items:
            waiting.append(pool.submit(run, item))
            if len(waiting) > threads:
                yield next_done()
        while waiting:
            yield next_done()
