"""Every place in a package that names a sheet or a defined name in a formula."""

from collections.abc import Iterator
from typing import NamedTuple

from xl_addin.xlsx_parts.package import Element, Package

# The elements whose text is a formula.
FORMULA_ELEMENTS = (
    "f",
    "formula",
    "formula1",
    "formula2",
    "definedName",
    "calculatedColumnFormula",
    "totalsRowFormula",
)
_IN_ATTRIBUTES = {
    "hyperlink": ("location",),
    "cfvo": ("val",),
    "sp": ("textlink",),
    "formControlPr": ("fmlaLink", "fmlaRange"),
}
_HOLDERS = tuple(
    f"{kind}+xml" for kind in (".main", "worksheet", "chart", "chartex", ".table", "drawing", "controlproperties")
)


class Mention(NamedTuple):
    """A formula: the text of `element`, or its `attribute` if that is set."""

    part: str
    element: Element
    attribute: str = ""

    @property
    def text(self) -> str:
        return (self.element.get(self.attribute) if self.attribute else self.element.text) or ""

    def reword(self, package: Package, text: str) -> None:
        package.edit(self.part)
        if self.attribute:
            self.element.set(self.attribute, text)
        else:
            self.element.text = text


def mentions(package: Package) -> Iterator[Mention]:
    for part in package.linked_parts():
        if package.type_of(part).endswith(_HOLDERS):
            root = package.read(part)
            yield from (Mention(part, element) for element in root.iter(*(f"{{*}}{tag}" for tag in FORMULA_ELEMENTS)))
            for tag, attributes in _IN_ATTRIBUTES.items():
                yield from (Mention(part, element, name) for element in root.iter(f"{{*}}{tag}") for name in attributes)
