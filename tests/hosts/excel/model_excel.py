"""The built add-in's VBA, run by pyOpenVBA's interpreter in its model of Excel, and calling xlwings' real CallUDF.

Only Windows itself is made up: the DLL's entry point, six API calls, and the dialogs.
"""

import inspect
import re
from contextlib import ExitStack, contextmanager
from functools import cache, partial
from pathlib import Path
from unittest.mock import patch

from pyopenvba.apps.excel import Application, ExcelApplication, Workbook
from pyopenvba.apps.excel._engine_book import ERROR_NUMBERS, scalar
from pyopenvba.apps.excel._model import Workbooks
from pyopenvba.cfb import CFB
from pyopenvba.formula._calc import nodes, registry, values
from pyopenvba.formula._calc.cells import CellError
from pyopenvba.interpreter import _runtime
from pyopenvba.interpreter._objects import MemberSpec, VBAObject, member, method
from pyopenvba.interpreter._values import EMPTY, MISSING, NOTHING, VBAArray, VBAErrorValue, VBAInt, error
from pyopenvba.vba import VBAModuleKind, parse_vba_project

from tests.hosts.excel.com_objects import to_python, to_vba
from xlmort.functions import REGISTRY
from xlmort.hosts.excel.addin import build_addin
from xlmort.hosts.excel.com_values import from_com
from xlmort.hosts.excel.runtime import Runtime
from xlmort.xlsx.addresses import Area
from xlmort.xlsx.zip_parts import read_parts

RUNTIME = Runtime(r"C:\Users\Ελένη Π\xlmort\python\pythonw.exe", r"C:\Users\Ελένη Π\xlmort\dll")
ADDIN_FOLDER = r"C:\Users\Ελένη Π\AppData\Roaming\Microsoft\Excel\XLSTART"
RPC_SERVER_UNAVAILABLE = -2147023174

_WINDOWS = """
Public Win As Object
Public Sub Attach(system): Set Win = system: End Sub
Public Function StrPtr(text)
    If text = "" Then StrPtr = Win.EmptyText() Else StrPtr = text
End Function
Public Function LoadLibraryW(path): LoadLibraryW = Win.Load(path): End Function
Public Function GetCurrentDirectoryW(room, buffer): GetCurrentDirectoryW = Win.RememberFolder(): End Function
Public Function SetCurrentDirectoryW(folder): SetCurrentDirectoryW = Win.ChangeFolder(folder): End Function
Public Function FindWindowExA(parent, after, kind, title): FindWindowExA = Win.Find(parent, after, kind): End Function
Public Function GetWindowThreadProcessId(window, process): process = Win.ProcessOf(window): End Function
Public Function GetCurrentProcessId(): GetCurrentProcessId = 1: End Function
Public Function XLPyDLLActivateAuto(result, commandLine, mode)
    XLPyDLLActivateAuto = Win.Activate(commandLine, mode)
    If XLPyDLLActivateAuto = 0 Then Set result = Win Else result = "Python process exited."
End Function
Public Function MsgBox(prompt, Optional buttons = 0, Optional title): MsgBox = Win.Tell(prompt, buttons): End Function
Public Function InputBox(prompt, title, suggestion): InputBox = Win.Prompt(prompt, suggestion): End Function
"""
_parse_once = cache(_runtime.parse_module)


@cache
def addin():
    return build_addin(RUNTIME)


@cache
def modules():
    return parse_vba_project(CFB.from_bytes(read_parts(addin())["xl/vbaProject.bin"])).modules


class Control(VBAObject):
    vba_type_name = "IRibbonControl"

    def __init__(self, id="", enabled=True):
        self.id, self.enabled = id, enabled

    @member
    def Id(self):
        return self.id

    @member
    def Enabled(self):
        return self.enabled

    @member
    def Controls(self, Index=MISSING):
        return self


