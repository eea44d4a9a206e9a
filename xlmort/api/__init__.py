"""What `import xlmort` offers: a lower-case twin of each worksheet function, and the objects that they return."""

from typing import Any

from xlmort.api.fitted_model import FittedModel
from xlmort.api.reading import read, sample
from xlmort.api.tables import ResultStatistics, ResultTable
from xlmort.api.twins import twin_of
from xlmort.functions import REGISTRY

_OWN = {each.__name__: each for each in (FittedModel, ResultStatistics, ResultTable, read, sample)}
NAMES = (*_OWN, *(name.lower() for name in REGISTRY))


def public(name: str) -> Any:
    """The object behind one of NAMES."""
    return _OWN.get(name) or twin_of(REGISTRY[name.upper()])
