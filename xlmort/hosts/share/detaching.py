"""Cutting a workbook loose: from the add-in, from other workbooks and from its macros."""

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from typing import Any

from lxml import etree

from xlmort.core.errors import InputError
from xlmort.workbooks.calc_names import CALC_PREFIX, read_calc_formula
from xlmort.workbooks.dialects import xlmort_function
from xlmort.xlsx.addresses import Area
from xlmort.xlsx.formula_text import calls_among, calls_in, links_out, rewrite
from xlmort.xlsx.package import Package
from xlmort.xlsx.references import References
from xlmort.xlsx.worksheet import MAIN, Kind, StoredFormula

_PLAIN_WORKBOOK = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet.main+xml"
_DROPPED = re.compile(
    r"xl/(externalLinks/|(_rels/)?vbaProject|calcChain|volatileDependencies)|customUI/|userCustomization/"
)
_TABLE = re.compile(r"xl/tables/[^/]*\.xml")
_MAY_CHANGE_SIZE = re.compile(r"_xlfn\.(?!ANCHORARRAY)|OFFSET\(|INDIRECT\(", re.IGNORECASE)
_CHART = "{http://schemas.openxmlformats.org/drawingml/2006/chart}"
_RULE_FORMULAS = ("{*}formula", "{*}formula1", "{*}formula2", "{*}f")


def calls_xlmort(text: str) -> bool:
    return bool(calls_among(text, xlmort_function))


def plain_calls(text: str) -> str:
    """With xlmort's functions under their bare names, whichever host saved them."""

    def bare(name: str, arguments: list[str]) -> str | None:
        return (ours := xlmort_function(name)) and f"{ours}({','.join(arguments)})"

    return rewrite(read_calc_formula(text)[0], bare) if calls_xlmort(text) else text


