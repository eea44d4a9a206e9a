"""Finishing the calculation of a workbook as it opens.

Calc loads an .xlsx file's array formulas without their values, and calculates each only when it is shown or read. Until
then it passes no change on through them, so that the ordinary formulas behind them would keep their saved values.
"""

from __future__ import annotations

from typing import Any

import unohelper
from com.sun.star.document import XDocumentEventListener

from .chart_links import keep_charts_live


class _OnOpening(unohelper.Base, XDocumentEventListener):
    def documentEventOccured(self, event: Any) -> None:
        document = event.Source
        if event.EventName == "OnLoadFinished" and hasattr(document, "Sheets"):
            was_modified = document.isModified()
            document.calculate()  # only what is still to be calculated
            if document.isModified() and not was_modified:
                document.setModified(False)
            keep_charts_live(document)

    def disposing(self, _event: Any) -> None:
        """There is nothing to release."""


def calculate_on_opening(context: Any) -> None:
    """Calc starts the add-in when it first reads one of its functions, which is in time for that very workbook."""
    events = context.getValueByName("/singletons/com.sun.star.frame.theGlobalEventBroadcaster")
    events.addDocumentEventListener(_OnOpening())
