"""pyOpenVBA's model of Excel, as pywin32 would present it to Python.

What the model lacks (charts, colour scales) is recorded, once Excel's type library confirms that the member exists.
"""

import json
import re
from functools import cache
from importlib import resources
from types import SimpleNamespace

from pyopenvba.exceptions import VBARuntimeError
from pyopenvba.interpreter._objects import VBAObject
from pyopenvba.interpreter._values import EMPTY, MISSING, NOTHING, VBAArray, VBAErrorValue, VBAInt

from tests.hosts.excel.pywin32_stand_in import ComError

FIRST_ERROR = -2146828288  # 0x800A0000
_LONGEST_RUN = 5  # of formulas in a column: only a chart's points run longer, and Calc checks those
_TAKES_ARGUMENTS = ("Range", "Item", "Resize", "Offset")


def to_python(value, log=None):
    """As COM marshals a Variant."""
    if isinstance(value, VBAArray):
        items = [to_python(item, log) for item in value.elements()]
        if value.dimensions == 1:
            return tuple(items)
        height = value.bounds[0][1] - value.bounds[0][0] + 1
        return tuple(tuple(items[row::height]) for row in range(height))
    if isinstance(value, VBAErrorValue):
        return FIRST_ERROR + value.number
    if isinstance(value, VBAObject):
        return Dispatch(value, log)
    if value is MISSING:
        return -2147352572
    return None if value is EMPTY or value is NOTHING else int(value) if isinstance(value, VBAInt) else value


def to_vba(value):
    if isinstance(value, list | tuple):
        if not isinstance(value[0], list | tuple):
            return VBAArray([(0, len(value) - 1)], items=[to_vba(item) for item in value])
        items = [to_vba(item) for column in zip(*value, strict=True) for item in column]
        return VBAArray([(0, len(value) - 1), (0, len(value[0]) - 1)], items=items)
    if type(value).__name__ == "COMRetryObjectWrapper":  # xlwings' own, which pywin32 sees through
        return to_vba(value._inner)
    if isinstance(value, Dispatch):
        return value._target
    if type(value) is int:
        return VBAInt(value, "Long")
    assert value is None or type(value) in (str, float, bool), f"COM cannot carry {value!r}"
    return EMPTY if value is None else value


@cache
def _type_library():
    model = json.loads(resources.files("pyvbaanalysis").joinpath("data/excel_host_model.json").read_text("utf-8"))
    return {name: {member["name"]: member for member in kind["members"]} for name, kind in model["types"].items()}


def _member(type_name, name):
    assert name in _type_library()[type_name], f"{type_name} has no member {name}"
    return _type_library()[type_name][name]


class Recorded:
    """An object of which only the type is known. `log` gets (type, member, value) for each setting and call."""

    def __init__(self, type_name, log):
        vars(self).update(_type=type_name, _log=log, _items=[], _children={})
        vars(self)["_oleobj_"] = SimpleNamespace(GetIDsOfNames=lambda _, name: _member(type_name, name))
        self._oleobj_.Invoke = lambda *_: True

    def _child(self, name, type_name):
        return self._children.setdefault(name, Recorded(type_name, self._log))

    def __getattr__(self, name):
        member = _member(self._type, name)
        returns = member.get("returns") or member.get("returnsAnyOf", [None])[0]
        if name == "Count":
            return len(self._items)
        if member["kind"] == "property" and name != "Item":
            return self._child(name, returns) if returns else self._children.get(name)

        def call(*arguments, **named):
            parameters = re.findall(r"(\w+) As ", member.get("signature", ""))
            assert set(named) <= set(parameters) and len(arguments) <= max(len(parameters), name == "Item"), name
            self._log.append((self._type, name, arguments))
            if name.startswith(("Add", "New")):
                self._items.append(Recorded(returns, self._log))
                return self._items[-1]
            if name == "Item" and self._items:
                return self._items[arguments[0] - 1]
            if returns and arguments and "Item" in _type_library()[returns]:
                return self._child((name, arguments), _member(returns, "Item")["returns"])
            return self._child(name, returns) if returns else None

        return call

    def __setattr__(self, name, value):
        assert _member(self._type, name).get("access") != "read-only", f"{self._type}.{name} is read-only"
        self._children[name] = value
        self._log.append((self._type, name, value))

    def __call__(self, index):
        return self.Item(index)

    def __iter__(self):
        return iter(self._items)


class Dispatch:
    def __init__(self, target, log):
        vars(self).update(_target=target, _log=log)

    def _invoke(self, name, *arguments, **named):
        sent = [MISSING if argument is None else to_vba(argument) for argument in arguments]
        named = {key: to_vba(value) for key, value in named.items() if value is not None}
        try:
            return to_python(self._target.vba_get(name, sent, named), self._log)
        except VBARuntimeError as error:
            raise ComError(str(error)) from error

    def __getattr__(self, name):
        if name.startswith("_"):
            raise AttributeError(name)
        spec = self._target.vba_member(name)
        if spec is None:
            return getattr(Recorded(f"Excel.{self._target.vba_type_name}", self._log), name)
        if spec.kind == "method" or name in _TAKES_ARGUMENTS:
            return lambda *arguments, **named: self._invoke(name, *arguments, **named)
        return self._invoke(name)

    def __setattr__(self, name, value):
        spec = self._target.vba_member(name)
        if spec is None or not spec.settable:
            setattr(Recorded(f"Excel.{self._target.vba_type_name}", self._log), name, value)
            return
        self._log.append((f"Excel.{self._target.vba_type_name}", name, value))
        try:
            if name == "Formula2" and isinstance(value, list):  # the model takes one formula at a time, and slowly
                for row, (formula,) in enumerate(value[:_LONGEST_RUN], 1):
                    self._target.vba_get("Cells", [row, 1]).vba_set(name, formula)
            else:
                self._target.vba_set(name, to_vba(value))
        except VBARuntimeError as error:
            raise ComError(str(error)) from error

    def __call__(self, *arguments):
        return self._invoke("Item", *arguments)

    def __iter__(self):
        return (to_python(item, self._log) for item in self._target.vba_iterate())
