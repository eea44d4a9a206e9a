"""Sheets with stacked headers or with several tables, taken apart into plain tables."""

from xlmort.data.stacked.panels import Panel, find_panels

__all__ = ["Panel", "find_panels"]