class Windows(VBAObject):
    """The system, the user at its dialogs, and the COM object of the Python process."""

    def __init__(self, server, log):
        self.server, self.log = server, log
        self.folder = self.remembered = r"C:\Downloads"
        self.libraries, self.starts, self.calls, self.dialogs, self.answers = [], [], [], [], []
        self.can_start, self.alive, self.deaths_to_come = True, False, 0
        self.editing, self.keeps_calls = False, True
        self.open_dialogs = []  # the process of each (ours is 1), and the classes of it and its controls

    @method
    def Load(self, path):
        self.libraries.append(path)
        return VBAInt(1, "Long")

    @method
    def RememberFolder(self):
        self.remembered = self.folder
        return VBAInt(1, "Long")

    @method
    def ChangeFolder(self, folder):
        self.folder = self.remembered if folder.startswith("\0") else folder
        return VBAInt(1, "Long")

    @method
    def Find(self, parent, after, kind):
        """A dialog's handle is its place in `open_dialogs`, from 1."""
        handles = [parent] if parent else range(after + 1, len(self.open_dialogs) + 1)
        return VBAInt(next((n for n in handles if kind in self.open_dialogs[n - 1][1]), 0), "Long")

    @method
    def ProcessOf(self, handle):
        return VBAInt(self.open_dialogs[handle - 1][0], "Long")

    @method
    def Activate(self, command, mode):
        if mode == 1:
            self.starts.append((self.folder, command))
        self.alive = mode == 1 and self.can_start
        return VBAInt(0 if self.alive or mode == -1 else -2147467259, "Long")

    @method
    def CallUDF(self, *arguments):
        if self.deaths_to_come:
            self.deaths_to_come, self.alive = self.deaths_to_come - 1, False
        if not self.alive:
            raise error(RPC_SERVER_UNAVAILABLE, "The RPC server is unavailable.")
        sent = [to_python(argument, self.log) for argument in arguments]
        self.calls += [sent] * self.keeps_calls
        return to_vba(self.server.CallUDF(*sent))

    @method
    def Tell(self, prompt, buttons):
        if buttons & 3 == 3:
            return VBAInt({"yes": 6, "no": 7, False: 2}[self.answer(prompt, "yes")], "Long")
        self.dialogs.append(prompt)
        return VBAInt(1, "Long")

    @method
    def Prompt(self, prompt, suggestion):
        self.typed = self.answer(prompt, suggestion)
        return self.typed or ""

    @method
    def EmptyText(self):
        """Its address, which is 0 if InputBox was cancelled."""
        return VBAInt(int(self.typed is not False), "Long")

    def answer(self, prompt, suggestion):
        """The next of `answers`, where ... accepts the suggestion. With none left the user cancels."""
        self.dialogs.append(prompt)
        answer = self.answers.pop(0) if self.answers else False
        return suggestion if answer is ... else answer


