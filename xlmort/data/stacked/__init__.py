"""Sheets with stacked headers or with several tables, taken apart into plain tables."""

from xlmort.data.stacked.panels import PlainTable, find_panels

__all__ = ["PlainTable", "find_panels"]
