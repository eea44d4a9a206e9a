"""The setup program, from building it to removing it, with the real xlwings DLL and COM server.

It is one story, as each step needs the last and starting Windows is slow. `life` lives it; the tests read the record.
"""

import json
import math
import re
import threading
import time
from pathlib import Path
from types import SimpleNamespace

import pytest
from pytest import approx

import xlmort
from tests.hosts.close_cells import close_to
from tests.installer.wine import USER, build_setup, fresh_windows, require_wine
from xlmort import functions
from xlmort.functions.machinery.examples import example_arguments
from xlmort.hosts.excel.com_values import ERROR_MARK

FOLDER = r"C:\Τα προγράμματά μου\xlmort α"
PYTHON = rf"{FOLDER}\runtime\python.exe"
ADDIN = rf"C:\users\{USER}\AppData\Roaming\Microsoft\Excel\XLSTART\xlmort.xlam"
NOT_AVAILABLE, SPILL = {"error": -2146826246}, {"error": -2146826243}
DANISH = example_arguments(functions.LC_FIT.example)
# Dickson, Hardy and Waters' Standard Ultimate Life Table.
SULT = [["Age", "qx"]] + [
    [age, 1 - math.exp(-0.00022 - 2.7e-6 * 1.124**age * 0.124 / math.log(1.124))] for age in range(20, 131)
]
FIT, FORECAST, PROJECTED, CLOSED = ({"reply": label} for label in ("fit", "forecast", "projected", "closed"))
HEADLINE = {
    "fit": ["LC_FIT", DANISH["data"], DANISH["exposures"], None, "50 to 98"],
    "forecast": ["KT_FORECAST", FIT, 70],
    "projected": ["PROJECT_RATES", FIT, FORECAST],
    "closed": ["CLOSE_TABLE", PROJECTED],
    "table": ["LIFE_TABLE", CLOSED, 2020],
    "expectancy": ["LIFE_EXPECTANCY", CLOSED, 65, 2013, "cohort"],
    "grid": ["ANNUITY_DUE", CLOSED, [[60], [65]], [[0.02, 0.03, 0.04]], None, 2013],
}
OTHERS = {
    "textbook": ["ANNUITY_DUE", SULT, 65, 0.05],
    "blank": ["ANNUITY_DUE", SULT, 65, None],
    "not available": ["ANNUITY_DUE", SULT, NOT_AVAILABLE, 0.05],
    "spill": ["ANNUITY_DUE", SULT, 65, SPILL],
    "one bad cell": ["ANNUITY_DUE", SULT, [[65], [5]], 0.05],
    "refused table": ["LC_FIT", DANISH["data"], DANISH["exposures"], "μέθοδος"],
}


def examples():
    for name, function in functions.REGISTRY.items():
        arguments = example_arguments(function.example)
        yield f"example of {name}", [name, *(arguments.get(parameter.name) for parameter in function.parameters)]


def calls_through_com(wine, setup, record):
    """While the client is connected, as an open Excel would be, setup and its uninstaller must change nothing."""
    calls = wine.prefix / "calls.json"
    calls.write_text(json.dumps({**HEADLINE, **OTHERS, **dict(examples())}))
    client = wine.start(PYTHON, "-I", Path(__file__).with_name("com_client.py"), calls.name)
    watchdog = threading.Timer(400, wine.shut_down)
    watchdog.start()
    line = client.stdout.readline()
    watchdog.cancel()
    if line:
        before = wine.files()
        record.setup_in_use = wine.run_unquoted(setup, "/S")
        record.uninstall_in_use = wine.run_unquoted(rf"{FOLDER}\xlmort-uninstall.exe", f"/S _?={FOLDER}")
        record.lost_in_use = before - wine.files()
    complaints = wine.finish(client)[1]
    assert line, complaints
    record.replies = json.loads(line)


def doctor_on_a_managed_laptop(wine, record):
    """The keys that Office and a strict IT department would have written, which Wine lacks."""
    command = [PYTHON, "-I", "-X", "utf8", "-m", "xlmort", "doctor"]
    keys = {
        r"Microsoft\Windows\CurrentVersion\App Paths\excel.exe": r'@="C:\\Office\\EXCEL.EXE"',
        r"Microsoft\Office\ClickToRun\Configuration": '"ProductReleaseIds"="O365ProPlusRetail"',
        r"Policies\Microsoft\Windows Defender\Windows Defender Exploit Guard\ASR\Rules": (
            '"D4F940AB-401B-4EFC-AADC-AD5F3C50688A"="1"'
        ),
    }

    def edit_registry(entry):
        entries = (entry.format(rf"HKEY_LOCAL_MACHINE\Software\{key}", value) for key, value in keys.items())
        (wine.prefix / "keys.reg").write_text("REGEDIT4\n\n" + "\n\n".join(entries) + "\n")
        assert wine.run("reg", "import", "keys.reg")[0] == 0

    edit_registry("[{}]\n{}")
    status, said = wine.run(*command)
    record.doctor = status, " ".join(said.split())
    edit_registry("[-{}]")


