"""Putting the add-in into Excel for Windows, and finding what stops it from working there."""
