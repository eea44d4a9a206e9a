import importlib.util
import sys

import pytest

from tests.shared_files import ROOT

spec = importlib.util.spec_from_file_location("quickstart", ROOT / "installer/quickstart.py")
spec.loader.exec_module(quickstart := importlib.util.module_from_spec(spec))


def test_each_package_is_shown_as_pip_reaches_it(capsys):
    lines = ["Collecting numpy>=1.26 (from xlmort)", "  Using cached numpy.whl", "Installing collected packages: a, b"]
    quickstart.run_showing_progress("Installing", sys.executable, "-c", f"print(*{lines}, sep='\\n')", cure="")
    shown = capsys.readouterr().out
    assert "fetching numpy" in shown and "unpacking 2 packages" in shown and "cached" not in shown


def test_a_failure_shows_what_was_said_and_the_cure(capsys):
    with pytest.raises(SystemExit, match="Check the proxy"):
        quickstart.run_showing_progress("Installing", sys.executable, "-c", "exit('no route')", cure="Check the proxy.")
    assert "no route" in capsys.readouterr().err
