"""What can stop the add-in from outside: the edition of Office, its Trust Center, Defender, and where Python is."""

import re
import sys
from collections.abc import Iterator
from pathlib import Path

from xlmort.hosts.excel.runtime import Runtime
from xlmort.hosts.excel.setup.windows import Windows, is_inside
from xlmort.hosts.findings import SetupFinding, fault, note, ok

_TRUST_CENTER = "File > Options > Trust Center > Trust Center Settings"
_LOCATIONS = r"Excel\Security\Trusted Locations"
_SIGNED_ONLY, _ASKS_FIRST, _RUNS_ALL = 3, 2, 1  # values of VBAWarnings; 4 runs none
_CHILD_PROCESSES = "d4f940ab-401b-4efc-aadc-ad5f3c50688a"
_WIN32_CALLS = "92e97fa1-2edf-4476-bdd6-9dd0b4dddc7b"
_BLOCK, _WARN = "1", "6"


def edition(windows: Windows) -> Iterator[SetupFinding]:
    products = str(windows.click_to_run.get("productreleaseids", ""))
    suites = [name for name in products.split(",") if name and not re.match("Visio|Project|Access|OneNote|Lang", name)]
    if windows.has_store_excel:
        cure = "Uninstall it, and install Office from your Microsoft 365 account. The licence is the same."
        yield fault("Excel is the Microsoft Store edition, which cannot reach a COM server such as xlmort's.", cure)
    elif not windows.has_excel:
        yield fault("Excel was not found.", "Install Excel 2021, Excel 2024 or Microsoft 365.")
    elif not any(re.search("365|20[2-9][0-9]", name) for name in suites):
        cure = "Use Excel 2021, Excel 2024 or Microsoft 365. (Ignore this if =SEQUENCE(3) fills three cells.)"
        yield note("Excel seems to be 2019 or older, whose formulas cannot spill.", cure)
    else:
        yield ok(f"Excel is {windows.excel_program} ({', '.join(suites)}).")


def _is_trusted(windows: Windows, folder: Path) -> bool:
    if windows.office_setting(_LOCATIONS, "alllocationsdisabled"):
        return False
    office = r"Microsoft\Office\16.0"
    lists = [rf"HKCU\Software\Policies\{office}\{_LOCATIONS}"]
    lists.append(rf"HKCU\Software\Policies\{office}\Common\Security\Trusted Locations\All Applications")
    if windows.office_setting(r"Common\Security\Trusted Locations", "allow user locations", 1):
        lists.append(rf"HKCU\Software\{office}\{_LOCATIONS}")
        if not windows.key(lists[-1]).children:  # Excel has not run yet. It will write its defaults, with XLSTART.
            return True
    for location in (windows.key(rf"{path}\{name}").values for path in lists for name in windows.key(path).children):
        trusted = windows.expanded(location.get("path", ""))
        if is_inside(folder, trusted) and (location.get("allowsubfolders") or is_inside(trusted, folder)):
            return True
    return False


def _trust_center(windows: Windows, signed: bool) -> Iterator[SetupFinding]:
    setting, folder = windows.office_setting, windows.addin.parent
    if setting("Common", "vbaoff"):
        yield fault("VBA is switched off for Office.", "Ask IT to lift the policy Disable VBA for Office applications.")
    if setting(r"Excel\Security", "disablealladdins"):
        yield fault("Excel disables all add-ins.", f"Clear that box under {_TRUST_CENTER} > Add-ins, or ask IT to.")
    trusted, macros = _is_trusted(windows, folder), setting(r"Excel\Security", "vbawarnings", _ASKS_FIRST)
    sign = "Ask IT to sign the add-in: see Code signing in the manual's page on installing."
    trust = f"Add {folder} under {_TRUST_CENTER} > Trusted Locations, or ask IT to."
    if not signed and setting(r"Common\Security", "requirealwaysonmacrosig"):
        yield fault("A policy lets Excel load only signed add-ins at start, and xlmort's is not signed.", sign)
    elif not signed and setting(r"Excel\Security", "requireaddinsig"):
        text = "Excel requires add-ins to be signed, and xlmort's is not."
        yield note(text, f"If there is no xlmort tab: {sign}") if trusted else fault(text, sign)
    if not trusted and macros == _ASKS_FIRST and not signed:
        yield note("XLSTART is not a trusted location, so Excel will ask about macros at each start.", trust)
    elif not trusted and macros not in (_RUNS_ALL, _ASKS_FIRST) and not (signed and macros == _SIGNED_ONLY):
        yield fault("XLSTART is not a trusted location, and Excel runs no macros from elsewhere.", trust)
    disabled = windows.key(r"HKCU\Software\Microsoft\Office\16.0\Excel\Resiliency\DisabledItems").values.values()
    if any(isinstance(item, bytes) and windows.addin.name.encode("utf-16-le") in item.lower() for item in disabled):
        cure = "Enable it under File > Options > Add-ins > Manage: Disabled Items, and restart Excel."
        yield fault("Excel has disabled the add-in after a crash.", cure)


