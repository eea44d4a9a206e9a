"""xlmort.oxt, the Calc extension: declarations and help for every function, and the code that runs inside Calc."""

import hashlib
import io
import json
import re
import zipfile
from dataclasses import dataclass
from html import escape
from importlib import resources
from pathlib import Path
from urllib.parse import quote, unquote

import xlmort
from xlmort.core.errors import InputError
from xlmort.core.model_warnings import collected
from xlmort.functions import REGISTRY
from xlmort.functions.machinery.parameters import Parameter
from xlmort.functions.machinery.registry import Category, WorksheetFunction
from xlmort.hosts.calc.type_library import InterfaceMethod, type_library
from xlmort.workbooks.calc_names import CALC_SERVICE, CELLS, GIVE_TEXT, INNER, SIZE, TEXT

IDENTIFIER = "org.xlmort.calc"
_INTERFACE = "org.xlmort.XCalc"
_REFERENCE = "com.sun.star.table.XCellRange"
_DOCUMENT = "com.sun.star.beans.XPropertySet"  # Calc fills in an argument of this type, and hides it from the user
_SIZE_ARGUMENT = (
    "array_size",
    f"In an array formula, {SIZE}: see its own help. It may follow any argument, as the last.",
    "any",
)
_CATEGORIES = {  # Calc has a fixed list
    Category.PRICING: "Financial",
    Category.RISK: "Financial",
    Category.MODELS: "Statistical",
    Category.FORECASTING: "Statistical",
}


@dataclass(frozen=True)
class _Declared:
    """A function as Calc knows it. Each argument is a name, its help and its type."""

    name: str
    summary: str
    category: str
    arguments: list[tuple[str, str, str]]
    returns: str = "[][]any"


_OWN_FUNCTIONS = [
    _Declared(
        SIZE,
        "Pads an xlmort result with blanks to its array formula's range, and refuses a larger one. "
        "Write IFNA(FUNCTION(arguments; XLMORT_SIZE(rows; columns)); XLMORT_TEXT()).",
        "Add-In",
        [
            ("rows", "The number of rows in the array formula's range.", "any"),
            ("columns", "The number of columns in the array formula's range.", "any"),
        ],
    ),
    _Declared(
        TEXT, "The text of the result just before it, which XLMORT_SIZE has held back.", "Add-In", [], "[][]string"
    ),
    _Declared(
        INNER,
        "As the last argument of an xlmort function inside another: hands over the result with any error's message.",
        "Add-In",
        [],
    ),
    _Declared(
        CELLS,
        "Hands cells to an xlmort function as they are, with their blanks and errors. Use it only as an argument.",
        "Add-In",
        [("reference", "A cell or a range.", _REFERENCE)],
    ),
]


def _is_array(parameter: Parameter) -> bool:
    """Whether to declare it as an array, which is how Calc is told that an argument is required.

    Calc then hands over a blank and {0} alike. So an argument that may rightly be zero, such as an age, is not one.
    """
    if not parameter.required:
        return False
    try:
        with collected():
            parameter.read([[0.0]], {})
    except InputError:
        return True
    return False


def _argument(parameter: Parameter) -> tuple[str, str, str]:
    if _is_array(parameter):
        return parameter.name, parameter.help, "[][]any"
    return (
        parameter.name,
        f"Required, though Calc cannot mark it so. {parameter.help}" if parameter.required else parameter.help,
        "any",
    )


def _declared(function: WorksheetFunction) -> _Declared:
    if function.name in GIVE_TEXT:  # XLMORT_ERROR's argument is a reference, as Calc passes an error in no other way
        arguments = [(parameter.name, parameter.help, _REFERENCE) for parameter in function.parameters]
        return _Declared(function.name, function.summary, "Add-In", arguments, "string")
    arguments = [*map(_argument, function.parameters), _SIZE_ARGUMENT]
    return _Declared(function.name, function.summary, _CATEGORIES.get(function.category, "Add-In"), arguments)


def _method(function: _Declared) -> InterfaceMethod:
    arguments = [(name, kind) for name, _, kind in function.arguments]
    return InterfaceMethod(function.name, function.returns, [("caller", _DOCUMENT), *arguments])


def _node(name: str, content: str, **texts: str) -> str:
    properties = "".join(
        f'<prop oor:name="{key}"><value xml:lang="en-US">{escape(text, False)}</value></prop>'
        for key, text in texts.items()
    )
    return f'<node oor:name="{escape(name)}" oor:op="replace">{properties}{content}</node>\n'


