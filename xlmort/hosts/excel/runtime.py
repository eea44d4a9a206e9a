"""The Python that the add-in starts. It is fixed when the add-in is built; no workbook or setting can change it."""

import site
import sys
import sysconfig
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path, PureWindowsPath

from xlmort.core.errors import InputError

SERVER_MODULE = "xlmort.hosts.excel.server"
UDF_MODULE = "xlmort.hosts.excel.udf"


def dll_name(bits: int) -> str:
    """xlwings' DLL for 32-bit or 64-bit Excel. Python's own bitness does not matter: it is another process."""
    return f"xlwings{bits}-{version('xlwings')}.dll"


@dataclass(frozen=True)
class Runtime:
    python: str  # the full path of pythonw.exe
    dll_folder: str
    user_site: bool = False  # whether xlmort was installed with `pip install --user`

    def __post_init__(self) -> None:
        name = PureWindowsPath(self.python).name
        if not name or not all(c.isascii() and (c.isalnum() or c in "._-") for c in name):
            raise InputError(f'python is "{self.python}". Give the full path of pythonw.exe.')

    @classmethod
    def current(cls) -> "Runtime":
        """The interpreter that is running, without a console where it has such a twin."""
        python = Path(sys.executable)
        if python.with_name("pythonw.exe").exists():
            python = python.with_name("pythonw.exe")
        folders = [Path(sysconfig.get_path("data")), python.parent, Path(site.getuserbase())]
        dll_folder = next((folder for folder in folders if (folder / dll_name(64)).exists()), folders[0])
        user_site = bool(site.ENABLE_USER_SITE) and Path(site.getusersitepackages()).is_dir()
        return cls(str(python), str(dll_folder), user_site)

    @property
    def folder(self) -> str:
        """The working folder in which `command` must be run."""
        return str(PureWindowsPath(self.python).parent)

    @property
    def flags(self) -> list[str]:
        """Python ignores its environment variables, and keeps the working folder off sys.path."""
        return ["-E", "-P"] if self.user_site else ["-I"]

    @property
    def command(self) -> str:
        """What xlwings' DLL runs, putting a class id of its own for $(CLSID).

        The DLL knows only the ANSI code page, which cannot spell every path. So the command holds none.
        """
        return f".\\{PureWindowsPath(self.python).name} {' '.join(self.flags)} -m {SERVER_MODULE} $(CLSID)"
