"""`python -m tests.render BOOK.xlsx... FOLDER` draws each sheet's stored values as a PNG, through LibreOffice."""

import argparse
import subprocess
import tempfile
from fnmatch import fnmatch
from pathlib import Path

from xlmort.xlsx.formula_text import area_of
from xlmort.xlsx.package import Package
from xlmort.xlsx.worksheet import MAIN

ROWS, COLUMNS = 75, 36  # a picture shows the top left corner of a larger sheet
ONE_PAGE_A_SHEET = 'pdf:calc_pdf_Export:{"SinglePageSheets":{"type":"boolean","value":"true"}}'


def _charted(package, chosen):
    """The cells that the charts on the chosen sheets read."""
    places = set()
    for number, name in enumerate(package.sheets, 1):
        if name in chosen:
            for drawing in _linked(package, f"worksheets/_rels/sheet{number}.xml.rels", "drawings"):
                for chart in _linked(package, f"drawings/_rels/{drawing}.rels", "charts"):
                    for area in (area_of(f.text, "") for f in package.xml(f"xl/charts/{chart}").iter("{*}f")):
                        places.update((area.sheet, *place) for place in area.places())
    return places


def _linked(package, links, folder):
    targets = [link.get("Target") for link in package.xml(f"xl/{links}")] if f"xl/{links}" in package.parts else []
    return [Path(target).name for target in targets if Path(target).parent.name == folder]


def _as_values(package, chosen):
    """Only what the pictures need. Sheets that are not chosen stay, nearly empty, so that pages keep their numbers."""
    charted = _charted(package, chosen)
    for name, sheet in package.sheets.items():
        for row, column in list(sheet.cells):
            if (name in chosen and row <= ROWS and column <= COLUMNS) or (name, row, column) in charted:
                sheet.set_constant(row, column, sheet.value(row, column))
            else:
                sheet.remove(row, column)
        if name not in chosen:
            for part in sheet.root.findall(f"{MAIN}drawing") + sheet.root.findall(f"{MAIN}conditionalFormatting"):
                sheet.root.remove(part)
            sheet.set_constant(1, 1, name)
    for name in list(package.workbook.iter(f"{MAIN}definedName")):
        name.getparent().remove(name)
    return package.to_bytes()


def render(workbooks, folder, only=("*",), skip=()):
    """`only` and `skip` are patterns of sheet names. Several workbooks get a subfolder each."""
    with tempfile.TemporaryDirectory() as scratch:
        pages = {}
        for number, workbook in enumerate(workbooks):
            package = Package(workbook.read_bytes())
            wanted = [name for name in package.sheets if any(fnmatch(name, pattern) for pattern in only)]
            chosen = [name for name in wanted if not any(fnmatch(name, pattern) for pattern in skip)]
            (copy := Path(scratch, f"{number}.xlsx")).write_bytes(_as_values(package, chosen))
            into = folder / workbook.stem if len(workbooks) > 1 else folder
            into.mkdir(parents=True, exist_ok=True)
            pages[copy] = [(page, name, into) for page, name in enumerate(package.sheets, 1) if name in chosen]
        profile = Path(scratch, "profile").as_uri()
        convert = ["soffice", f"-env:UserInstallation={profile}", "--headless", "--convert-to", ONE_PAGE_A_SHEET]
        subprocess.run([*convert, "--outdir", scratch, *pages], check=True, capture_output=True)
        for copy, sheets in pages.items():
            for page, name, into in sheets:
                picture = into / f"{page:02}-{name.replace(' ', '-')}"
                crop = ["-f", str(page), "-l", str(page), "-r", "96", "-singlefile", "-png", "-W", "2300", "-H", "1500"]
                subprocess.run(["pdftoppm", *crop, copy.with_suffix(".pdf"), picture], check=True)
                print(f"{picture}.png")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("workbooks", type=Path, nargs="+")
    parser.add_argument("folder", type=Path)
    parser.add_argument("--only", nargs="+", default=["*"], metavar="SHEET", help="such as Summary 'By *'")
    parser.add_argument("--skip", nargs="+", default=[], metavar="SHEET")
    render(**vars(parser.parse_args()))
