"""Mortality models, life tables, prices and longevity capital as live spreadsheet formulas.

Each worksheet function has a lower-case twin here, such as `xlmort.lc_fit`. They load on first use, so that the
commands start quickly. `__init__.pyi` declares them for editors and type checkers.
"""

from typing import Any

from xlmort.core.errors import InputError, suggest
from xlmort.core.model_warnings import ModelWarning

__version__ = "1.1.0"
_EAGER = (InputError.__name__, ModelWarning.__name__, "__version__")


def __getattr__(name: str) -> Any:
    from importlib.util import find_spec

    # `from xlmort import cli` asks here before it imports the subpackage.
    if name != "__all__" and (name.startswith("_") or find_spec(f"{__name__}.{name}")):
        raise AttributeError(f"module 'xlmort' has no attribute '{name}'")
    from xlmort.api import NAMES, public

    if name == "__all__":
        return [*_EAGER, *NAMES]
    if name not in NAMES:
        raise AttributeError(f"xlmort has no function {name}. {suggest(name, NAMES)}")
    return public(name)


def __dir__() -> list[str]:
    return __getattr__("__all__")
