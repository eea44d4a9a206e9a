"""Making LibreOffice Calc calculate a copy's array formulas as it opens the file.

Calc loads them without their values, and calculates each only when it is shown or read. Until then it passes no change
on through them, so the ordinary formulas behind them keep their saved values when an input is changed. The one thing
that Calc always reads on opening is a chart's data. So a hidden sheet has a chart of formulas that read every sheet.
"""

from lxml import etree

from xlmort.hosts.share.new_sheets import Additions, ArrayFormula, free_name, sheet_names
from xlmort.workbooks.plan import Plan
from xlmort.xlsx.addresses import Area
from xlmort.xlsx.package import RELATIONS, Package
from xlmort.xlsx.plain_rows import escaped
from xlmort.xlsx.worksheet import MAIN

SHEET = "On opening"
_NOTE = "This chart makes LibreOffice calculate each sheet on opening. Without it, some results miss the first change."
_FIRST_ROW = 4
_DRAWING = "http://schemas.openxmlformats.org/drawingml/2006"
_TYPES = "application/vnd.openxmlformats-officedocument"


def _chart(points: Area) -> str:
    series = f'<ser><idx val="0"/><order val="0"/><val><numRef><f>{escaped(str(points))}</f></numRef></val></ser>'
    plot = f'<plotArea><pieChart><varyColors val="1"/>{series}</pieChart></plotArea>'
    return f'<chartSpace xmlns="{_DRAWING}/chart"><chart>{plot}<plotVisOnly val="0"/></chart></chartSpace>'


def _drawing() -> str:
    corners = "".join(
        f"<{end}><col>{at}</col><colOff>0</colOff><row>{at}</row><rowOff>0</rowOff></{end}>"
        for end, at in (("from", 3), ("to", 6))
    )
    return (
        f'<wsDr xmlns="{_DRAWING}/spreadsheetDrawing" xmlns:a="{_DRAWING}/main"><twoCellAnchor>{corners}'
        f'<graphicFrame macro=""><nvGraphicFramePr><cNvPr id="2" name="{SHEET}"/><cNvGraphicFramePr/>'
        '</nvGraphicFramePr><xfrm><a:off x="0" y="0"/><a:ext cx="0" cy="0"/></xfrm><a:graphic>'
        f'<a:graphicData uri="{_DRAWING}/chart"><chart xmlns="{_DRAWING}/chart" xmlns:r="{RELATIONS}" r:id="rId1"/>'
        "</a:graphicData></a:graphic></graphicFrame><clientData/></twoCellAnchor></wsDr>"
    )


def _attach(package: Package, owner: str, kind: str, markup: str, content_type: str) -> str:
    """Add a part as the only one that the new part `owner` links to, and return its name."""
    names = (f"{kind}s/{kind}{n}.xml" for n in range(1, len(package.parts) + 2))
    part = next(name for name in names if f"xl/{name}" not in package.parts)
    package.parts[f"xl/{part}"] = markup.encode()
    types = package.xml("[Content_Types].xml")
    etree.SubElement(types, types.tag.replace("}Types", "}Override"), PartName=f"/xl/{part}", ContentType=content_type)
    folder, _, name = owner.rpartition("/")
    package.parts[f"{folder}/_rels/{name}.rels"] = (
        '<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">'
        f'<Relationship Id="rId1" Type="{RELATIONS}/{kind}" Target="../{part}"/></Relationships>'
    ).encode()
    return f"xl/{part}"


def _spans_of_arrays(package: Package) -> list[Area]:
    """On each sheet that has array formulas, the rectangle that holds their first cells."""
    spans = []
    for name, sheet in package.sheets.items():
        if firsts := sheet.array_corners():
            rows, columns = zip(*firsts, strict=True)
            spans.append(
                Area(name, min(rows), min(columns), max(rows) - min(rows) + 1, max(columns) - min(columns) + 1)
            )
    return spans


def calculate_on_opening(package: Package) -> None:
    """Call it last, when every other formula is in the package."""
    if not (spans := _spans_of_arrays(package)):
        return
    sheet = Plan().sheet(free_name(SHEET, sheet_names(package)), SHEET, _NOTE)
    sheet.set_widths(24)
    # Each is an array formula, or Calc would keep its saved value. Its own value does not matter.
    cells = [sheet.put((row, 1), ArrayFormula(f"=0*COUNT({span})")) for row, span in enumerate(spans, _FIRST_ROW)]
    before = set(package.parts)
    Additions(package).add_sheet(sheet, {sheet.name: {(cell.row, cell.column): (0.0, None) for cell in cells}})
    (part,) = set(package.parts) - before
    package.workbook.find(f"{MAIN}sheets")[-1].set("state", "hidden")
    etree.SubElement(package.sheets[sheet.name].root, f"{MAIN}drawing", {f"{{{RELATIONS}}}id": "rId1"})
    drawing = _attach(package, part, "drawing", _drawing(), f"{_TYPES}.drawing+xml")
    _attach(package, drawing, "chart", _chart(cells[0].part(height=len(cells))), f"{_TYPES}.drawingml.chart+xml")
