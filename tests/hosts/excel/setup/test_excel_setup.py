"""The add-in's file and doctor's checks, on a pretended Windows. tests/installer repeats some on Wine's."""

import shutil
from dataclasses import replace
from pathlib import Path

import pytest

from xlmort import __version__
from xlmort.hosts.excel.addin import runtime_of
from xlmort.hosts.excel.runtime import SERVER_MODULE, Runtime, dll_name
from xlmort.hosts.excel.setup import diagnosis, obstacles, placement
from xlmort.hosts.excel.setup.windows import RegistryKey, Windows
from xlmort.hosts.findings import Verdict
from xlmort.xlsx.zip_parts import read_parts, write_parts

PROGRAM = r"HKLM\Software\Microsoft\Windows\CurrentVersion\App Paths\excel.exe"
PRODUCTS = r"HKLM\Software\Microsoft\Office\ClickToRun\Configuration"
USER, POLICY = r"HKCU\Software\Microsoft\Office\16.0", r"HKCU\Software\Policies\Microsoft\Office\16.0"
LOCATIONS = r"Excel\Security\Trusted Locations"
DEFENDER = r"HKLM\Software\Policies\Microsoft\Windows Defender"
RULES = rf"{DEFENDER}\Windows Defender Exploit Guard\ASR"
CHILDREN, WIN32 = "d4f940ab-401b-4efc-aadc-ad5f3c50688a", "92e97fa1-2edf-4476-bdd6-9dd0b4dddc7b"
XLSTART = {"path": "%APPDATA%\\Microsoft\\Excel\\XLSTART\\"}
ORDINARY = {
    PROGRAM: {"": r"C:\Program Files\Microsoft Office\Root\Office16\EXCEL.EXE"},
    PRODUCTS: {"productreleaseids": "O365ProPlusRetail,VisioPro2019Retail"},
    rf"{USER}\{LOCATIONS}\Location1": XLSTART,
}
NO_LOCATIONS = {rf"{POLICY}\{LOCATIONS}": {"alllocationsdisabled": 1}}
SIGNED_ONLY = {rf"{POLICY}\Excel\Security": {"vbawarnings": 3}, rf"{USER}\Excel\Security": {"vbawarnings": 1}}
POLICY_LOCATIONS_ONLY = {rf"{POLICY}\Common\Security\Trusted Locations": {"allow user locations": 0}}


def windows_in(home, keys=ORDINARY, **environment):
    def key(path):
        below = [name.removeprefix(f"{path}\\").split("\\")[0] for name in keys if name.startswith(f"{path}\\")]
        return RegistryKey(keys.get(path, {}), tuple(below))

    folders = {"APPDATA": home / "Roaming", "LOCALAPPDATA": home / "Local", "USERPROFILE": home, **environment}
    return Windows(key, {name: str(folder) for name, folder in folders.items()})


@pytest.fixture(scope="module")
def runtime(tmp_path_factory):
    folder = tmp_path_factory.mktemp("Νίκος")
    for name in ("pythonw.exe", dll_name(32), dll_name(64)):
        (folder / name).touch()
    return Runtime(str(folder / "pythonw.exe"), str(folder))


@pytest.fixture(scope="module")
def installed(tmp_path_factory, runtime):
    home = tmp_path_factory.mktemp("home")
    assert verdicts(placement.install(windows_in(home), runtime)) == [Verdict.OK]
    return home


@pytest.fixture
def windows(tmp_path, installed):
    shutil.copytree(installed, tmp_path, dirs_exist_ok=True)
    return windows_in(tmp_path)


def verdicts(findings):
    return [finding.verdict for finding in findings]


def answering(server=(True, __version__), client=(True, f"{__version__} 4.0")):
    return lambda _, arguments: server if arguments[0] == SERVER_MODULE else client


def troubles(findings):
    return [f"{each.verdict} {each.text} {each.cure}" for each in findings if each.cure]


def only_trouble(windows, runtime, **answers):
    (found,) = troubles(diagnosis.diagnose(windows, runtime, answering(**answers)))
    return found


def rewrite(addin, **parts):
    addin.write_bytes(write_parts({**read_parts(addin.read_bytes()), **parts}))


