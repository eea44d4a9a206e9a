import io
from xml.etree import ElementTree

import openpyxl
import pytest
import xlsxwriter

from xlmort.workbooks.addin_link import excel_call, link_to_addin
from xlmort.xlsx.zip_parts import read_parts


@pytest.fixture
def xlsx():
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer) as book:
        book.add_worksheet("Fit").write_formula("A1", excel_call("LC_FIT", ["B1:C9", "", '"svd"', ""]))
        book.define_name("fit", "=Fit!$A$1")
    return buffer.getvalue()


def test_an_independent_reader_finds_the_call_and_its_link(xlsx):
    book = openpyxl.load_workbook(io.BytesIO(link_to_addin(xlsx, ["LC_FIT", "FIT_GET", "LC_FIT"])))
    assert book["Fit"]["A1"].value == '=[1]!LC_FIT(B1:C9,,"svd")'
    (link,) = book._external_links
    assert [name.name for name in link.externalBook.definedNames] == ["FIT_GET", "LC_FIT"]
    assert link.file_link.Target == "xlmort.xlam"
    assert link.file_link.Type.endswith("/2006/relationships/xlExternalLinkPath/xlStartup")


def test_the_link_stands_where_the_schema_puts_it(xlsx):
    # CT_Workbook is a sequence: ..., sheets, functionGroups, externalReferences, definedNames, calcPr, ...
    parts = read_parts(link_to_addin(xlsx, ["LC_FIT"]))
    tags = [child.tag.split("}")[1] for child in ElementTree.fromstring(parts["xl/workbook.xml"])]
    assert tags[-4:] == ["sheets", "externalReferences", "definedNames", "calcPr"]
    assert b'PartName="/xl/externalLinks/externalLink1.xml"' in parts["[Content_Types].xml"]


def test_a_workbook_with_no_calls_gets_no_link(xlsx):
    assert link_to_addin(xlsx, []) == xlsx


def test_a_second_link_is_refused(xlsx):
    with pytest.raises(ValueError, match="already"):
        link_to_addin(link_to_addin(xlsx, ["LC_FIT"]), ["LC_FIT"])
