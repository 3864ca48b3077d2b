"""Bringing one workbook's cell formats into another's."""

from copy import deepcopy

from xl_addin.xlsx_parts.package import MAIN, Element, child

_ORDER = ("numFmts", "fonts", "fills", "borders", "cellStyleXfs", "cellXfs", "cellStyles", "dxfs")
_FIRST_CUSTOM_FORMAT = 164


class StyleMerger:
    """A format that is already there is used again, so a workbook does not grow with every run."""

    def __init__(self, source: Element, target: Element) -> None:
        self._source, self._target = source, target
        self._known = {"0": "0"}

    def cell_format(self, index: str) -> str:
        if index not in self._known:
            look = self._copy("cellXfs", index)
            for attribute, group in (("fontId", "fonts"), ("fillId", "fills"), ("borderId", "borders")):
                look.set(attribute, self._include(group, self._copy(group, look.get(attribute))))
            look.set("numFmtId", self._number_format(look.get("numFmtId")))
            self._known[index] = self._include("cellXfs", look)
        return self._known[index]

    def conditional_format(self, index: str) -> str:
        return self._include("dxfs", self._copy("dxfs", index))

    def _number_format(self, number: str) -> str:
        custom = self._source.find(f"{MAIN}numFmts/{MAIN}numFmt[@numFmtId='{number}']")
        if custom is None:
            return number
        taken = {entry.get("formatCode"): entry.get("numFmtId") for entry in self._group("numFmts")}
        if custom.get("formatCode") in taken:
            return taken[custom.get("formatCode")]
        used = (int(entry.get("numFmtId")) for entry in self._target.iter(f"{MAIN}numFmt"))
        entry = deepcopy(custom)
        entry.set("numFmtId", str(max([_FIRST_CUSTOM_FORMAT - 1, *used]) + 1))
        self._include("numFmts", entry)
        return entry.get("numFmtId")

    def _copy(self, group: str, index: str) -> Element:
        return deepcopy(self._source.find(MAIN + group)[int(index)])

    def _group(self, group: str) -> Element:
        return child(self._target, group, " ".join(_ORDER[: _ORDER.index(group)]))

    def _include(self, group: str, entry: Element) -> str:
        entries, wanted = self._group(group), _essence(entry)
        index = next((i for i, other in enumerate(entries) if _essence(other) == wanted), len(entries))
        if index == len(entries):
            entries.append(entry)
            entries.set("count", str(len(entries)))
        return str(index)


def _essence(element: Element) -> list[object]:
    return [(part.tag, dict(part.attrib)) for part in element.iter()]