def test_install_writes_one_file_and_is_safe_to_repeat(tmp_path, windows, runtime):
    written = windows.addin.stat().st_mtime_ns
    assert verdicts(placement.install(windows, runtime)) == [Verdict.OK]
    assert [path for path in tmp_path.rglob("*") if path.is_file()] == [
        tmp_path / "Roaming/Microsoft/Excel/XLSTART/xlmort.xlam"
    ]
    assert (runtime_of(windows.addin.read_bytes()), windows.addin.stat().st_mtime_ns) == (runtime, written)


def test_an_add_in_of_another_version_is_found_and_upgraded(windows, runtime):
    rewrite(windows.addin, **{"docProps/core.xml": b"older"})
    assert only_trouble(windows, runtime).startswith("FAULT The add-in was made by another version")
    assert verdicts(placement.install(windows, runtime)) == [Verdict.OK]
    assert troubles(diagnosis.diagnose(windows, runtime, answering())) == []


def test_a_signed_add_in_of_this_version_is_kept(windows, runtime):
    rewrite(windows.addin, **{"xl/vbaProjectSignature.bin": b"signature"})
    list(placement.install(windows, runtime))
    assert placement.is_signed(windows.addin)


def test_while_excel_holds_the_add_in_it_is_left_whole(tmp_path, windows, runtime, monkeypatch):
    def locked(*_):
        raise PermissionError(13, "Access is denied")

    windows.addin.write_bytes(b"earlier")
    monkeypatch.setattr(Path, "replace", locked)
    (found,) = troubles(placement.install(windows, runtime))
    assert found.endswith("could not be written: Access is denied. Close every Excel window, then try again.")
    assert [path.read_bytes() for path in tmp_path.rglob("*") if path.is_file()] == [b"earlier"]


def test_uninstall_takes_only_its_own_file_and_is_safe_to_repeat(windows, runtime):
    windows.addin.with_name("xlwings.xlam").touch()
    assert verdicts(placement.uninstall(windows, replace(runtime, python=r"C:\other\pythonw.exe"))) == [Verdict.NOTE]
    assert verdicts([*placement.uninstall(windows), *placement.uninstall(windows)]) == [Verdict.OK] * 2
    assert [path.name for path in windows.addin.parent.iterdir()] == ["xlwings.xlam"]


def test_the_stores_python_is_refused(tmp_path):
    store = Runtime(r"C:\Users\N\AppData\Local\Microsoft\WindowsApps\Python\pythonw.exe", "")
    assert verdicts(placement.install(windows_in(tmp_path), store)) == [Verdict.FAULT]
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ({PROGRAM: {}}, "FAULT Excel was not found"),
        ({PROGRAM: {"": r"C:\Program Files\WindowsApps\Office\EXCEL.exe"}}, "FAULT Excel is the Microsoft Store"),
        ({PRODUCTS: {"productreleaseids": "ProPlus2019Volume,VisioPro2021Volume"}}, "note Excel seems to be 2019"),
        ({PRODUCTS: {"productreleaseids": "Excel2024Retail"}}, None),
        ({rf"{POLICY}\Common": {"vbaoff": 1}}, "FAULT VBA is switched off"),
        ({rf"{USER}\Excel\Security": {"disablealladdins": 1}}, "FAULT Excel disables all add-ins"),
        ({rf"{POLICY}\Excel\Security": {"requireaddinsig": 1}}, "note Excel requires add-ins to be signed"),
        ({rf"{POLICY}\Common\Security": {"requirealwaysonmacrosig": 1}}, "FAULT A policy lets Excel load only signed"),
        (SIGNED_ONLY, None),
        (NO_LOCATIONS, "note XLSTART is not a trusted location"),
        ({rf"{USER}\{LOCATIONS}\Location1": {"path": "%APPDATA%"}}, "note XLSTART is not a trusted location"),
        ({rf"{USER}\{LOCATIONS}\Location1": {"path": "%APPDATA%", "allowsubfolders": 1}}, None),
        (NO_LOCATIONS | SIGNED_ONLY, "FAULT XLSTART is not a trusted location"),
        (POLICY_LOCATIONS_ONLY | SIGNED_ONLY, "FAULT XLSTART is not a trusted location"),
        (POLICY_LOCATIONS_ONLY | SIGNED_ONLY | {rf"{POLICY}\{LOCATIONS}\Location6": XLSTART}, None),
        (
            {rf"{USER}\Excel\Resiliency\DisabledItems": {"1a2b": b"\1\0\0\0" + r"C:\XLMORT.xlam".encode("utf-16-le")}},
            "FAULT Excel has disabled the add-in",
        ),
        ({rf"{RULES}\Rules": {CHILDREN: "1"}}, "FAULT Defender's rule \"Block all Office applications from creating"),
        ({rf"{RULES}\Rules": {CHILDREN: "2"}}, None),
        ({rf"{RULES}\Rules": {WIN32: "6"}}, "note Defender's rule \"Block Win32 API calls"),
        ({rf"{DEFENDER}\Policy Manager": {"asrrules": f"{WIN32}=0|{CHILDREN.upper()}=1"}}, "FAULT Defender's rule"),
        ({rf"{RULES}\Rules": {CHILDREN: 1}, rf"{RULES}\ASROnlyExclusions": {r"c:\users\*\xlmort": "0"}}, None),
        ({rf"{RULES}\Rules": {CHILDREN: 1}, rf"{RULES}\ASROnlyExclusions": {r"c:\users\*\xlm": "0"}}, "FAULT Defender"),
    ],
)
def test_each_setting_of_a_managed_laptop_is_judged(tmp_path, keys, expected):
    windows, runtime = windows_in(tmp_path, ORDINARY | keys), Runtime(r"C:\Users\Νίκος\xlmort\runtime\pythonw.exe", "")
    findings = [
        *obstacles.edition(windows),
        *obstacles.trust_center(windows, False),
        *obstacles.defender(windows, runtime),
    ]
    assert [each[: len(expected or "")] for each in troubles(findings)] == ([expected] if expected else [])


