"""The worksheet functions, as `xlmort.functions.NAME`.

Each takes what Excel passes (scalars, lists of rows, None for a blank), returns a scalar or a list of rows, and raises
`xlmort.InputError`.
"""

import importlib
import pkgutil

from xlmort.functions import catalogue
from xlmort.functions.machinery.registry import REGISTRY, WorksheetFunction

for _module in pkgutil.walk_packages(catalogue.__path__, f"{catalogue.__name__}."):
    importlib.import_module(_module.name)

__all__ = sorted(REGISTRY)


def __getattr__(name: str) -> WorksheetFunction:
    try:
        return REGISTRY[name]
    except KeyError:
        raise AttributeError(f"xlmort has no worksheet function {name}") from None


def __dir__() -> list[str]:
    return __all__
