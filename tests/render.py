"""`python -m tests.render BOOK.xlsx FOLDER` draws each sheet's stored values as a PNG, through LibreOffice."""

import subprocess
import sys
import tempfile
from pathlib import Path

from xlmort.hosts.headless.package import Package
from xlmort.hosts.headless.worksheet import MAIN

ROWS, COLUMNS = 130, 32  # a picture shows the top left corner of a larger sheet
ONE_PAGE_A_SHEET = 'pdf:calc_pdf_Export:{"SinglePageSheets":{"type":"boolean","value":"true"}}'


def _as_values(package):
    for sheet in package.sheets.values():
        for (row, column), cell in sheet.cells.items():
            if len(cell):
                shown = sheet.name == "Chart data" or (row <= ROWS and column <= COLUMNS)
                sheet.set_constant(row, column, sheet.value(row, column) if shown else None)
    for name in list(package.workbook.iter(f"{MAIN}definedName")):
        name.getparent().remove(name)
    return package.to_bytes()


def render(workbook, folder):
    package = Package(workbook.read_bytes())
    folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory() as scratch:
        copy, profile = Path(scratch, "book.xlsx"), Path(scratch, "profile").as_uri()
        copy.write_bytes(_as_values(package))
        convert = ["soffice", f"-env:UserInstallation={profile}", "--headless", "--convert-to", ONE_PAGE_A_SHEET]
        subprocess.run([*convert, "--outdir", scratch, copy], check=True, capture_output=True)
        for page, name in enumerate(package.sheets, 1):
            picture = folder / f"{page:02}-{name.replace(' ', '-')}"
            crop = ["-f", str(page), "-l", str(page), "-r", "96", "-singlefile", "-png"]
            crop += ["-W", "1900", "-H", "1500"]
            subprocess.run(["pdftoppm", *crop, copy.with_suffix(".pdf"), picture], check=True)
            print(f"{picture}.png")


if __name__ == "__main__":
    render(Path(sys.argv[1]), Path(sys.argv[2]))