def test_signing_satisfies_a_policy_that_runs_only_signed_macros(tmp_path):
    assert troubles(obstacles.trust_center(windows_in(tmp_path, ORDINARY | NO_LOCATIONS | SIGNED_ONLY), True)) == []


def test_a_missing_damaged_blocked_or_doubled_add_in_is_found(tmp_path, windows, runtime):
    doubled = windows_in(tmp_path, ORDINARY | {rf"{USER}\Excel\Options": {"open1": r'/R "D:\Old\xlmort.xlam"'}})
    assert only_trouble(doubled, runtime).startswith(r"FAULT Excel also loads D:\Old\xlmort.xlam")
    mark = Path(f"{windows.addin}:Zone.Identifier")
    mark.touch()
    assert "marked as downloaded" in only_trouble(windows, runtime)
    mark.unlink()
    windows.addin.write_bytes(b"not a workbook")
    assert "is damaged" in only_trouble(windows, runtime)
    windows.addin.unlink()
    assert "antivirus" in only_trouble(windows, runtime)


def test_a_wrong_or_missing_interpreter_or_dll_is_found(tmp_path, windows, runtime):
    other = Runtime(str(tmp_path / "pythonw.exe"), str(tmp_path))
    assert only_trouble(windows, other).startswith(f"note The add-in calculates with another Python, {runtime.python}")
    list(placement.install(windows, other))
    assert "has been moved or deleted" in only_trouble(windows, other)
    for name in ("pythonw.exe", dll_name(64)):
        (tmp_path / name).touch()
    assert only_trouble(windows, other).startswith(f"FAULT {tmp_path / dll_name(32)} is missing.")


def test_another_version_of_xlwings_is_found(windows, runtime, monkeypatch):
    monkeypatch.setattr(diagnosis.metadata, "requires", lambda _: ["xlwings==0.1.2"])
    assert 'but this xlmort needs 0.1.2. Run "pip install xlwings==0.1.2"' in only_trouble(windows, runtime)


def test_python_in_onedrive_is_noted(tmp_path, windows, runtime):
    assert "OneDrive" in only_trouble(windows_in(tmp_path, ONEDRIVECOMMERCIAL=runtime.dll_folder), runtime)


@pytest.mark.parametrize(
    ("answers", "expected"),
    [
        ({"server": (False, "ImportError: DLL load failed while importing win32api")}, "FAULT pywin32 is broken"),
        ({"server": (False, "[WinError 1260] This program is blocked by group policy")}, "FAULT xlmort does not start"),
        ({"client": (False, "OSError: Could not activate Python COM server")}, "FAULT Python could not be called"),
        ({"client": (True, f"{__version__} 240.0")}, "note Calls are slow: each takes 240 ms"),
    ],
)
def test_a_server_that_fails_or_dawdles_is_explained(windows, runtime, answers, expected):
    assert only_trouble(windows, runtime, **answers).startswith(expected)
