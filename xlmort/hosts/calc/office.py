"""Finding LibreOffice, and adding and removing the extension with its `unopkg` program."""

import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from xlmort.core.errors import InputError
from xlmort.hosts.calc.extension import IDENTIFIER, build_extension

_SECONDS = 300


def _usual_places() -> list[Path]:
    if sys.platform == "win32":
        roots = [os.environ.get(name) for name in ("ProgramFiles", "ProgramFiles(x86)")]
        return [Path(root, "LibreOffice", "program", "soffice.exe") for root in roots if root]
    if sys.platform == "darwin":
        return [root / "Applications/LibreOffice.app/Contents/MacOS/soffice" for root in (Path("/"), Path.home())]
    return sorted(Path("/opt").glob("libreoffice*/program/soffice"), reverse=True)


@dataclass(frozen=True)
class Office:
    """An installation of LibreOffice. `settings` are `-env:` arguments, such as those that choose another profile."""

    soffice: Path
    settings: Sequence[str] = ()

    @property
    def for_all_users(self) -> bool:
        """unopkg lets root install for all users, and in no other way."""
        return hasattr(os, "geteuid") and os.geteuid() == 0

    def has_part(self, pattern: str) -> bool:
        """Whether a program or a library is installed. macOS keeps the libraries in a folder of their own."""
        folders = (self.soffice.parent, self.soffice.parent.with_name("Frameworks"))
        return any(any(folder.glob(pattern)) for folder in folders)

    def _unopkg(self, command: str, *arguments: str, all_users: bool = False) -> subprocess.CompletedProcess[str]:
        program = self.soffice.with_name("unopkg.com" if sys.platform == "win32" else "unopkg")
        scope = ["--shared"] if all_users or self.for_all_users else []
        line = [str(program), command, *scope, *self.settings, *arguments]
        try:
            return subprocess.run(
                line, stdin=subprocess.DEVNULL, capture_output=True, text=True, errors="replace", timeout=_SECONDS
            )
        except (OSError, subprocess.TimeoutExpired) as error:
            raise InputError(
                f"LibreOffice's unopkg did not run: {error}. Close LibreOffice, or reinstall it."
            ) from None

    def _change(self, command: str, *arguments: str) -> None:
        done = self._unopkg(command, *arguments)
        if done.returncode:
            said = " ".join((done.stderr + done.stdout).split())[:500]
            raise InputError(f"LibreOffice refused the change. Close all its windows and try again. It said: {said}")
        self._unopkg("list")  # unopkg deletes the files of a removed extension only when it next runs

    def extension_listing(self, all_users: bool = False) -> str | None:
        """What unopkg says of the extension. None if it is not installed."""
        done = self._unopkg("list", IDENTIFIER, all_users=all_users)
        return None if done.returncode else done.stdout.replace("\0", "")  # on Windows it may write UTF-16

    def add_extension(self, python: Path) -> None:
        """Install the extension, in place of any earlier one."""
        with tempfile.TemporaryDirectory() as folder:
            package = Path(folder, "xlmort.oxt")
            package.write_bytes(build_extension(python))
            self._change("add", "--force", str(package))

    def remove_extension(self) -> None:
        self._change("remove", IDENTIFIER)


def find_office() -> Office | None:
    on_path = [Path(found).resolve() for name in ("soffice", "libreoffice") if (found := shutil.which(name))]
    offices = [Office(path) for path in [*on_path, *_usual_places()] if path.is_file()]
    return max(offices, key=lambda office: office.has_part("unopkg*"), default=None)
