"""Mortality models, life tables, prices and longevity capital as live spreadsheet formulas."""

from xlmort.core.errors import InputError
from xlmort.core.model_warnings import ModelWarning

__version__ = "1.0.0"
__all__ = ["InputError", "ModelWarning", "__version__"]
