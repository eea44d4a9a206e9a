"""The xlmort tab, as Custom UI XML (MS-CUSTOMUI2). Icons are Office's own, so they suit each theme and screen."""

from dataclasses import dataclass
from xml.etree import ElementTree

from xlmort.workbooks.templates import DESCRIPTIONS

NAMESPACE = "http://schemas.microsoft.com/office/2009/07/customui"
CALLBACK = "XlmortPress"
NEW = "new_"  # in front of a template's name


@dataclass(frozen=True)
class Button:
    id: str
    label: str
    key: str
    icon: str
    tip: str
    menu: tuple["Button", ...] = ()


_TEMPLATES = tuple(
    Button(NEW + name, name.replace("-", " ").capitalize(), str(n), "FileNew", f"{description}.")
    for n, (name, description) in enumerate(DESCRIPTIONS.items(), 1)
)

# fmt: off
GROUPS = {
    "Data": (
        Button("templates", "New from template", "N", "FileNew",
               "Open a finished workbook, on your own files or on the Danish sample.", _TEMPLATES),
        Button("import_data", "Import data", "I", "GetExternalDataFromText",
               "Read a file from the HMD, Eurostat, the ONS, the SOA or your own records onto a new sheet."),
        Button("check_data", "Check data", "D", "DataValidation",
               "List the gaps, zeros, outliers and shock years of the selected deaths or rates."),
        Button("study_records", "Experience", "X", "PivotTableInsert",
               "Turn the selected records of policies into deaths and exposure, and compare them with a table."),
    ),
    "Model": (
        Button("fit_model", "Fit model", "M", "ChartTrendline",
               "Fit Lee-Carter or another model to the selected deaths or rates, and chart its parameters."),
        Button("forecast", "Forecast", "F", "ChartTypeLineInsertGallery",
               "Forecast the selected fit, project its rates and close them at age 120."),
        Button("improvement_scale", "Improvement scale", "U", "ConditionalFormattingColorScalesGallery",
               "Project the selected deaths or scale to your long-term rate, in the CMI's style or the SOA's."),
        Button("life_table", "Life table", "L", "TableInsert",
               "Make a period or cohort life table from the selected rates or fit."),
    ),
    "Value": (
        Button("price", "Price", "P", "FunctionsFinancialInsertGallery",
               "Value annuities and insurances on the selected rates or fit."),
        Button("sensitivity_grid", "Sensitivity grid", "G", "CalculateSheet",
               "Value one product by age and interest, and by age and level of mortality."),
        Button("profit_test", "Profit test", "O", "AccountingFormat",
               "Project the profits of a table of policies on the selected rates or fit, and find their premiums."),
        Button("simulate", "Simulate", "S", "ChartTypeXYScatterInsertGallery",
               "Simulate the selected fit, for the spread of an annuity's value and a fan chart."),
        Button("chart", "Chart", "C", "ChartTypeColumnInsertGallery",
               "Chart the selected matrix, fit or table on a new sheet."),
    ),
    "Workbook": (
        Button("explain_error", "Explain error", "E", "ErrorChecking",
               "Say why the selected cell shows an error and how to cure it, and give its warnings."),
        Button("freeze", "Freeze to values", "V", "PasteValues",
               "Save a copy in which xlmort's formulas are values. This workbook stays as it is."),
        Button("share", "Share", "A", "FileSendAsAttachment",
               "Save a copy for someone with no add-in. Its prices still follow the age, term and interest."),
        Button("repair_links", "Repair links", "R", "RefreshAll",
               "Point formulas that show a path to xlmort.xlam at the add-in on this computer."),
    ),
    "Support": (
        Button("self_test", "Self-test", "T", "AcceptInvitation",
               "Check every function and template against known values, and show PASS or FAIL."),
        Button("help", "Help", "H", "Help",
               "List the functions on a new sheet, with the arguments and options of the one in the selected cell."),
    ),
}
# fmt: on


def _add(parent: ElementTree.Element, button: Button, **placing: str) -> None:
    attributes = {"id": button.id, "label": button.label, "keytip": button.key, "imageMso": button.icon, **placing}
    attributes |= {"screentip": button.label, "supertip": button.tip}
    if button.menu:
        menu = ElementTree.SubElement(parent, "menu", attributes)
        for item in button.menu:
            _add(menu, item)
    else:
        ElementTree.SubElement(parent, "button", attributes, onAction=CALLBACK)


def ribbon_xml() -> bytes:
    root = ElementTree.Element("customUI", xmlns=NAMESPACE)
    tabs = ElementTree.SubElement(ElementTree.SubElement(root, "ribbon"), "tabs")
    tab = ElementTree.SubElement(tabs, "tab", id="xlmort", label="xlmort", keytip="XM")
    for label, buttons in GROUPS.items():
        group = ElementTree.SubElement(tab, "group", id=f"group_{label.lower()}", label=label)
        for button in buttons:
            _add(group, button, size="large")
    return ElementTree.tostring(root, "utf-8", xml_declaration=True)
