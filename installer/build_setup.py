"""Builds the Windows setup program, on any system that has Python, pip and NSIS: `python installer/build_setup.py`."""

import argparse
import hashlib
import importlib.util
import os
import re
import shutil
import subprocess
import sys
import tempfile
import urllib.request
import zipfile
from importlib.metadata import Distribution, distributions
from pathlib import Path

HERE = Path(__file__).resolve().parent
LOCK = HERE / "windows-requirements.txt"
PYTHON_VERSION = "3.12.10"
PYTHON_URL = f"https://www.python.org/ftp/python/{PYTHON_VERSION}/python-{PYTHON_VERSION}-embed-amd64.zip"
PYTHON_SHA256 = "4acbed6dd1c744b0376e3b1cf57ce906f9dc9e95e68824584c8099a63025a3c3"
SERIES = PYTHON_VERSION.rpartition(".")[0]
FOR_WINDOWS = ["--platform", "win_amd64", "--python-version", SERIES, "--only-binary", ":all:", "--no-deps"]

_STEM = f"python{SERIES.replace('.', '')}"
_LICENCE_FILE = re.compile(r"licen[cs]e|copying|notice|authors", re.IGNORECASE)
_LEFT_OUT = [
    # xlwings.pro, and what serves only it, is not free for commercial use.
    "xlwings/pro",
    "xlwings/xlwingslib*",
    "xlwings/reports.py",
    "xlwings/server.py",
    "xlwings-*.dist-info/**/LICENSE_PRO*",
    # xlwings' own add-in and sample workbooks are not used, and virus scanners mistrust them.
    "xlwings/**/*.xl?m",
    "xlwings/addin",
    # Pythonwin is an editor, with an LGPL part; adodbapi is LGPL. Neither is imported.
    "[Pp]ythonwin",
    "adodbapi",
    "isapi",
    "PyWin32.chm",
    "win32*/**/[Dd]emos",
    "win32*/**/test",
    "**/tests",
    "**/__pycache__",
    "bin",
    "*.whl",
    "*.dist-info/direct_url.json",
]
_COMMANDS = {
    "xlmort.cmd": '@"%~dp0runtime\\python.exe" -I -m xlmort %*\n',
    "xlmort-doctor.cmd": '@call "%~dp0xlmort.cmd" doctor\n@pause\n',
    "xlmort-prompt.cmd": '@set "PATH=%~dp0;%PATH%"\n@cd /d "%USERPROFILE%"\n@cmd /k xlmort --help\n',
}


class BuildError(Exception):
    """The build cannot go on. The message gives the cure."""


def _run(command: list[str], failure: str, environment: dict[str, str] | None = None) -> None:
    done = subprocess.run(command, capture_output=True, text=True, errors="replace", env=environment)
    if done.returncode:
        raise BuildError(f"{failure}\n{(done.stdout + done.stderr)[-3000:]}")


def download_python(folder: Path) -> Path:
    archive = folder / "python.zip"
    try:
        with urllib.request.urlopen(PYTHON_URL, timeout=60) as response:
            archive.write_bytes(response.read())
    except OSError as error:
        raise BuildError(f"Could not download {PYTHON_URL}: {error}. Give a copy with --python-archive.") from None
    return archive


def unpack_python(archive: Path, sha256: str, runtime: Path) -> None:
    if not zipfile.is_zipfile(archive):
        raise BuildError(f"{archive} is missing, or is not a zip file. Give python.org's embeddable archive.")
    found = hashlib.sha256(archive.read_bytes()).hexdigest()
    if found != sha256.lower():
        cure = f"If it is another Python {SERIES} that you trust, give its hash with --python-sha256."
        raise BuildError(f"{archive} has the SHA-256 {found}, not {sha256}. {cure}")
    with zipfile.ZipFile(archive) as package:
        if not {f"{_STEM}._pth", "pythonw.exe"} <= set(package.namelist()):
            raise BuildError(f"{archive} is not the embeddable archive of Python {SERIES}, which the wheels need.")
        package.extractall(runtime)
    # With this, pandas asks WMI for the processor's name at each start, which is slow, and crashes Wine.
    (runtime / "_wmi.pyd").unlink(missing_ok=True)
    # This file is the whole of sys.path. pywin32 needs `site`, for its own .pth file.
    (runtime / f"{_STEM}._pth").write_text(f"{_STEM}.zip\n.\nLib\\site-packages\nimport site\n", newline="\r\n")


