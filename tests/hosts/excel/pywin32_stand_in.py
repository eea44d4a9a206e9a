"""xlwings' real Windows modules (com_server, udfs, _xlwindows) on any system, over a stand-in for pywin32."""

import ctypes
import datetime
import importlib
import sys
from contextlib import ExitStack, contextmanager
from unittest.mock import MagicMock, patch

import xlwings

from xlmort.hosts.excel.runtime import UDF_MODULE

_PYWIN32 = """pythoncom pywintypes win32api win32con win32event win32gui win32process win32timezone win32com
    win32com.client win32com.server win32com.server.dispatcher win32com.server.policy win32com.server.util"""
_RELOADED = ("xlwings._xlwindows", "xlwings._win32patch", "xlwings.udfs", "xlwings.com_server", UDF_MODULE)


class ComError(Exception):
    hresult, excepinfo = -2147352567, None


def _unwrap(value):
    """Nothing that VBA sends is a wrapped Python object. A mock would keep what it was called with."""
    raise ValueError


def _modules():
    modules = {name: MagicMock(name=name) for name in _PYWIN32.split()}
    for name, module in modules.items():
        if "." in name:
            setattr(modules[name.rpartition(".")[0]], name.rpartition(".")[2], module)
    modules["pywintypes"].com_error, modules["pywintypes"].TimeType = ComError, datetime.datetime
    modules["pythoncom"].__file__ = "pythoncom.dll"
    for name in ("CDispatch", "DispatchBaseClass"):
        setattr(modules["win32com.client"], name, type(name, (), {}))
    modules["win32com.server.util"].unwrap = _unwrap
    return modules


@contextmanager
def xlwings_server():
    """The object whose CallUDF the VBA calls."""
    stand_ins = _modules()
    windows_only = {name: MagicMock() for name in ("windll", "oledll", "PyDLL")}
    hidden = {name: sys.modules.pop(name) for name in (*stand_ins, *_RELOADED) if name in sys.modules}
    sys.modules.update(stand_ins)
    try:
        with ExitStack() as stack:
            stack.enter_context(patch.dict(vars(xlwings)))
            for name in _RELOADED[:4]:
                vars(xlwings).pop(name.partition(".")[2], None)
            stack.enter_context(patch.multiple(ctypes, create=True, **windows_only))
            engine = xlwings.Engine(impl=importlib.import_module("xlwings._xlwindows").engine)
            stack.enter_context(patch.object(xlwings.engines, "active", engine))
            stack.enter_context(patch.dict(xlwings.engines.engines_by_name, excel=engine))
            udfs = importlib.import_module("xlwings.udfs")
            xlwings.func, xlwings.arg, xlwings.ret = udfs.xlfunc, udfs.xlarg, udfs.xlret  # as on Windows
            server = importlib.import_module("xlwings.com_server")
            stack.callback(server.loop.close)
            yield server.XLPython()
    finally:
        for name in (*stand_ins, *_RELOADED):
            sys.modules.pop(name, None)
        sys.modules.update(hidden)
