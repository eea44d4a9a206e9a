"""Reading and writing a user's files without ever losing one."""

from pathlib import Path

from xlmort.core.errors import InputError


def read_bytes(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}. Check its name.") from None


def check_free(path: Path, overwrite: bool) -> None:
    if path.exists() and not overwrite:
        raise InputError(f"{path} already exists. Choose another name, or add --force to replace it.")


def save_new(path: Path, data: bytes, overwrite: bool = False) -> None:
    """Write the whole file or nothing, and replace one only if asked."""
    check_free(path, overwrite)
    partial = path.with_name(f".{path.name}.xlmort-partial")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            partial.write_bytes(data)
            partial.replace(path)
        finally:
            partial.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"{path} cannot be written: {error.strerror}. Close it, or choose another place.") from None
