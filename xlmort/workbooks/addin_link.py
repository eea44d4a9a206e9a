"""How a workbook file refers to the Excel add-in.

Excel stores a call to an add-in as `[1]!LC_FIT(...)`: a name defined in the first external workbook (ECMA-376 part 1,
18.14). The link's type says that this workbook is in the user's XLSTART folder, so the file holds no path.
"""

from collections.abc import Iterable

from xlmort.xlsx.zip_parts import read_parts, replace_once, write_parts

ADDIN_FILE = "xlmort.xlam"
ADDIN_PREFIX = "[1]!"

_XML = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'
_RELATIONSHIPS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
_IN_XLSTART = "http://schemas.microsoft.com/office/2006/relationships/xlExternalLinkPath/xlStartup"
_CONTENT_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml.externalLink+xml"
_LINK = "externalLinks/externalLink1.xml"
_LINK_ID = "rIdXlmort"


def excel_call(name: str, arguments: list[str]) -> str:
    """A call as a file stores it, without the equals sign. An omitted argument is ""."""
    given = max((n for n, argument in enumerate(arguments, 1) if argument), default=0)
    return f"{ADDIN_PREFIX}{name}({','.join(arguments[:given])})"


def link_to_addin(xlsx: bytes, names: Iterable[str]) -> bytes:
    """A package from XlsxWriter, with the link that `excel_call` refers to. `names` are the functions it calls."""
    defined = "".join(f'<definedName name="{name}"/>' for name in sorted(set(names)))
    if not defined:
        return xlsx
    parts = read_parts(xlsx)
    if b"<externalReferences" in parts["xl/workbook.xml"]:
        raise ValueError("the workbook already has an external link")
    parts[f"xl/{_LINK}"] = (
        f'{_XML}<externalLink xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main">'
        f'<externalBook xmlns:r="{_RELATIONSHIPS}" r:id="rId1"><sheetNames><sheetName val="Sheet1"/></sheetNames>'
        f'<definedNames>{defined}</definedNames><sheetDataSet><sheetData sheetId="0"/></sheetDataSet>'
        "</externalBook></externalLink>"
    ).encode()
    parts["xl/externalLinks/_rels/externalLink1.xml.rels"] = (
        f'{_XML}<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">'
        f'<Relationship Id="rId1" Type="{_IN_XLSTART}" Target="{ADDIN_FILE}" TargetMode="External"/></Relationships>'
    ).encode()
    reference = f'<externalReferences><externalReference r:id="{_LINK_ID}"/></externalReferences>'
    relationship = f'<Relationship Id="{_LINK_ID}" Type="{_RELATIONSHIPS}/externalLink" Target="{_LINK}"/>'
    override = f'<Override PartName="/xl/{_LINK}" ContentType="{_CONTENT_TYPE}"/>'
    replace_once(parts, "xl/workbook.xml", "</sheets>", f"</sheets>{reference}")
    replace_once(parts, "xl/_rels/workbook.xml.rels", "</Relationships>", f"{relationship}</Relationships>")
    replace_once(parts, "[Content_Types].xml", "</Types>", f"{override}</Types>")
    return write_parts(parts, compressed=False)  # as it is opened again at once
