"""The add-in's VBA modules: those in vba/, and those generated from the registry. All are ASCII."""

import json
import re
import textwrap
from collections.abc import Iterable, Sequence
from dataclasses import asdict
from importlib import resources
from urllib.parse import quote, unquote

from xlmort.functions import REGISTRY, WorksheetFunction
from xlmort.functions.machinery.parameters import Parameter
from xlmort.functions.machinery.registry import MAX_RANGE_CELLS
from xlmort.hosts.excel.com_values import ERROR_MARK
from xlmort.hosts.excel.runtime import UDF_MODULE, Runtime, dll_name

LONGEST_HELP = 255
LONGEST_NAMES = 253  # of all the arguments of a function, with commas between them, in the Function Arguments dialog
_OWN_METHODS = {"XLMORT_ERROR": "Explain", "XLMORT_WARNINGS": "Warnings"}
SETTINGS_MODULE = "XlmortSettings.bas"
_LINE = 800  # VBA allows 1,023 characters in a line, and 24 continuations in a statement
_RECORD = "'runtime:"

# The reserved identifiers of MS-VBAL 3.3.5.2, and the names that a wrapper's body uses.
_RESERVED = """
    abs addressof and any array as attribute boolean byref byte byval call case cbool cbyte ccur cdate cdbl cdec cdecl
    cint circle clng clnglng clngptr close const csng cstr currency cvar cverr date debug decimal declare defbool
    defbyte defcur defdate defdbl defdec defint deflng deflnglng deflngptr defobj defsng defstr defvar dim do doevents
    double each else elseif empty end endif enum eqv erase event exit false fix for friend function get global gosub
    goto if imp implements in input inputb int integer is lbound len lenb let like lineinput local lock long longlong
    longptr loop lset me mod new next not nothing null on open option optional or paramarray preserve print private
    pset public put raiseevent redim rem resume return rset scale seek select set sgn shared single spc static stop
    string sub tab then to true type typeof ubound unlock until variant wend while with withevents write xlmorthost xor
"""


def vba_modules(runtime: Runtime) -> dict[str, str]:
    """By file name: .bas for a standard module, .cls for a class."""
    functions = [REGISTRY[name] for name in sorted(REGISTRY)]
    files = sorted(resources.files(__package__).joinpath("vba").iterdir(), key=lambda file: file.name)
    modules = {file.name: file.read_text("ascii") for file in files if file.name.endswith((".bas", ".cls"))}
    for bits in (32, 64):
        modules["XlmortServer.cls"] = modules["XlmortServer.cls"].replace(f"%DLL{bits}%", dll_name(bits))
    modules["XlmortServer.cls"] += _folders(runtime)
    return {
        **modules,
        SETTINGS_MODULE: _settings(runtime),
        "XlmortFunctions.bas": "Option Explicit\n" + "".join(map(wrapper, functions)),
        "XlmortHelp.cls": _help(functions),
    }


def vba_text(text: str) -> str:
    """An expression for any text. What is not printable ASCII is spelt out, so no code page can change it."""
    pieces = []
    for run in re.findall(r"[ -~]{1,300}|.", text, flags=re.DOTALL):
        if run.isascii() and run.isprintable():
            pieces.append('"' + run.replace('"', '""') + '"')
        else:
            units = run.encode("utf-16-le", "surrogatepass")
            pieces += [f"ChrW({int.from_bytes(units[i : i + 2], 'little')})" for i in range(0, len(units), 2)]
    return _joined(pieces, " & ") or '""'


def _joined(pieces: Iterable[str], separator: str) -> str:
    lines: list[str] = []
    for piece in pieces:
        if lines and len(lines[-1]) + len(piece) < _LINE:
            lines[-1] += separator + piece
        else:
            lines.append(piece)
    return f"{separator}_\n        ".join(lines)


def argument_name(name: str) -> str:
    """As Insert Function shows it. VBA ignores case, so the name of a function is taken too."""
    return f"{name}_" if name.lower() in _RESERVED.split() or name.upper() in REGISTRY else name


