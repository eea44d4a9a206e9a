"""Keeping LibreOffice's own Python working in a shell whose PATH leads to another.

A Linux distribution's LibreOffice embeds the system's Python, which looks for its library beside the first `python3` on
the PATH. With a virtual environment active it finds that environment, which lacks LibreOffice's module `uno`. Calc then
cannot start any add-in in Python, nor open a workbook that calls one.
"""

import contextlib
import json
import os
import shutil
import subprocess
from dataclasses import dataclass
from pathlib import Path

from xlmort.hosts.calc.office import Office

_SIGNPOST = "xlmort-libreoffice.pth"
_DESCRIBE = "import json, sys; print(json.dumps(['%d.%d' % sys.version_info[:2], sys.prefix, sys.path]))"


@dataclass(frozen=True)
class EmbeddedPython:
    """The system's interpreter, and the folder of the LibreOffice that embeds it."""

    interpreter: Path
    program: Path

    @classmethod
    def of(cls, office: Office) -> "EmbeddedPython | None":
        """None where LibreOffice brings a Python of its own, as on Windows and macOS and from libreoffice.org."""
        system = shutil.which("python3", path=os.defpath) if os.name == "posix" else None
        if system is None or office.has_part("python-core-*") or office.has_part("LibreOfficePython*"):
            return None
        return cls(Path(system), office.soffice.parent) if office.has_part("pythonloader.py") else None

    def starts_in(self, environment: dict[str, str]) -> bool:
        """Whether it finds `uno` when started as LibreOffice starts it, by the bare name python3."""
        search = os.pathsep.join(filter(None, [str(self.program), environment.get("PYTHONPATH")]))
        done = subprocess.run(
            ["python3", "-c", "import uno, subprocess, json"],
            executable=self.interpreter,
            env={**environment, "PYTHONPATH": search},
            cwd=self.program,
            capture_output=True,
        )
        return not done.returncode

    def add_signpost(self, prefix: Path) -> None:
        """Leave a line in the environment at `prefix` that sends LibreOffice's Python back to its own library.

        Every other Python ignores it, as only LibreOffice puts its program folder on `sys.path`.
        """
        described = subprocess.run([self.interpreter, "-I", "-c", _DESCRIBE], capture_output=True)
        if described.returncode:
            return
        version, own_prefix, library = json.loads(described.stdout)
        if prefix == Path(own_prefix):
            return
        program, folder = str(self.program), prefix / "lib" / f"python{version}" / "site-packages"
        line = f"import sys; sys.path[:] = {[program, *library]!a} if {program!a} in sys.path else sys.path\n"
        with contextlib.suppress(OSError):  # in an environment that cannot be written to, doctor gives the other cure
            folder.mkdir(parents=True, exist_ok=True)
            draft = folder / f"{_SIGNPOST}.{os.getpid()}"
            draft.write_text(line, encoding="ascii")
            draft.replace(folder / _SIGNPOST)


def remove_signpost(prefix: Path) -> None:
    for path in prefix.glob(f"lib/python*/site-packages/{_SIGNPOST}"):
        with contextlib.suppress(OSError):
            path.unlink()


def environment_for(office: Office) -> dict[str, str]:
    """This process's environment, with the system's Python put first if LibreOffice's would otherwise not start."""
    environment, embedded = dict(os.environ), EmbeddedPython.of(office)
    if embedded and not embedded.starts_in(environment):
        environment.pop("PYTHONHOME", None)
        environment["PATH"] = os.pathsep.join([str(embedded.interpreter.parent), environment.get("PATH", "")])
    return environment
