"""A copy of a workbook for people who have no add-in."""

from xlmort.hosts.share.sharing import Shared, share, share_workbook

__all__ = ["Shared", "share", "share_workbook"]
