"""The part of the extension that runs inside Calc, on LibreOffice's own Python.

That may be as old as 3.8 and has only the standard library and `uno`, so nothing here imports the rest of xlmort.
"""
