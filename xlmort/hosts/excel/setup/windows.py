"""A Windows machine, as far as the add-in depends on it. Its registry is only ever read."""

import contextlib
import itertools
import os
import re
import sys
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from xlmort.workbooks.addin_link import ADDIN_FILE

_STORE_OFFICE = "Microsoft.Office.Desktop_8wekyb3d8bbwe"


@dataclass(frozen=True)
class RegistryKey:
    """A registry key, empty if it is absent or may not be read. Names of values are in lower case."""

    values: Mapping[str, Any] = field(default_factory=dict)
    children: tuple[str, ...] = ()


@dataclass(frozen=True)
class Windows:
    key: Callable[[str], RegistryKey]  # by its path, from HKCU or HKLM
    environment: Mapping[str, str]  # names in capitals

    def folder(self, variable: str, default: str) -> Path:
        return Path(self.environment.get(variable) or Path.home() / default)

    def expanded(self, text: object) -> str:
        return re.sub(r"%(\w+)%", lambda match: self.environment.get(match[1].upper(), match[0]), str(text))

    @property
    def addin(self) -> Path:
        """Excel opens whatever is in XLSTART, which it trusts by default."""
        return self.folder("APPDATA", "AppData/Roaming") / "Microsoft" / "Excel" / "XLSTART" / ADDIN_FILE

    @property
    def click_to_run(self) -> Mapping[str, Any]:
        """The settings of Office 2019 and later."""
        return self.key(r"HKLM\Software\Microsoft\Office\ClickToRun\Configuration").values

    @property
    def excel_program(self) -> str | None:
        paths = r"Software\Microsoft\Windows\CurrentVersion\App Paths\excel.exe"
        return self.key(rf"HKLM\{paths}").values.get("") or self.key(rf"HKCU\{paths}").values.get("")

    @property
    def has_store_excel(self) -> bool:
        if program := self.excel_program:
            return "\\windowsapps\\" in program.lower()
        return (self.folder("LOCALAPPDATA", "AppData/Local") / "Microsoft" / "WindowsApps" / _STORE_OFFICE).exists()

    @property
    def has_excel(self) -> bool:
        return bool(self.excel_program) or self.has_store_excel

    def office_setting(self, path: str, name: str, default: Any = None) -> Any:
        """A setting under Office's key, where a policy overrides the user's choice."""
        for root in (r"HKLM\Software\Policies", r"HKCU\Software\Policies", r"HKCU\Software"):
            values = self.key(rf"{root}\Microsoft\Office\16.0\{path}").values
            if name in values:
                return values[name]
        return default


def is_inside(path: object, folder: object) -> bool:
    """Whether a Windows path is `folder`, or lies in it."""
    inner, outer = (str(each).replace("/", "\\").rstrip("\\").casefold() + "\\" for each in (path, folder))
    return outer != "\\" and inner.startswith(outer)


def _read_key(path: str) -> RegistryKey:
    values: dict[str, Any] = {}
    children: list[str] = []
    if sys.platform == "win32":
        import winreg

        hive, _, rest = path.partition("\\")
        root = winreg.HKEY_CURRENT_USER if hive == "HKCU" else winreg.HKEY_LOCAL_MACHINE
        with (
            contextlib.suppress(OSError),
            winreg.OpenKey(root, rest, 0, winreg.KEY_READ | winreg.KEY_WOW64_64KEY) as key,
        ):
            child_count, value_count, _ = winreg.QueryInfoKey(key)
            children += [winreg.EnumKey(key, i) for i in range(child_count)]
            entries = map(winreg.EnumValue, itertools.repeat(key), range(value_count))
            values.update({name.lower(): value for name, value, _ in entries})
    return RegistryKey(values, tuple(children))


def this_windows() -> Windows | None:
    """None on any other system."""
    return Windows(_read_key, os.environ) if sys.platform == "win32" else None
