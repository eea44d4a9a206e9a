"""Installed outside the checkout, the package has all that it needs."""

import os
import re
import shutil
import site
import subprocess
import sys
import sysconfig
import venv
from collections import Counter

import pytest

from tests.shared_files import ROOT


def run(*command, folder):
    done = subprocess.run([str(part) for part in command], cwd=folder, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def from_a_wheel(folder):
    run(sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", folder, ROOT, folder=folder)
    return next(folder.glob("xlmort-*.whl"))


def from_git(folder):
    if not shutil.which("git") or not (ROOT / ".git").exists():
        pytest.skip("needs git and a clone")
    return f"git+{ROOT.as_uri()}"


@pytest.mark.parametrize("source", [from_a_wheel, from_git])
def test_the_commands_run_from_an_installed_copy(source, tmp_path):
    environment = tmp_path / "environment"
    venv.create(environment, symlinks=os.name != "nt")
    paths = sysconfig.get_paths("venv", {"base": environment, "platbase": environment})
    python, command = (shutil.which("python", path=paths["scripts"]), os.path.join(paths["scripts"], "xlmort"))  # noqa: PTH118
    # The dependencies are borrowed from this Python, after the copy under test, so that nothing is downloaded.
    borrowed = [folder for folder in (*site.getsitepackages(), *sys.path) if folder.endswith("-packages")]
    (tmp_path / paths["purelib"] / "borrowed.pth").write_text("\n".join(dict.fromkeys(borrowed)))
    install = [
        "-m",
        "pip",
        "install",
        "--quiet",
        "--no-deps",
        "--no-index",
        "--no-build-isolation",
        "--ignore-installed",
    ]
    run(python, *install, source(tmp_path), folder=tmp_path)

    assert str(environment) in run(python, "-c", "import xlmort; print(xlmort.__file__)", folder=tmp_path)
    assert "Checks: all OK" in run(command, "new", "pricing.xlsx", folder=tmp_path)
    run(command, "addin", "xlmort.xlam", folder=tmp_path)


def test_no_two_classes_have_one_name():
    sources = (path.read_text(encoding="utf-8") for path in (ROOT / "xlmort").rglob("*.py"))
    names = Counter(name for source in sources for name in re.findall(r"^class ([A-Z]\w+)", source, re.MULTILINE))
    assert [name for name, count in names.items() if count > 1] == []