def argument_names(function: WorksheetFunction) -> list[str]:
    """If they are too long together, the last of the numbered ones are cut to a letter and the number, as in `d_20`."""
    names = [argument_name(parameter.name) for parameter in function.parameters]
    for place in reversed(range(len(names))):
        if len(",".join(names)) > LONGEST_NAMES:
            names[place] = re.sub(r"(?<=^[a-z])[a-z_]*(?=\d+$)", "_", names[place])
    return names


def wrapper(function: WorksheetFunction) -> str:
    """Every argument is optional to VBA, so that a missing one is refused with a message."""
    names = argument_names(function)
    declared = _joined((f"Optional {name} As Variant" for name in names), ", ")
    if function.name in _OWN_METHODS:
        call = f"{_OWN_METHODS[function.name]}({names[0]})"
    else:
        call = f'Calculate("{function.name}", {function.slow}, Array({_joined(names, ", ")}))'
    head = f"Public Function {function.name}({declared}) As Variant"
    return f"\n{head}\n    {function.name} = XlmortHost.{call}\nEnd Function\n"


def _short(text: str) -> str:
    return textwrap.shorten(text, LONGEST_HELP, placeholder="... See XLMORT_HELP.")


def _argument_help(parameter: Parameter) -> str:
    return _short(parameter.help if parameter.required else f"Optional. {parameter.help}")


def _help(functions: Sequence[WorksheetFunction]) -> str:
    """A procedure for each function, as VBA limits the size of one. A failure costs only that function's help."""
    lines = ["Option Explicit", "", "Public Sub Register()", "    On Error Resume Next"]
    lines += [*(f"    Describe_{function.name}" for function in functions), "End Sub"]
    for function in functions:
        helps = [_argument_help(parameter) for parameter in function.parameters]
        lines += ["", f"Private Sub Describe_{function.name}()"]
        if helps:
            lines.append(f"    Dim helps(1 To {len(helps)}) As String")
            lines += [f"    helps({n}) = {vba_text(text)}" for n, text in enumerate(helps, 1)]
        lines += [
            f"""    Application.MacroOptions Macro:="'" & ThisWorkbook.Name & "'!{function.name}", _""",
            f"        Description:={vba_text(_short(function.summary))}, _",
            f"        Category:={vba_text(f'xlmort {function.category}')}"
            + (", ArgumentDescriptions:=helps" if helps else ""),
            "End Sub",
        ]
    return "\n".join(lines) + "\n"


def _settings(runtime: Runtime) -> str:
    record = quote(json.dumps(asdict(runtime), ensure_ascii=False), errors="surrogatepass")
    lines = [_RECORD + record[start : start + _LINE] for start in range(0, len(record), _LINE)]
    lines += ["Option Explicit", "Option Private Module", ""]
    for name, text in (("ERROR_MARK", ERROR_MARK), ("UDF_MODULE", UDF_MODULE), ("SERVER_COMMAND", runtime.command)):
        lines.append(f"Public Const {name} As String = {vba_text(text)}")
    lines.append(f"Public Const MAX_RANGE_CELLS As Long = {MAX_RANGE_CELLS}")
    return "\n".join(lines) + "\n"


def _folders(runtime: Runtime) -> str:
    """These end the server's class, where no formula can read the user's paths."""
    folders = (("PythonFolder", runtime.folder), ("DllFolder", runtime.dll_folder))
    return "".join(
        f"\nPrivate Function {name}() As String\n    {name} = {vba_text(folder)}\nEnd Function\n"
        for name, folder in folders
    )


def recorded_runtime(settings: str) -> Runtime:
    """The runtime for which a settings module was written."""
    record = "".join(line.removeprefix(_RECORD) for line in settings.splitlines() if line.startswith(_RECORD))
    return Runtime(**json.loads(unquote(record, errors="surrogatepass")))
