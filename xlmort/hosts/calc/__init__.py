"""LibreOffice Calc: an extension generated from the registry, and the worker that calculates for it."""
