"""The .xlsx format: addresses, the text of formulas, and editing a file in place."""
