"""The xlmort tab, as Custom UI XML (MS-CUSTOMUI2). Icons are Office's own, so they suit each theme and screen."""

from dataclasses import dataclass
from xml.etree import ElementTree

NAMESPACE = "http://schemas.microsoft.com/office/2009/07/customui"
CALLBACK = "XlmortPress"


@dataclass(frozen=True)
class Button:
    id: str
    label: str
    key: str
    icon: str
    tip: str
    menu: tuple["Button", ...] = ()


def groups() -> dict[str, tuple[Button, ...]]:
    return {}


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
    for label, buttons in groups().items():
        group = ElementTree.SubElement(tab, "group", id=f"group_{label.lower()}", label=label)
        for button in buttons:
            _add(group, button, size="large")
    return ElementTree.tostring(root, "utf-8", xml_declaration=True)
