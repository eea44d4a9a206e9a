"""Rewrites windows-requirements.txt from pyproject.toml: `python installer/lock_windows.py`. It needs pip and uv.

uv chooses the versions, as pip cannot resolve for another system. pip fetches the one wheel of each that is hashed.
"""

import hashlib
import subprocess
import sys
import tempfile
from pathlib import Path

from build_setup import FOR_WINDOWS, HERE, LOCK, SERIES

# The setup program is tested under Wine 8, in which later numpy crashes. What is shipped is what is tested.
HELD = "numpy==1.26.4\nscipy==1.13.1\n"
HEADER = f"# The setup program's wheels, for Python {SERIES} on 64-bit Windows. Written by lock_windows.py.\n"


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        held, chosen, wheels = (Path(folder, name) for name in ("held.txt", "chosen.txt", "wheels"))
        held.write_text(HELD)
        uv = [sys.executable, "-m", "uv", "pip", "compile", "--quiet", "--no-python-downloads", "--no-header"]
        target = ["--python-platform", "x86_64-pc-windows-msvc", "--python-version", SERIES, "--only-binary", ":all:"]
        subprocess.run(
            [*uv, *target, "-c", str(held), "-o", str(chosen), str(HERE.parent / "pyproject.toml")], check=True
        )
        pip = [sys.executable, "-m", "pip", "download", "--quiet", *FOR_WINDOWS]
        subprocess.run([*pip, "-r", str(chosen), "-d", str(wheels)], check=True)
        lines = []
        for wheel in wheels.iterdir():
            name, version = wheel.name.lower().split("-")[:2]
            digest = hashlib.sha256(wheel.read_bytes()).hexdigest()
            lines.append(f"{name.replace('_', '-')}=={version} --hash=sha256:{digest}\n")
    LOCK.write_text(HEADER + "".join(sorted(lines)), newline="\n")


if __name__ == "__main__":
    main()