def _help(function: _Declared) -> str:
    arguments = "".join(_node(name, "", DisplayName=name, Description=text) for name, text, _ in function.arguments)
    content = f'<prop oor:name="Category"><value>{function.category}</value></prop>'
    content += f'<node oor:name="Parameters">{arguments}</node>'
    return _node(function.name, content, DisplayName=function.name, Description=function.summary)


def _configuration(functions: list[_Declared]) -> str:
    listing = _node(CALC_SERVICE, f'<node oor:name="AddInFunctions">{"".join(map(_help, functions))}</node>')
    return (
        '<oor:component-data xmlns:oor="http://openoffice.org/2001/registry" oor:name="CalcAddIns" '
        f'oor:package="org.openoffice.Office"><node oor:name="AddInInfo">{listing}</node></oor:component-data>'
    )


_MANIFEST = """<manifest:manifest xmlns:manifest="http://openoffice.org/2001/manifest">
<manifest:file-entry manifest:full-path="xlmort.rdb"
  manifest:media-type="application/vnd.sun.star.uno-typelibrary;type=RDB"/>
<manifest:file-entry manifest:full-path="xlmort.components"
  manifest:media-type="application/vnd.sun.star.uno-components"/>
<manifest:file-entry manifest:full-path="CalcAddIns.xcu"
  manifest:media-type="application/vnd.sun.star.configuration-data"/>
</manifest:manifest>"""

_COMPONENTS = f"""<components xmlns="http://openoffice.org/2010/uno-components">
<component loader="com.sun.star.loader.Python" uri="./xlmort_addin.py">
<implementation name="{CALC_SERVICE}"><service name="{CALC_SERVICE}"/></implementation>
</component>
</components>"""

_DESCRIPTION = f"""<description xmlns="http://openoffice.org/extensions/description/2006"
  xmlns:xlink="http://www.w3.org/1999/xlink">
<identifier value="{IDENTIFIER}"/>
<version value="{xlmort.__version__}"/>
<display-name><name lang="en">xlmort</name></display-name>
<extension-description><src xlink:href="description.txt" lang="en"/></extension-description>
</description>"""

_ENTRY_POINT = """from xlmort_calc.component import implementations

g_ImplementationHelper = implementations()
"""


def _parts(python: Path) -> dict[str, str | bytes]:
    functions = [*(_declared(REGISTRY[name]) for name in sorted(REGISTRY)), *_OWN_FUNCTIONS]
    settings = {
        "python": str(python),
        "service": CALC_SERVICE,
        "interface": _INTERFACE,
        # For each argument: its name, whether a blank there means zero anyway, and whether it comes as an array.
        "functions": {
            name: [
                (p.name, type(p.default) in (int, float, bool) and p.default == 0, _is_array(p))
                for p in function.parameters
            ]
            for name, function in sorted(REGISTRY.items())
        },
    }
    inside = resources.files("xlmort.hosts.calc") / "xlmort_calc"
    return {
        "META-INF/manifest.xml": _MANIFEST,
        "description.xml": _DESCRIPTION,
        "CalcAddIns.xcu": _configuration(functions),
        "xlmort.components": _COMPONENTS,
        "xlmort.rdb": type_library(_INTERFACE, [_method(function) for function in functions]),
        "xlmort_addin.py": _ENTRY_POINT,
        "pythonpath/xlmort_calc/settings.json": json.dumps(settings),
        **{f"pythonpath/xlmort_calc/{f.name}": f.read_bytes() for f in inside.iterdir() if f.name.endswith(".py")},
    }


def build_of(python: Path) -> str:
    """A digest of the extension's contents."""
    return hashlib.sha256(repr(sorted(_parts(python).items())).encode()).hexdigest()[:16]


def recorded_in(listing: str) -> tuple[Path | None, str]:
    """The interpreter and the build of an installed extension, from the description that unopkg lists."""
    match = re.search(r"Python: (\S+) Build: (\w+)", listing)
    return (Path(unquote(match[1])), match[2]) if match else (None, "")


def build_extension(python: Path) -> bytes:
    """The extension, which calculates with the interpreter `python`. The same inputs give the same bytes."""
    parts = _parts(python)
    place = quote(str(python), safe=":/\\")
    parts["description.txt"] = f"Mortality models, life tables and prices. Python: {place} Build: {build_of(python)}"
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as package:
        for name in sorted(parts):
            entry = zipfile.ZipInfo(name)
            entry.external_attr = 0o644 << 16
            package.writestr(entry, parts[name], zipfile.ZIP_DEFLATED)
    return buffer.getvalue()