def trust_center(windows: Windows, signed: bool) -> list[SetupFinding]:
    return list(_trust_center(windows, signed)) or [ok("Excel's Trust Center lets the add-in load.")]


def _defender_rules(windows: Windows) -> tuple[dict[str, str], list[str]]:
    """The attack surface reduction rules and their exclusions, as set locally, by Intune or by Group Policy."""
    guard = r"Microsoft\Windows Defender\Windows Defender Exploit Guard\ASR"
    local, policy = rf"HKLM\Software\{guard}", rf"HKLM\Software\Policies\{guard}"
    intune = windows.key(r"HKLM\Software\Policies\Microsoft\Windows Defender\Policy Manager").values
    rules = {
        **windows.key(rf"{local}\Rules").values,
        **dict(re.findall(r"([0-9a-f-]{36})=(\d)", str(intune.get("asrrules", "")).lower())),
        **windows.key(rf"{policy}\Rules").values,
    }
    exclusions = [name for root in (local, policy) for name in windows.key(rf"{root}\ASROnlyExclusions").values]
    exclusions += str(intune.get("asronlyexclusions", "")).split("|")
    return {rule: str(action) for rule, action in rules.items()}, exclusions


def _is_excluded(path: str, exclusion: str) -> bool:
    """In an exclusion `*` stands for any part of one name."""
    pattern = re.escape(exclusion.replace("/", "\\").rstrip("\\")).replace(r"\*", r"[^\\]*")
    return bool(pattern and re.match(pattern + r"(\\|$)", path.replace("/", "\\"), re.IGNORECASE))


def defender(windows: Windows, runtime: Runtime) -> list[SetupFinding]:
    rules, exclusions = _defender_rules(windows)
    found = []
    for rule, name, path in (
        (_CHILD_PROCESSES, "Block all Office applications from creating child processes", runtime.python),
        (_WIN32_CALLS, "Block Win32 API calls from Office macros", str(windows.addin)),
    ):
        if rules.get(rule) in (_BLOCK, _WARN) and not any(_is_excluded(path, each) for each in exclusions):
            cure = f"Ask IT to exclude {path} from it. (An exclusion for that rule alone cannot be seen from here.)"
            found.append((fault if rules[rule] == _BLOCK else note)(f'Defender\'s rule "{name}" is on.', cure))
    return found or [ok("No Defender rule that can be read here stops Excel from starting Python.")]


def store_python(runtime: Runtime) -> SetupFinding | None:
    """Windows keeps what the Store's Python writes under AppData in a private copy, which Excel never sees."""
    if any("\\windowsapps\\" in path.lower() for path in (runtime.python, sys.base_prefix)):
        cure = "Use xlmort's setup program, or a Python from python.org."
        return fault("Python is the Microsoft Store edition, whose files Excel cannot see.", cure)
    return None


def python_location(windows: Windows, runtime: Runtime) -> SetupFinding:
    synchronised = [folder for name, folder in windows.environment.items() if name.startswith("ONEDRIVE")]
    cure = "Install xlmort in a local folder, as its setup program does. Workbooks may be kept anywhere."
    if any(is_inside(runtime.python, folder) for folder in synchronised):
        return note("Python is in OneDrive, which may lock its files or leave them in the cloud.", cure)
    if runtime.python.startswith("\\\\"):
        return note("Python is on a network share, from which it starts slowly or not at all.", cure)
    return store_python(runtime) or ok("Python is on a local disk. Spaces and other scripts in its path do no harm.")