def install_packages(runtime: Path, wheels: Path | None) -> None:
    packages = runtime / "Lib" / "site-packages"
    pip = [sys.executable, "-m", "pip", "install", "--no-compile", "--target", str(packages)]
    pip += ["--no-index", "--find-links", str(wheels)] if wheels else []
    _run([*pip, *FOR_WINDOWS, "--require-hashes", "-r", str(LOCK)], "pip could not fetch the locked wheels.")
    at_hand = ["--no-build-isolation"] if importlib.util.find_spec("hatchling") else []
    _run([*pip, "--no-deps", *at_hand, str(HERE.parent)], "pip could not build xlmort.")
    for path in [path for pattern in _LEFT_OUT for path in packages.glob(pattern)]:
        if path.is_dir():
            shutil.rmtree(path)
        path.unlink(missing_ok=True)
    for library in packages.glob("xlwings*.dll"):
        library.rename(runtime / library.name)
    # With this folder in place, pywin32 keeps its generated files here, and leaves none in the user's TEMP.
    (packages / "win32com" / "gen_py").mkdir(exist_ok=True)
    (packages / "win32com" / "gen_py" / "__init__.py").touch()


def _declared_licence(package: Distribution) -> str:
    fields = package.metadata
    classifiers = [each.rpartition(" :: ")[2] for each in fields.get_all("Classifier") or [] if "License ::" in each]
    stated = (fields.get_all("License-Expression") or classifiers or fields.get_all("License") or ["see its files"])[0]
    return stated.strip().splitlines()[0][:100]


def gather_licences(runtime: Path, licences: Path) -> None:
    """A folder of licence files for each package, and a list of them all."""
    (licences / "Python").mkdir(parents=True)
    shutil.copy(runtime / "LICENSE.txt", licences / "Python")
    lines = [f"Python {SERIES}: Python Software Foundation licence", "NSIS (the setup program): zlib/libpng licence"]
    for package in distributions(path=[str(runtime / "Lib" / "site-packages")]):
        named = [file for file in package.files or [] if _LICENCE_FILE.search(str(file))]
        texts = [file for file in named if file.suffix not in (".py", ".pyi") and Path(file.locate()).is_file()]
        folder = licences / package.name
        folder.mkdir()
        for file in texts:
            name = "-".join(part for part in file.parts if not part.endswith(".dist-info") and part != "licenses")
            shutil.copy(file.locate(), folder / name[-80:])
        if not texts:  # then its metadata is all that its authors ship
            (folder / "METADATA.txt").write_text(package.read_text("METADATA") or "", encoding="utf-8")
        lines.append(f"{package.name} {package.version}: {_declared_licence(package)}")
    (licences / "README.txt").write_text("\n".join(sorted(lines, key=str.lower)) + "\n", "utf-8", newline="\r\n")


def build(arguments: argparse.Namespace) -> Path:
    makensis = shutil.which("makensis") or shutil.which("makensis", path=f"{os.getenv('PROGRAMFILES(X86)')}/NSIS")
    if makensis is None:
        raise BuildError("makensis was not found. Install NSIS 3.08 or later; on Debian the package is nsis.")
    with tempfile.TemporaryDirectory() as folder:
        stage = Path(folder, "stage")
        runtime = stage / "runtime"
        unpack_python(arguments.python_archive or download_python(Path(folder)), arguments.python_sha256, runtime)
        install_packages(runtime, arguments.wheels)
        gather_licences(runtime, stage / "licences")
        for name, text in _COMMANDS.items():
            (stage / name).write_text(text, newline="\r\n")
        version = next(iter(distributions(name="xlmort", path=[str(runtime / "Lib" / "site-packages")]))).version
        output = (arguments.output or HERE.parent / "dist" / f"xlmort-{version}-setup.exe").resolve()
        output.parent.mkdir(parents=True, exist_ok=True)
        definitions = {
            "VERSION": version,
            "STAGE": stage,
            "OUTPUT": output,
            "KILOBYTES": sum(path.stat().st_size for path in stage.rglob("*")) // 1024,
            **{name: 1 for name, wanted in (("QUICK", arguments.quick), ("SIGN", arguments.sign)) if wanted},
        }
        options = ["-V2", "-WX", "-INPUTCHARSET", "UTF8", *(f"-D{name}={value}" for name, value in definitions.items())]
        _run(
            [makensis, *options, str(HERE / "setup.nsi")], "NSIS failed.", {**os.environ, "XLMORT_SIGN": arguments.sign}
        )
    return output


def main() -> None:
    parser = argparse.ArgumentParser(description="Build xlmort's setup program for Windows.")
    parser.add_argument("-o", "--output", type=Path, help="by default dist/xlmort-VERSION-setup.exe")
    parser.add_argument("--python-archive", type=Path, help=f"a copy of {PYTHON_URL}, to save downloading it")
    parser.add_argument("--python-sha256", default=PYTHON_SHA256, help=f"the hash of another Python {SERIES} archive")
    parser.add_argument("--wheels", type=Path, help="a folder that holds the locked wheels, to build offline")
    parser.add_argument("--sign", default="", help="a command that signs the file named after it, in place")
    parser.add_argument("--quick", action="store_true", help="do not compress, for a trial")
    try:
        print(f"Wrote {build(parser.parse_args())}")
    except BuildError as error:
        raise SystemExit(str(error)) from None


if __name__ == "__main__":
    main()