class ModelExcel:
    def __init__(self, server):
        self.model = ExcelApplication()
        self.application = self.model.application
        self.log, self.help, self.links, self.opened, self.callers = [], {}, [], [], []
        self.windows, self.separators, self.copy = Windows(server, self.log), ".,,", b""
        self.date_1904, self.cancel_key = False, None
        self.addin = self.application._this_workbook = self.model.add_workbook()
        self.addin.name, self.addin.path = "xlmort.xlam", ADDIN_FOLDER
        self.is_addin, self.book = True, self.model.add_workbook()
        self.model.add_module(_WINDOWS, name="Windows")
        for module in modules():
            kind = "standard" if module.kind is VBAModuleKind.standard else "class"
            source = re.sub(r"(?m)^Private Declare .*$|WithEvents |(?<=As Long)Ptr", "", module.source)
            self.model.add_module(source, name=module.name, kind="document" if module.name == "ThisWorkbook" else kind)
        self.model.run("Attach", self.windows)

    def _raise_event(self, name, *arguments):
        module = self.model.interpreter.module("ThisWorkbook")
        self.model.interpreter.call(module.procedure(name), module, list(arguments), {}, me=module.document)

    def open_addin(self):
        self._raise_event("Workbook_Open")

    def close_addin(self):
        self._raise_event("Workbook_BeforeClose", False)

    def unload_addin(self):
        """VBA releases its objects, which the model never does by itself."""
        self.model.add_module("Function TheServer(): Set TheServer = XlmortHost.Server: End Function", name="Unloading")
        module, server = self.model.interpreter.module("XlmortServer"), self.model.interpreter.run("TheServer", [])
        self.model.interpreter.call(module.procedure("Class_Terminate"), module, [], {}, me=server)

    def range(self, address):
        sheet, _, cells = address.rpartition("!")
        return (self.book.sheet_named(sheet.strip("'")) if sheet else self.book.active_sheet).vba_get("Range", [cells])

    def put(self, address, content):
        """A formula, a value, or rows from that cell on."""
        if isinstance(content, list):
            rows = [[f"'{c}" if isinstance(c, str) and c else None if c == "" else c for c in row] for row in content]
            self.range(address).vba_get("Resize", [len(rows), len(rows[0])]).vba_set("Value", to_vba(rows))
        else:
            self.range(address).vba_set("Formula2" if str(content).startswith("=") else "Value", to_vba(content))

    def rows(self, address):
        """The cells of a range, or of a spill such as A1#."""
        cells = self.range(address.rstrip("#"))
        cells.vba_get("Value2")
        return from_com(to_python((cells.vba_get("SpillingToRange") if "#" in address else cells).vba_get("Value2")))

    def value(self, address):
        return self.rows(address)[0][0]

    @property
    def sheet_names(self):
        return [sheet.name for sheet in self.book.sheets_]

    def press(self, button, selection=None, answers=()):
        """The text of each dialog that the user then sees."""
        if selection:
            self.range(selection).vba_get("Worksheet").vba_get("Activate")
            self.range(selection).vba_get("Select")
        self.windows.answers, self.windows.dialogs = list(answers), []
        self.model.run("XlmortPress", Control(button))
        return self.windows.dialogs

    def call_wrapper(self, name, context, *arguments):
        """As Excel calls a VBA function from a cell."""
        self.callers.append(self.range(f"{context.sheet}!{Area('', context.row, context.column).a1}"))
        result = self.model.interpreter.run(name, [self._passed(context, node) for node in arguments])
        self.callers.pop()
        if not isinstance(result, VBAArray):
            return scalar(result)
        items = [scalar(item) for item in result.elements()]
        height = result.bounds[0][1] + 1 if result.dimensions == 2 else 1
        return values.Array([items[row::height] for row in range(height)])

    def _passed(self, context, node):
        def variant(cell):
            if isinstance(cell, CellError):
                return VBAErrorValue(ERROR_NUMBERS[cell.code])
            return EMPTY if isinstance(cell, values.Empty) else cell

        value = MISSING if isinstance(node, nodes.Missing) else context.evaluate_array(node)
        if isinstance(value, values.Reference):
            areas = ",".join(Area("", a.top, a.left, a.height, a.width).a1 for a in value.areas)
            cells = self.range(f"{value.areas[0].sheet}!{areas}")
            context.book.cell(value.areas[0].sheet, value.areas[0].top, value.areas[0].left)
            return cells
        if isinstance(value, values.Array):
            bounds = [(1, value.width)] if value.height == 1 else [(1, value.height), (1, value.width)]
            return VBAArray(
                bounds, items=[variant(cell) for column in zip(*value.rows, strict=True) for cell in column]
            )
        return variant(value)

    def members(self):
        """What the model lacks, under the names that Excel's type library gives to the parameters."""
        windows, add_workbook = self.windows, Workbooks._vba_members["add"].getter

        def pick_range(Prompt, Title, Default, Type):
            assert len(Prompt) <= 255
            answer = windows.answer(Prompt, Default)
            return answer and self.range(answer)

        def describe(Macro, Description, Category, ArgumentDescriptions):
            assert not self.is_addin, "Cannot edit a macro on a hidden workbook."
            helps = () if ArgumentDescriptions is MISSING else to_python(ArgumentDescriptions)
            self.help[Macro] = (Category, Description, helps)

        def change_link(Name, NewName, Type):
            self.links[self.links.index(Name)] = NewName

        def add(Template):
            if Template is MISSING:
                self.book = add_workbook(self.application.workbooks_)
                return self.book
            self.opened.append(Path(Template).read_bytes())
            return NOTHING

        return {
            Application: {
                "Caller": lambda: self.callers[-1] if self.callers else VBAErrorValue(2023),
                "CommandBars": lambda Index: Control(enabled=not windows.editing),
                "International": lambda Index: self.separators[Index - 3],
                "InputBox": pick_range,
                "GetOpenFilename": lambda FileFilter, Title: windows.answer(Title, ""),
                "GetSaveAsFilename": lambda InitialFileName, FileFilter, Title: windows.answer(Title, InitialFileName),
                "Run": lambda Macro, Arg1: self.model.interpreter.run(Macro.removeprefix("'xlmort.xlam'!"), [Arg1]),
                "MacroOptions": describe,
                "CalculateFull": lambda: EMPTY,
            },
            Workbooks: {"Add": add},
            Workbook: {
                "LinkSources": lambda Type: to_vba(self.links) if self.links else EMPTY,
                "ChangeLink": change_link,
                "Date1904": lambda: self.date_1904,
                "FileFormat": lambda: VBAInt(51, "Long"),
                "SaveCopyAs": lambda Filename: Path(Filename).write_bytes(self.copy) and EMPTY,
            },
        }


@contextmanager
def model_excel(server):
    with ExitStack() as stack:
        stack.enter_context(patch.object(_runtime, "parse_module", _parse_once))
        excel = ModelExcel(server)
        for kind, members in excel.members().items():
            specs = {}
            for name, function in members.items():
                parameters = tuple(inspect.signature(function).parameters)
                getter = partial(lambda function, _, *arguments: function(*arguments), function)
                specs[name.lower()] = MemberSpec(
                    name, "method" if parameters else "property", getter, parameters=parameters
                )
            stack.enter_context(patch.dict(kind._vba_members, specs))
        is_addin = MemberSpec("IsAddin", "property", setter=lambda _, value: setattr(excel, "is_addin", value))
        stack.enter_context(patch.dict(Workbook._vba_members, isaddin=is_addin))
        cancel_key = MemberSpec("EnableCancelKey", "property", setter=lambda _, key: setattr(excel, "cancel_key", key))
        stack.enter_context(patch.dict(Application._vba_members, enablecancelkey=cancel_key))
        functions = {
            name: registry.Function(name, partial(excel.call_wrapper, name), (registry.LAZY,), 0, 255)
            for name in REGISTRY
        }
        stack.enter_context(patch.dict(registry.FUNCTIONS, functions))
        yield excel
