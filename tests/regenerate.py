"""`python -m tests.regenerate` rewrites the generated files: the function reference and the built templates."""

from tests.shared_files import ROOT
from xlmort.functions.reference import reference_pages
from xlmort.hosts.new_workbook import new_workbook
from xlmort.hosts.saving import save_new
from xlmort.workbooks.templates import NAMES

for page, text in reference_pages().items():
    save_new(ROOT / "docs" / "functions" / page, text.encode(), overwrite=True)
for name in NAMES:
    made = new_workbook(name)
    assert not made.faults, made.faults[0]
    save_new(ROOT / "workbook-templates" / f"{name}.xlsx", made.package.to_bytes(), overwrite=True)
