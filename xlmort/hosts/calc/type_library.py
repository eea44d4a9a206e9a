"""A UNO type library of one interface, in the binary format that LibreOffice documents in unoidl/README.md.

Writing it here spares users the LibreOffice SDK, whose compiler would otherwise be needed at each install.
"""

import struct
from collections.abc import Sequence
from dataclasses import dataclass

_MAGIC = b"UNOIDL\xff\x00"
_HEADER_SIZE = len(_MAGIC) + 8
_MODULE, _INTERFACE, _IN = b"\x00", b"\x05", b"\x00"


@dataclass(frozen=True)
class InterfaceMethod:
    """Types are spelt as UNO spells them: `any`, `[][]any`, `com.sun.star.table.XCellRange`."""

    name: str
    returns: str
    parameters: Sequence[tuple[str, str]]  # name and type


def _number(value: int) -> bytes:
    return struct.pack("<I", value)


def _text(value: str) -> bytes:
    return _number(len(value)) + value.encode("ascii")


def _list(items: Sequence[bytes]) -> bytes:
    return _number(len(items)) + b"".join(items)


def _method(method: InterfaceMethod) -> bytes:
    parameters = [_IN + _text(name) + _text(kind) for name, kind in method.parameters]
    no_exceptions = _list([])
    return _text(method.name) + _text(method.returns) + _list(parameters) + no_exceptions


def type_library(interface: str, methods: Sequence[InterfaceMethod]) -> bytes:
    """The .rdb file that declares `interface`, a dotted name."""
    bases, optional_bases, attributes = _list([_text("com.sun.star.uno.XInterface")]), _list([]), _list([])
    payload = _INTERFACE + bases + optional_bases + attributes + _list([_method(method) for method in methods])
    body = entry = b""
    for name in reversed(interface.split(".")):  # the interface, then each module around it
        start = _HEADER_SIZE + len(body)
        body += payload + name.encode("ascii") + b"\0"
        entry = _number(start + len(payload)) + _number(start)
        payload = _MODULE + _list([entry])
    return _MAGIC + _number(_HEADER_SIZE + len(body)) + _number(1) + body + entry