@pytest.fixture(scope="module")
def life(tmp_path_factory):
    require_wine()
    folder, record = tmp_path_factory.mktemp("wine"), SimpleNamespace()
    setup = build_setup(folder)
    with fresh_windows(folder / "windows") as wine:
        home = wine.path(FOLDER)
        (home / "runtime").mkdir(parents=True)
        (home / "runtime" / "mine.txt").write_text("the user's own")
        record.folder_taken = wine.run_unquoted(setup, f"/S /D={FOLDER}"), [path.name for path in home.rglob("*")]
        (home / "runtime" / "mine.txt").rename(home / "mine.txt")
        (home / "runtime").rmdir()

        before = wine.files()
        assert wine.run_unquoted(setup, f"/S /D={FOLDER}") == 0
        (home / "runtime" / "of an earlier version.py").touch()
        record.again = wine.run_unquoted(setup, "/S")
        record.installed = {str(path.relative_to(home)) for path in home.rglob("*")}
        record.licences = (home / "licences" / "README.txt").read_text()
        record.addin_exists = wine.path(ADDIN).exists()
        calls_through_com(wine, setup, record)
        doctor_on_a_managed_laptop(wine, record)
        record.new = wine.run("cmd", "/c", rf"{FOLDER}\xlmort.cmd", "new", "pricing.xlsx")
        record.keys_while_installed = wine.registry_keys("xlmort")

        assert wine.run(rf"{FOLDER}\xlmort-uninstall.exe", "/S")[0] == 0
        for _ in range(600):  # the uninstaller goes on in a copy of itself
            if wine.run("reg", "query", r"HKCU\Software\Microsoft\Windows\CurrentVersion\Uninstall\xlmort")[0]:
                break
            time.sleep(0.2)
        record.keys_left = wine.registry_keys("xlmort")
        record.left, record.lost = wine.files() - before, before - wine.files()
    return record


def test_it_installs_into_a_path_with_spaces_and_greek_letters(life):
    assert life.addin_exists
    assert {"runtime/pythonw.exe", "xlmort.cmd", "mine.txt"} <= life.installed
    assert len([name for name in life.installed if re.fullmatch(r"runtime/xlwings(32|64)-.*\.dll", name)]) == 2


def test_it_refuses_a_folder_that_holds_another_programs_files(life):
    assert life.folder_taken == (4, ["runtime", "mine.txt"])


def test_running_it_again_upgrades_in_place(life):
    assert life.again == 0
    assert "runtime/of an earlier version.py" not in life.installed


def test_nothing_is_changed_while_excel_has_the_server_open(life):
    assert (life.setup_in_use, life.uninstall_in_use, life.lost_in_use) == (3, 3, set())


def test_it_holds_every_licence_and_nothing_from_xlwings_pro(life):
    assert not [name for name in life.installed if re.search("xlwings/pro/|xlwingslib|LICENSE_PRO", name)]
    packages = [name for name in life.installed if re.fullmatch(r"runtime/Lib/site-packages/[^/]+\.dist-info", name)]
    licensed = {name.split("/")[1] for name in life.installed if re.fullmatch("licences/.+/.+", name)}
    assert {"Python", "xlwings", "numpy", "pywin32"} <= licensed
    assert len(licensed) == len(packages) + 1
    assert "GPL" not in life.licences


def test_the_headline_functions_give_pythons_numbers_through_com(life):
    expected = {}
    for label, (name, *arguments) in HEADLINE.items():
        given = [expected[each["reply"]] if isinstance(each, dict) else each for each in arguments]
        expected[label] = getattr(functions, name)(*given)
        assert life.replies[label] == close_to(expected[label]), label


def test_the_textbook_annuity_comes_through_com(life):
    assert life.replies["textbook"] == approx(13.5498, abs=5e-5)


def test_errors_come_through_com_with_their_messages(life):
    replies = life.replies
    assert replies["blank"].startswith(f"{ERROR_MARK}ANNUITY_DUE: interest is blank.")
    assert replies["not available"].startswith(f"{ERROR_MARK}ANNUITY_DUE: age is the error #N/A.")
    assert replies["spill"].startswith(f"{ERROR_MARK}ANNUITY_DUE: interest is the error #SPILL!.")
    (good,), (bad,) = replies["one bad cell"]
    assert good == approx(13.5498, abs=5e-5)
    assert bad.startswith(f"{ERROR_MARK}ANNUITY_DUE: ")
    (error,), (message,) = replies["refused table"]
    assert error == ERROR_MARK + message
    assert message.startswith('LC_FIT: method is "μέθοδος"')


def test_every_function_runs_on_the_locked_wheels(life):
    refused = {name: life.replies[f"example of {name}"] for name in functions.REGISTRY}
    assert {name: reply for name, reply in refused.items() if ERROR_MARK in str(reply)} == {}


def test_doctor_reads_the_real_registry_and_makes_a_real_call(life):
    status, said = life.doctor
    assert status == 1
    assert said.count("FAULT") == 1
    assert (
        rf"creating child processes\" is on. Cure: Ask IT to exclude {FOLDER}\runtime\pythonw.exe".replace('\\"', '"')
        in said
    )
    assert f"{ADDIN} is up to date" in said
    assert f"xlmort {xlmort.__version__} starts in" in said
    assert re.search(r"takes [\d.]+ ms", said)


def test_the_command_line_writes_a_workbook(life):
    status, said = life.new
    assert (status, said.splitlines()[0]) == (0, "Wrote pricing.xlsx for Excel")


def test_uninstalling_leaves_nothing_and_takes_nothing_else(life):
    assert len(life.keys_while_installed) == 1
    # A program cannot delete itself, so NSIS uninstalls from a copy in TEMP, which Windows clears.
    left = {name for name in life.left if not re.search(r"/Temp/~nsu\w*\.tmp(/Un\w*\.exe)?$", name)}
    assert (left, life.lost, life.keys_left) == (set(), set(), [])
