"""The Python process behind the add-in: `python -I -m xlmort.hosts.excel.server CLSID`, or `--check`."""

import importlib
import logging
import os
import sys
from collections.abc import Callable, Mapping, MutableMapping
from pathlib import Path

import xlmort
from xlmort.hosts.excel.runtime import UDF_MODULE

_FOLDER_VARIABLES = ("TEMP", "TMP", "USERPROFILE", "APPDATA", "LOCALAPPDATA")


def repair_folders(environment: MutableMapping[str, str], from_profile: Callable[[], Mapping[str, str]]) -> None:
    """xlwings' DLL passes the environment in the ANSI code page, which spoils a user name in another script."""
    spoilt = [name for name in _FOLDER_VARIABLES if name in environment and not Path(environment[name]).is_dir()]
    if spoilt:
        profile = {name.upper(): value for name, value in from_profile().items()}
        environment.update({name: profile[name] for name in spoilt if name in profile})


def _profile_environment() -> Mapping[str, str]:
    import win32api
    import win32profile
    import win32security

    access = win32security.TOKEN_QUERY | win32security.TOKEN_DUPLICATE
    token = win32security.OpenProcessToken(win32api.GetCurrentProcess(), access)
    return dict(win32profile.CreateEnvironmentBlock(token, False))


def main(arguments: list[str]) -> None:
    if len(arguments) != 1:
        raise SystemExit(__doc__)
    if sys.platform == "win32":
        repair_folders(os.environ, _profile_environment)
    # xlwings.pro is not free to use, and importing it reads xlwings' configuration files.
    sys.modules["xlwings.pro"] = None  # type: ignore[assignment]
    os.environ.pop("XLWINGS_ON_SERVER", None)
    # A broken installation must fail here, once, and not in each cell.
    importlib.import_module(UDF_MODULE)
    if arguments == ["--check"]:
        if sys.platform == "win32":
            importlib.import_module("xlwings.com_server")
        print(xlmort.__version__)
        return
    logging.getLogger().addHandler(logging.NullHandler())  # or xlwings prints, and there may be no console
    importlib.import_module("xlwings.com_server").serve(arguments[0])


if __name__ == "__main__":
    main(sys.argv[1:])
