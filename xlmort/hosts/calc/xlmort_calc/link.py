"""Calc's end of the pipe to the worker, which starts on first use and again if it has died."""

from __future__ import annotations

import contextlib
import json
import os
import subprocess
import time
from pathlib import Path
from typing import Any

_READY = b"xlmort ready\n"
_SECONDS_BETWEEN_STARTS = 10  # after a failure, so that a thousand cells do not each wait for the same one


class WorkerError(Exception):
    """The worker gave no answer. The message says what to do."""


def _environment() -> dict[str, str]:
    """Calc's environment, less what LibreOffice sets for its own Python and its own libraries."""
    environment = {name: value for name, value in os.environ.items() if not name.upper().startswith("PYTHON")}
    for name in ("LD_LIBRARY_PATH", "DYLD_LIBRARY_PATH"):
        folders = environment.pop(name, "").split(os.pathsep)
        kept = [folder for folder in folders if folder and not (Path(folder) / "soffice").exists()]
        if kept:
            environment[name] = os.pathsep.join(kept)
    return environment


class WorkerLink:
    def __init__(self, python: str) -> None:
        self._python = python
        self._process: Any = None
        self._next_start = 0.0

    def ask(self, request: dict[str, Any]) -> list[Any]:
        line = json.dumps(request).encode() + b"\n"
        for _ in range(2):  # the first try may find a worker that died while it was idle
            if self._process is None:
                self._start()
            with contextlib.suppress(OSError, ValueError):
                self._process.stdin.write(line)
                self._process.stdin.flush()
                return json.loads(self._process.stdout.readline())
            self.close()
        raise WorkerError("Python stopped during this call, perhaps for lack of memory. Use a smaller range.")

    def _start(self) -> None:
        if time.monotonic() >= self._next_start:
            with contextlib.suppress(OSError):
                # -I keeps the working folder and PYTHONPATH off sys.path: no file beside a workbook is imported.
                self._process = subprocess.Popen(
                    [self._python, "-I", "-m", "xlmort.hosts.calc.worker"],
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    stderr=subprocess.DEVNULL,
                    cwd=Path(self._python).parent,
                    env=_environment(),
                    creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
                )
                if any(line.endswith(_READY) for line in self._process.stdout):
                    return
                self.close()
            self._next_start = time.monotonic() + _SECONDS_BETWEEN_STARTS
        raise WorkerError(f'xlmort did not start in {self._python}. Run "xlmort doctor" for the cause and the cure.')

    def close(self) -> None:
        process, self._process = self._process, None
        if process is not None:
            process.kill()
            with contextlib.suppress(OSError, ValueError):
                process.communicate()
