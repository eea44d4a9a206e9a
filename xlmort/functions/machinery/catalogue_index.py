"""Which module defines each function, found without importing any: a call loads only the engine that it needs."""

import importlib
import re
from collections.abc import Iterator, Mapping
from functools import cached_property
from importlib.resources import files
from importlib.resources.abc import Traversable
from typing import TypeVar

F = TypeVar("F")
_CATALOGUE = "xlmort.functions.catalogue"
_DEFINITION = re.compile(r"^def ([A-Z][A-Z0-9_]+)\(", re.MULTILINE)


def _definitions(folder: Traversable, package: str) -> Iterator[tuple[str, str]]:
    """Each function's name and module."""
    for entry in folder.iterdir():
        if entry.name.endswith(".py"):
            module = f"{package}.{entry.name.removesuffix('.py')}"
            yield from ((name, module) for name in _DEFINITION.findall(entry.read_text(encoding="utf-8")))
        elif entry.is_dir() and not entry.name.startswith("_"):
            yield from _definitions(entry, f"{package}.{entry.name}")


class Registry(Mapping[str, F]):
    """The functions by name, in alphabetical order. Asking for one imports its module, which adds it."""

    def __init__(self) -> None:
        self._added: dict[str, F] = {}

    @cached_property
    def _modules(self) -> dict[str, str]:
        return dict(_definitions(files(_CATALOGUE), _CATALOGUE))

    def add(self, name: str, module: str, function: F) -> F:
        if self._modules.get(name) != module:
            raise ValueError(f"{name} must be defined once, in capitals, in a module of {_CATALOGUE}")
        self._added[name] = function
        return function

    def __getitem__(self, name: str) -> F:
        if name not in self._added:
            importlib.import_module(self._modules[name])
        return self._added[name]

    def __contains__(self, name: object) -> bool:
        return name in self._modules

    def __iter__(self) -> Iterator[str]:
        return iter(sorted(self._modules))

    def __len__(self) -> int:
        return len(self._modules)
