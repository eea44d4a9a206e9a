"""Which module defines each function, found without importing any: a call loads only the engine that it needs."""

import importlib
import re
from collections.abc import Iterator, Mapping
from functools import cached_property
from importlib.resources import files
from typing import TypeVar

F = TypeVar("F")
_CATALOGUE = "xlmort.functions.catalogue"
_DEFINITION = re.compile(r"^def ([A-Z][A-Z0-9_]+)\(", re.MULTILINE)


class Registry(Mapping[str, F]):
    """The functions by name, in alphabetical order. Asking for one imports its module, which adds it."""

    def __init__(self) -> None:
        self._added: dict[str, F] = {}

    @cached_property
    def _modules(self) -> dict[str, str]:
        sources = [source for source in files(_CATALOGUE).iterdir() if source.name.endswith(".py")]
        return {
            name: f"{_CATALOGUE}.{source.name.removesuffix('.py')}"
            for source in sources
            for name in _DEFINITION.findall(source.read_text(encoding="utf-8"))
        }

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
