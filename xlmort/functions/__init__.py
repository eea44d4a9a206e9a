"""The worksheet functions, as `xlmort.functions.NAME`.

Each takes what Excel passes (scalars, lists of rows, None for a blank), returns a scalar or a list of rows, and raises
`xlmort.InputError`.
"""

from xlmort.functions.machinery.registry import REGISTRY, WorksheetFunction

__all__ = list(REGISTRY)


def __getattr__(name: str) -> WorksheetFunction:
    if name not in REGISTRY:
        raise AttributeError(f"xlmort has no worksheet function {name}")
    return REGISTRY[name]


def __dir__() -> list[str]:
    return __all__
