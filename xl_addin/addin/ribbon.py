"""The ribbon's groups, menus and buttons, from the macros."""

import itertools
from collections.abc import Iterable
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from xl_addin.macros import Macro


def ribbon_groups(macros: Iterable[Macro]) -> str:
    tab, numbers = Element("tab"), itertools.count(1)

    def add(parent: Element, kind: str, label: str, **attributes: str) -> Element:
        return SubElement(parent, kind, {"id": f"Longevity{next(numbers)}", "label": label} | attributes)

    def container(parent: Element, kind: str, label: str, **attributes: str) -> Element:
        found = [each for each in parent.iterfind(kind) if each.get("label") == label]
        return found[0] if found else add(parent, kind, label, **attributes)

    for macro in macros:
        parent = container(tab, "group", macro.group)
        if macro.menu:
            parent = container(parent, "menu", macro.menu, size="large", imageMso=macro.icon)
        button = add(parent, "button", macro.label, imageMso=macro.icon, screentip=macro.label, supertip=macro.tip)
        button.attrib |= {"onAction": "LongevityRunMacro", "tag": macro.name}
        if not macro.menu:  # The schema allows no size inside a menu.
            button.set("size", "large")
    for group in tab:
        indent(group)
    return "\n".join(tostring(group, encoding="unicode") for group in tab)
