"""An Office Open XML package as a dictionary of its parts."""

import io
import zipfile
from collections.abc import Mapping

_EFFORT = 1  # of zlib, whose default takes several times as long for a file a little smaller


def read_parts(package: bytes) -> dict[str, bytes]:
    with zipfile.ZipFile(io.BytesIO(package)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def write_parts(parts: Mapping[str, bytes], compressed: bool = True) -> bytes:
    """The same parts always give the same bytes: no clock and no operating system is recorded."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, content in parts.items():
            entry = zipfile.ZipInfo(name)
            entry.create_system = 0
            archive.writestr(entry, content, zipfile.ZIP_DEFLATED if compressed else zipfile.ZIP_STORED, _EFFORT)
    return buffer.getvalue()


def replace_once(parts: dict[str, bytes], name: str, old: str, new: str) -> None:
    """Edit a part whose writer is known, and fail loudly if it is not as expected."""
    if parts[name].count(old.encode()) != 1:
        raise ValueError(f"{name} does not hold {old} exactly once")
    parts[name] = parts[name].replace(old.encode(), new.encode())
