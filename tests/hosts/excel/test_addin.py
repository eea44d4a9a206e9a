"""The .xlam file: its package, its ribbon, and its VBA as three independent tools read it."""

import json
import os
import re
import subprocess
import sys
from importlib import resources
from xml.etree import ElementTree

import pytest
from antlr4 import CommonTokenStream, InputStream
from antlr4_vba.vbaLexer import vbaLexer
from antlr4_vba.vbaParser import vbaParser
from hypothesis import given
from hypothesis import strategies as st
from oletools.olevba import VBA_Parser
from openxml_audit import FileFormat, OpenXmlValidator
from pyopenvba.apps.excel import ExcelApplication
from pyvbaanalysis import analyze_office_file

from tests.hosts.excel.model_excel import RUNTIME, addin
from tests.shared_files import ROOT
from xlmort.core.errors import InputError
from xlmort.functions import REGISTRY
from xlmort.hosts.excel.addin import runtime_of
from xlmort.hosts.excel.buttons import ACTIONS
from xlmort.hosts.excel.ribbon import NAMESPACE
from xlmort.hosts.excel.runtime import Runtime
from xlmort.hosts.excel.vba_source import argument_name, recorded_runtime, vba_modules, vba_text
from xlmort.xlsx.zip_parts import read_parts

MANUAL = (ROOT / "docs/excel.md").read_text("utf-8")


@pytest.fixture(scope="module")
def sources():
    """As olevba reads them back from the file."""
    found = VBA_Parser("xlmort.xlam", data=addin()).extract_macros()
    return {name: code.replace("\r\n", "\n") for _, _, name, code in found}


@pytest.fixture(scope="module")
def ribbon():
    parts = read_parts(addin())
    (target,) = [r.get("Target") for r in ElementTree.fromstring(parts["_rels/.rels"]) if "/ui/" in r.get("Type")]
    return ElementTree.fromstring(parts[target])


def syntax_errors(source):
    source = re.sub(r"(?m)^(#.*|Attribute VB_(?!Name).*)\n", "", source)
    parser = vbaParser(CommonTokenStream(vbaLexer(InputStream(source))))
    parser.startRule()
    return parser.getNumberOfSyntaxErrors()


def test_the_file_holds_every_module_unchanged(sources):
    for name, source in vba_modules(RUNTIME).items():
        assert sources[name].endswith(source) and source.isascii()


def test_the_vba_passes_a_parser_of_microsofts_grammar(sources):
    assert syntax_errors('Attribute VB_Name = "M"\nSub A(Optional function)\nEnd Sub\n')
    # This parser is slow, so of each generated module it gets one procedure of each shape, and every argument's name.
    shapes = re.compile(
        r"(?ms)^(?:Public Function |Private Sub Describe_)(?!XLMORT_|STACK_).*?^End \w+$|^ +Describe_\w+$"
    )
    names = {argument_name(parameter.name) for function in REGISTRY.values() for parameter in function.parameters}
    shortened = {name: shapes.sub("", sources[name]) for name in ("XlmortFunctions.bas", "XlmortHelp.cls")}
    shortened["XlmortFunctions.bas"] += f"Sub A({', '.join(sorted(names))})\nEnd Sub\n"
    assert [name for name, source in (sources | shortened).items() if syntax_errors(re.sub("\n+", "\n", source))] == []


def test_the_vba_passes_a_static_analyser(tmp_path):
    (path := tmp_path / "xlmort.xlam").write_bytes(addin())
    found = analyze_office_file(path)
    assert "XlmortFunctions" in found
    assert [(module, problem.message) for module, problems in found.items() for problem in problems] == []


def test_the_vba_keeps_within_its_limits_on_the_longest_path():
    longest = "C:\\" + "Ω'\" _" * 50
    runtime = Runtime(longest + "\\pythonw.exe", longest)
    modules = vba_modules(runtime)
    assert recorded_runtime(modules["XlmortSettings.bas"]) == runtime
    for source in modules.values():
        assert max(map(len, source.splitlines())) <= 1023
        assert not re.search(r"(.* _\n){25}", source) and not re.search(r"(?m)^\s*'.* _$", source)
        assert max(map(len, re.split(r"(?m)^End (?:Sub|Function)", source))) < 20_000  # a procedure may compile to 64K
    for function in REGISTRY.values():
        names = [argument_name(parameter.name).lower() for parameter in function.parameters]
        assert len(set(names)) == len(names) <= 60
        assert not re.fullmatch(r"[A-Z]{1,3}\d+", function.name)  # or Excel reads it as a cell


