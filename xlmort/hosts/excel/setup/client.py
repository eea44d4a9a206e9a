"""Calls the add-in's Python as its VBA does: through xlwings' DLL and COM. For Windows only.

Run as a module, with the path of an add-in, it prints the version that answers and the milliseconds that a call takes.
"""

import contextlib
import ctypes
import statistics
import sys
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from xlmort.hosts.excel.addin import runtime_of
from xlmort.hosts.excel.runtime import UDF_MODULE, Runtime, dll_name

_START, _STOP = 1, -1
_VT_BSTR = 8


class _Variant(ctypes.Structure):
    _fields_ = (
        ("kind", ctypes.c_ushort),
        ("reserved", ctypes.c_ushort * 3),
        ("pointer", ctypes.c_void_p),
        ("rest", ctypes.c_void_p),
    )


@contextlib.contextmanager
def connected(runtime: Runtime) -> Iterator[Callable[..., Any]]:
    """A function that takes a worksheet function's name and arguments, and gives the server's reply."""
    import pythoncom

    library = Path(runtime.dll_folder, dll_name(8 * ctypes.sizeof(ctypes.c_void_p)))
    result, command = _Variant(), runtime.command.encode("ascii")
    with contextlib.chdir(runtime.folder):
        activate = ctypes.WinDLL(str(library)).XLPyDLLActivateAuto  # type: ignore[attr-defined, unused-ignore]
        if activate(ctypes.byref(result), command, _START):
            raise OSError(ctypes.wstring_at(result.pointer) if result.kind == _VT_BSTR else "The DLL gave no reason.")
    try:
        server = pythoncom.ObjectFromAddress(result.pointer, pythoncom.IID_IDispatch)
        method = server.GetIDsOfNames("CallUDF")

        def call(name: str, *arguments: Any) -> Any:
            sent = (name, "", *arguments)
            return server.Invoke(method, 0, pythoncom.DISPATCH_METHOD, True, UDF_MODULE, "call", sent)

        yield call
    finally:
        activate(ctypes.byref(_Variant()), command, _STOP)


def main(addin: Path) -> None:
    with connected(runtime_of(addin.read_bytes())) as call:
        version, seconds = call("XLMORT_VERSION"), []
        for _ in range(21):
            start = time.perf_counter()
            call("XLMORT_VERSION")
            seconds.append(time.perf_counter() - start)
    print(version, f"{1000 * statistics.median(seconds):.1f}")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
