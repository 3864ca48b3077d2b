"""Self-test: formulas with known answers, entered and calculated in the user's own Excel."""

import math
from dataclasses import replace
from typing import Any, NamedTuple

from lrcore.data.layouts import abridged
from xl_addin.macros.host import Host, cell_at
from xl_addin.report import styles
from xl_addin.report.audit_record import is_figure
from xl_addin.report.page import Page
from xl_addin.xlsx_parts.formulas import CellFormula

_TOLERANCE = 1e-9


class Check(NamedTuple):
    what: str
    formula: str
    expected: float


# The liability is 10 + 2 x first + 3 x second, and the two instruments are uncorrelated with variance 1.
SCENARIOS = [(15, 1, 1), (9, 1, -1), (11, -1, 1), (5, -1, -1)]
CHECKS = (
    Check("A hedge ratio from ranges", "=SUM(LR_HEDGE_RATIO(liability,first))", 2),
    Check("A result of several cells", "=INDEX(LR_HEDGE_RATIO(liability,both),1,2)", 3),
    Check("Omitted arguments", '=LR_RISK_REDUCTION(liability,first,,"variance")', 4 / 13),
    Check("An array constant", '=LR_RISK_REDUCTION(liability,both,{2,0},"sd")', 1 - 3 / math.sqrt(13)),
    Check("An error is passed on", "=IF(ISNA(LR_HEDGE_RATIO(liability,first,NA())),1,0)", 1),
    Check("Bad input is a real error", '=ERROR.TYPE(LR_HEDGE_RATIO(liability,first,"nonsense"))', 3),
    # The closed forms of Fung, Ignatieva and Sherris (2019), with the parameters of their Table 1.
    Check("Survival from 65 to 85", '=LR_SURVIVAL("FIS2019",65,20)', 0.450473586885),
    Check("Survival with a risk premium", '=LR_SURVIVAL("FIS2019",65,20,8.5)', 0.486355151632),
    Check("Numbers typed as text", '=LR_SURVIVAL("FIS2019","75","10")', 0.544672774063),
    Check("A range of terms", '=INDEX(LR_SURVIVAL("FIS2019",65,{20;30}),2,1)', 0.0624078450744),
    Check("A caplet", '=LR_CAPLET("FIS2019",65,20,0.4,"4% continuous",8.5)', 0.0388952607058),
    Check("An annuity", '=LR_INDEX("FIS2019",65,"4% continuous",110)', 11.8391051177),
)


def self_test(host: Host) -> str:
    page = Page("Self-test", widths=(34, 19, 19, 14))
    page.title("Self-test", "Each result is a live formula. This workbook can be closed without saving.")
    rows = [(check.what, check.expected, None, None) for check in CHECKS]
    looks = [styles.LABEL, *[styles.FIGURE.showing("0.0000000000")] * 2, styles.FIGURE]
    body = page.table(["Check", "Known answer", "Result", "Verdict"], rows, looks)
    page.heading("The scenarios that the first checks use")
    data = page.table(["Liability", "First", "Second"], SCENARIOS, [styles.FIGURE])
    page.names = {
        "liability": data.column(0),
        "first": data.column(1),
        "both": replace(data, left=1, width=2),
    }
    book = host.new_book("Self-test", [page])
    for row, check in enumerate(CHECKS):
        host.progress("Testing", row, len(CHECKS))
        book.enter(CellFormula(body.cell(row, 2), check.formula))
    book.calculate()
    results, failed = book.read(page.name), []
    for row, check in enumerate(CHECKS):
        passed = _agrees(cell_at(results, body.top + row, 2), check.expected)
        book.set_value(body.cell(row, 3), "passed" if passed else "FAILED")
        failed += [check.what] * (not passed)
    if not failed:
        return f"All {len(CHECKS)} checks passed: formulas in this Excel reach Python and give the known answers."
    return (
        f"{len(failed)} of {len(CHECKS)} checks FAILED: {abridged(failed)}. Do not rely on LR_ formulas here. "
        "Select a failed result and press Explain error, or run 'longevity doctor' in a command prompt."
    )


def _agrees(result: Any, expected: float) -> bool:
    return is_figure(result) and math.isclose(result, expected, rel_tol=_TOLERANCE)