class Detacher:
    def __init__(self, package: Package) -> None:
        self._package, self._references = package, References(package)
        self._has_macros = any(part.startswith("xl/vbaProject") for part in package.parts)
        self._tied_names = any(self._is_tied(name.text or "", "") for name in self._names())
        self.dropped_rules = 0
        for part in package.parts:
            if part.startswith(("xl/macrosheets/", "xl/activeX/", "xl/connections")):
                raise InputError(
                    "has macro sheets, ActiveX controls or data connections. Remove them from a copy first."
                )
            if part.endswith(".rels") and not _DROPPED.match(part):
                for link in package.xml(part):
                    if link.get("TargetMode") == "External" and not link.get("Type").endswith("/hyperlink"):
                        raise InputError(
                            f"has an object that is linked to {link.get('Target')[:80]}. Break that link first."
                        )

    def _names(self) -> list[Any]:
        return list(self._package.workbook.iter(f"{MAIN}definedName"))

    def calls_macro(self, text: str, sheet: str) -> bool:
        if not self._has_macros:
            return False
        from openpyxl.utils import FORMULAE  # slow to import, and seldom needed

        return any(
            name.upper() not in FORMULAE
            and not name.lower().startswith(("_xlfn.", "_xlpm."))
            and not xlmort_function(name)
            and not self._references.is_name(name, sheet)
            for name in calls_in(text)
        )

    def _is_tied(self, text: str, sheet: str) -> bool:
        """Whether it needs something that the copy will lack."""
        return calls_xlmort(text) or links_out(text) or self.calls_macro(text, sheet)

    def _written_out(self, text: str, sheet: str) -> str:
        if not self._tied_names:
            return text
        return self._references.written_out(text, sheet, lambda target: self._is_tied(target, sheet))

    def tied_formulas(self) -> list[StoredFormula]:
        """The formulas that cannot stay as they are, with any names that cannot stay written out."""
        stored = (formula for sheet in self._package.sheets.values() for formula in sheet.formulas())
        whole = (replace(formula, text=self._written_out(formula.text, formula.area.sheet)) for formula in stored)
        return [formula for formula in whole if self._is_tied(formula.text, formula.area.sheet)]

    def _rule_formulas(self) -> Iterator[tuple[str, Any]]:
        """The formulas of conditional formats and of validation."""
        for name, sheet in self._package.sheets.items():
            yield from ((name, element) for element in list(sheet.root.iter(*_RULE_FORMULAS)) if element.text)

    def drop_tied_names_and_rules(self) -> None:
        for sheet, element in self._rule_formulas():
            if self._is_tied(self._written_out(element.text, sheet), sheet):
                rule = next(element.iterancestors("{*}cfRule", "{*}dataValidation", "{*}sparkline"), None)
                if rule is not None and rule.getparent() is not None:
                    _remove(rule)
                    self.dropped_rules += 1
        for part in filter(_TABLE.fullmatch, self._package.parts):
            self._drop_tied_column_formulas(self._package.xml(part))
        for name in self._names():
            is_function = name.get("function") in ("1", "true") or name.get("name").upper().startswith(CALC_PREFIX)
            if is_function or self._is_tied(self._written_out(name.text or "", ""), ""):
                _remove(name)

    def _drop_tied_column_formulas(self, table: Any) -> None:
        """An Excel table keeps a formula for its new rows and its totals, which must not use a link that is gone."""
        for formula in list(table.iter(f"{MAIN}calculatedColumnFormula", f"{MAIN}totalsRowFormula")):
            if self._is_tied(self._written_out(formula.text or "", ""), ""):
                column = formula.getparent()
                column.remove(formula)
                if formula.tag == f"{MAIN}totalsRowFormula":
                    column.attrib.pop("totalsRowFunction", None)

    def fix_spills(self, tied: list[StoredFormula]) -> tuple[Mapping[Area, Area], Callable[[str, str], str]]:
        """Write each `A1#` as the range that it is now, but for ordinary formulas whose size may still change.

        Returns the range of every formula by its first cell, and the rewriting for other text on a sheet.
        """
        formulas = [formula for sheet in self._package.sheets.values() for formula in sheet.formulas()]
        spills = {formula.area.cell(): formula.area for formula in formulas}
        free = {f.area for f in formulas if f.kind is Kind.DYNAMIC and _MAY_CHANGE_SIZE.search(f.text)}
        free -= {formula.area for formula in tied}

        def fixed(text: str, sheet: str) -> str:
            def cells(reference: str) -> str | None:
                anchor = self._references.area(reference, sheet)
                return str(spills[anchor]) if anchor in spills and spills[anchor] not in free else None

            def call(name: str, arguments: list[str]) -> str | None:
                return cells(arguments[0]) if name.upper().endswith("ANCHORARRAY") and arguments else None

            if "ANCHORARRAY" not in text.upper() and "#" not in text:
                return text
            return rewrite(text, call, lambda word: cells(word[:-1]) if word.endswith("#") else None)

        for formula in formulas:
            if (text := fixed(formula.text, formula.area.sheet)) != formula.text:
                self._package.sheets[formula.area.sheet].set_formula(replace(formula, text=text))
        for sheet, element in [*self._rule_formulas(), *(("", name) for name in self._names())]:
            element.text = fixed(element.text or "", sheet)
        return spills, fixed

    def drop_links_and_macros(self) -> None:
        package = self._package
        for element in package.workbook.findall(f"{MAIN}externalReferences"):
            package.workbook.remove(element)
        for settings in package.workbook.findall(f"{MAIN}calcPr"):
            settings.attrib.pop("calcMode", None)  # nothing slow is left, and the marks must keep up
        for part in [part for part in package.parts if _DROPPED.match(part)]:
            package.remove_part(part)
        for link in list(package.xml("_rels/.rels")):
            if _DROPPED.match(link.get("Target").lstrip("/")):
                link.getparent().remove(link)
        for entry in list(package.xml("[Content_Types].xml")):
            if entry.get("PartName") == "/xl/workbook.xml":
                entry.set("ContentType", _PLAIN_WORKBOOK)
            elif "vbaProject" in entry.get("ContentType"):
                entry.getparent().remove(entry)
        for part in list(package.parts):
            if re.fullmatch(r"xl/charts/chart\w*\.xml", part):
                _keep_linked_points(package.xml(part))
            elif re.fullmatch(r"xl/drawings/[^/]*", part) and self._has_macros:
                text = re.sub(rb"<x:FmlaMacro>.*?</x:FmlaMacro>", b"", package.parts[part], flags=re.DOTALL)
                package.parts[part] = re.sub(rb' macro="[^"]+"', b' macro=""', text)
        for sheet in package.sheets.values() if self._has_macros else ():
            for control in sheet.root.iter(f"{MAIN}controlPr"):
                control.attrib.pop("macro", None)


def _remove(element: Any) -> None:
    """And its list, if that would be left empty, which the format does not allow."""
    parent = element.getparent()
    parent.remove(element)
    if parent.get("count"):
        parent.set("count", str(len(parent)))
    if all(etree.QName(child).localname == "sqref" for child in parent):
        _remove(parent)


def _keep_linked_points(chart: Any) -> None:
    """A series from another workbook keeps the points that it was saved with."""
    for reference in list(chart.iter(f"{_CHART}numRef", f"{_CHART}strRef")):
        if not links_out(reference.findtext(f"{_CHART}f") or ""):
            continue
        kind, parent = etree.QName(reference).localname[:3], reference.getparent()
        cache = reference.find(f"{_CHART}{kind}Cache")
        if parent.tag != f"{_CHART}tx":
            kept = etree.Element(f"{_CHART}{kind}Lit")
            kept.extend([] if cache is None else list(cache))
        elif parent.getparent().tag == f"{_CHART}ser":
            kept = etree.Element(f"{_CHART}v")
            kept.text = reference.findtext(f".//{_CHART}v")
        else:  # a title
            parent.getparent().remove(parent)
            continue
        parent.replace(reference, kept)
