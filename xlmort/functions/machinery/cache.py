"""The caches of the worksheet functions: the arguments that they have read, and their results."""

from xlmort.core.content_cache import Cache
from xlmort.core.kept_work import KEPT_PATHS, KEPT_REFITS, KEPT_TRIALS

ARGUMENTS = Cache(budget=32_000_000)
RESULTS = Cache(budget=64_000_000)


def clear_caches() -> None:
    for cache in (ARGUMENTS, RESULTS, KEPT_REFITS, KEPT_PATHS, KEPT_TRIALS):
        cache.clear()
