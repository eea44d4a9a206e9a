"""The setup program's inputs: its lock and its Python archive."""

import hashlib
import re
import tomllib
import zipfile

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from installer import build_setup
from tests.shared_files import ROOT


def test_the_lock_has_one_hashed_wheel_for_each_dependency():
    lines = [line for line in build_setup.LOCK.read_text().splitlines() if not line.startswith("#")]
    locked = dict(re.fullmatch(r"([a-z0-9-]+)==(\S+) --hash=sha256:[0-9a-f]{64}", line).groups() for line in lines)
    for each in map(Requirement, tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]):
        assert locked.get(canonicalize_name(each.name), "0") in each.specifier, f"{each}: run installer/lock_windows.py"
    assert "pywin32" in locked


def test_an_archive_that_is_not_the_pinned_python_is_refused(tmp_path):
    archive = tmp_path / "python.zip"
    with pytest.raises(build_setup.BuildError, match="is missing"):
        build_setup.unpack_python(archive, build_setup.PYTHON_SHA256, tmp_path / "runtime")
    with zipfile.ZipFile(archive, "w") as package:
        package.writestr("python311._pth", "")
    with pytest.raises(build_setup.BuildError, match="has the SHA-256"):
        build_setup.unpack_python(archive, build_setup.PYTHON_SHA256, tmp_path / "runtime")
    with pytest.raises(build_setup.BuildError, match="is not the embeddable archive"):
        build_setup.unpack_python(archive, hashlib.sha256(archive.read_bytes()).hexdigest(), tmp_path / "runtime")
    assert not (tmp_path / "runtime").exists()