@given(st.text(st.characters(max_codepoint=0xD7FF), max_size=400))
def test_any_text_stays_text_in_vba(text):
    assert ExcelApplication().evaluate(vba_text(text).replace("_\n", "")) == text


def test_it_builds_byte_for_byte_the_same_in_another_process():
    script = f"from xlmort.hosts.excel.addin import *; import sys; sys.stdout.buffer.write(build_addin({RUNTIME!a}))"
    again = subprocess.run([sys.executable, "-c", script], capture_output=True, env=os.environ | {"TZ": "Asia/Tokyo"})
    assert again.stdout == addin()


def test_the_runtime_is_read_back_and_another_file_is_refused():
    assert runtime_of(addin()) == RUNTIME
    with pytest.raises(InputError, match="xlmort install"):
        runtime_of(addin()[:5000])
    with pytest.raises(InputError, match="full path"):
        Runtime("C:\\python.exe & calc", "C:\\")


def test_every_button_is_there_with_its_icon_tips_and_key(ribbon):
    assert ribbon.tag == f"{{{NAMESPACE}}}customUI"
    (tab,) = ribbon.iter(f"{{{NAMESPACE}}}tab")
    controls = [control for group in tab for control in group]
    documented = re.findall(r"(?m)^\| ([^|]+) \| ([A-Z]) \|", MANUAL)
    assert [(control.get("label"), control.get("keytip")) for control in controls] == documented
    for siblings in (controls, list(controls[0])):
        keys = [control.get("keytip") for control in siblings]
        assert len(set(keys)) == len(keys) and all(re.fullmatch(r"\w", key) for key in keys)
        assert all(0 < len(c.get(name)) <= 1024 for c in siblings for name in ("imageMso", "screentip", "supertip"))
    ids = [element.get("id") for element in tab.iter()]
    assert len(set(ids)) == len(ids) and all(re.fullmatch(r"[a-z][\w-]*", id) for id in ids)


def test_the_ribbon_follows_the_schema_in_microsofts_open_xml_sdk(ribbon):
    schemas = resources.files("openxml_audit").joinpath("data/openxml/schemas")
    schema = json.loads(schemas.joinpath("schemas_microsoft_com_office_2009_07_customui.json").read_text("utf-8"))
    types = {kind["Name"]: kind for kind in schema["Types"]}

    def check(element, kind):
        assert set(element.attrib) <= {each["QName"].removeprefix(":") for each in kind.get("Attributes", [])}
        allowed = re.findall(r'"(mso14:\w+/mso14:(\w+))"', json.dumps([kind.get("Children"), kind.get("Particle")]))
        for child in element:
            check(child, types[{tag: name for name, tag in allowed}[child.tag.removeprefix(f"{{{NAMESPACE}}}")]])

    check(ribbon, types["mso14:CT_CustomUI/mso14:customUI"])


def test_the_package_is_valid(tmp_path):
    (path := tmp_path / "xlmort.xlam").write_bytes(addin())
    assert [fault.description for fault in OpenXmlValidator(FileFormat.MICROSOFT_365).validate(path).errors] == []


def test_every_callback_exists_and_every_button_has_its_action(ribbon, sources):
    buttons = list(ribbon.iter(f"{{{NAMESPACE}}}button"))
    for callback in {button.get("onAction") for button in buttons}:
        assert f"Public Sub {callback}(ByVal control As IRibbonControl)" in sources["XlmortCallbacks.bas"]
    assert {button.get("id") for button in buttons} == {*ACTIONS, "repair_links"}


def test_a_formula_can_reach_only_the_registered_functions(sources):
    # Excel lets a formula call any function of a standard module, even a private one, and none of a class.
    standard = "\n".join(source for name, source in sources.items() if name.endswith(".bas"))
    procedures = re.findall(r"(?m)^(?:\w+ )*(?:Function|Sub|Property \w+) (\w+)\(", standard)
    assert set(procedures) == {*REGISTRY, "XlmortPress", "XlmortStatus"}
    assert "Function XlmortStatus() " in standard and "Declare" not in standard
