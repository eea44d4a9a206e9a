"""The caches of the worksheet functions: the arguments that they have read, and their results."""

import hashlib
from collections.abc import Hashable

from xlmort.core.content_cache import Cache, content_key
from xlmort.core.kept_work import KEPT_PATHS, KEPT_REFITS, KEPT_TRIALS
from xlmort.data.cells import Rows
from xlmort.data.ranges import CleanMatrix

ARGUMENTS = Cache(budget=32_000_000)
RESULTS = Cache(budget=64_000_000)


def range_key(rows: Rows) -> tuple[Hashable, int]:
    """The `content_key` of a range. A matrix that has been read is known by its numbers, which is quicker."""
    if not isinstance(rows, CleanMatrix):
        return content_key(rows)
    matrix = rows.surface
    return (rows[0][0], matrix.ages, matrix.years, hashlib.sha256(matrix.values.data).digest()), matrix.values.nbytes


def clear_caches() -> None:
    for cache in (ARGUMENTS, RESULTS, KEPT_REFITS, KEPT_PATHS, KEPT_TRIALS):
        cache.clear()
