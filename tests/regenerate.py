"""`python -m tests.regenerate` rewrites the reference, the stub and the templates, and pins new public names."""

import json

from tests.public_surface import public_surface
from tests.shared_files import ROOT
from tests.workbook_checks import built
from xlmort.api.stub import stub_text
from xlmort.functions.reference import reference_pages
from xlmort.hosts.saving import save_new
from xlmort.workbooks.templates import NAMES

for page, text in reference_pages().items():
    save_new(ROOT / "docs" / "functions" / page, text.encode(), overwrite=True)
save_new(ROOT / "xlmort" / "__init__.pyi", stub_text().encode(), overwrite=True)
for name in NAMES:
    assert not built(name).faults, built(name).faults[0]
    save_new(ROOT / "workbook-templates" / f"{name}.xlsx", built(name).package.to_bytes(), overwrite=True)

pins = ROOT / "tests" / "released" / "surface.json"
pinned = json.loads(pins.read_text()) if pins.exists() else {}
kinds = []
for kind, entries in public_surface().items():
    kept = entries | pinned.get(kind, {})  # what is pinned is never changed
    lines = (f"  {json.dumps(name)}: {json.dumps(kept[name])}" for name in sorted(kept))
    kinds.append(f' "{kind}": {{\n' + ",\n".join(lines) + "\n }")
save_new(pins, ("{\n" + ",\n".join(kinds) + "\n}\n").encode(), overwrite=True)
