"""The look of every sheet."""

from dataclasses import dataclass, replace

NAVY, TEAL, ORANGE, GREY = "#1F3864", "#00838F", "#D9730D", "#6B7280"
SERIES_COLOURS = (NAVY, ORANGE, TEAL, "#8E44AD", "#5B8C2A", "#C0392B", GREY, "#3C8DDE")
RULE_COLOUR = "#D5D9E0"
HEAT_COLOURS = ("#4A86C5", "#FFFFFF", "#D9604C")


@dataclass(frozen=True)
class Style:
    """`ruled` draws a thin line under the cell."""

    number_format: str = "General"
    size: int = 11
    bold: bool = False
    colour: str = "#000000"
    fill: str | None = None
    align: str | None = None
    indent: int = 0
    wrap: bool = False
    ruled: bool = False

    def showing(self, number_format: str) -> "Style":
        return replace(self, number_format=number_format)

    @property
    def is_for_small(self) -> bool:
        return self.number_format in ("0.000", "0.0000", "0.000000")

    def sized_for(self, largest: float) -> "Style":
        """Decimals meant for a pension of 1 would overflow the column when pensions are in money."""
        if largest >= 1000 and self.is_for_small:
            return self.showing("#,##0" if largest >= 1e5 else "#,##0.00")
        return self


TITLE = Style(size=18, bold=True, colour=NAVY)
HEADING = Style(size=13, bold=True, colour=NAVY)
ANSWER = Style(size=13, colour=NAVY, fill="#E8EEF7", wrap=True)
TEXT = Style(wrap=True)
NOTE = Style(size=10, colour=GREY, wrap=True)
WARNING = Style(colour="#7A3E00", fill="#FFF1DC", wrap=True)
NOTICE = replace(WARNING, bold=True)
COLUMN_HEADING = Style(bold=True, colour="#FFFFFF", fill=NAVY, align="right", wrap=True)
LABEL = Style(align="left", ruled=True, wrap=True)
REMARK = replace(LABEL, size=9, indent=1)
FIGURE = Style(align="right", ruled=True)
INPUT = Style(colour="#0000FF", fill="#FFFBE0", align="right", ruled=True)

YEAR = Style("0", align="left", ruled=True)
COUNT = FIGURE.showing("#,##0")
NOTIONAL = FIGURE.showing("[>=100]#,##0;[<=-100]-#,##0;0.00")
AMOUNT = FIGURE.showing("#,##0.00")
RATIO = FIGURE.showing("0.000")
VALUE = FIGURE.showing("0.0000")
FINE = FIGURE.showing("0.000000")
PERCENT = FIGURE.showing("0.0%")
FINE_PERCENT = FIGURE.showing("0.00%")
