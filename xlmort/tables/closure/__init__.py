"""Extending a table to age 120."""

from xlmort.tables.closure.closing import close_table
from xlmort.tables.closure.settings import Closure

__all__ = ["Closure", "close_table"]
