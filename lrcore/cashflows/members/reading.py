"""From a member file, and any assumptions, to a liability."""

import math
from dataclasses import replace

import numpy as np

from lrcore.base.declaration import no_effect
from lrcore.base.errors import InputError, keeping
from lrcore.cashflows.indexation import BenefitSettings
from lrcore.cashflows.members.grid import Grid
from lrcore.cashflows.members.kinds import Kinds
from lrcore.cashflows.members.liability import Scheme
from lrcore.cashflows.members.projected import ProjectedScheme
from lrcore.cashflows.settings import BucketSettings, CashFlowSettings
from lrcore.data.cash_flow_file import CashFlowFileError, read_cash_flows
from lrcore.data.faults import row_list
from lrcore.data.member_settings import MemberSettings
from lrcore.data.members import MemberFile, read_members
from lrcore.data.source import Source
from lrcore.mortality.assumptions.reader import AssumptionsInput


def read_scheme(
    members: Source, assumptions: AssumptionsInput | None, settings: BucketSettings, youngest: int = 0
) -> tuple[MemberFile, Scheme]:
    """The members as read, and as a liability. `youngest` is the model's first age, which assumptions need not heed.

    A cash-flow file may stand in place of the members.
    """
    try:
        file, scheme = _read_member_file(members, assumptions, settings, youngest)
    except CashFlowFileError:
        return _read_cash_flow_file(members, assumptions, settings, youngest)
    idle = no_effect(
        [name for name in settings.given_names() if name in CashFlowSettings.declared()], "on a member file"
    )
    return replace(file, warnings=(*idle, *file.warnings)), scheme


def _read_member_file(
    members: Source, assumptions: AssumptionsInput | None, settings: BucketSettings, youngest: int
) -> tuple[MemberFile, Scheme]:
    if not assumptions:
        file = read_members(members, settings, (youngest, youngest))
        return file, Scheme(file.members, settings, youngest)
    file, kinds = read_on_assumptions(members, assumptions, settings)
    with keeping(file.warnings):
        scheme = Scheme(file.members, settings, youngest, kinds=kinds)
    return with_doubts(file, scheme.grid), scheme


def _read_cash_flow_file(
    source: Source, assumptions: AssumptionsInput | None, settings: BucketSettings, youngest: int
) -> tuple[MemberFile, Scheme]:
    kinds = _kinds(assumptions, settings) if assumptions else None
    categories = kinds.assumptions.categories if kinds else ()
    flows = read_cash_flows(source, settings.cash_flow_timing, settings.valuation_date, categories)
    if not settings.lives or math.isinf(settings.lives):
        raise InputError(
            f"Cash flows, {flows.source}: sampling risk needs the number of lives. Set lives to how many equal "
            "pensions there would be, as in 2000."
        )
    is_parted = bool(flows.spouses.any())
    is_shared_out = not is_parted and settings.spouse_percentage > 0
    is_used = {
        "valuation_date": True,
        "younger_lives": not kinds,
        "spouse_age_gap": is_parted or is_shared_out,
        "spouse_percentage": not is_parted,
        "married": is_shared_out,
        "married_females": is_shared_out,
    }
    idle = [name for name in settings.given_names() if name in BenefitSettings.declared() and not is_used.get(name)]
    warnings = (
        *no_effect(idle, "on a cash-flow file"),
        *(kinds.assumptions.warnings if kinds else ()),
        *flows.warnings,
    )
    with keeping(warnings):
        scheme = ProjectedScheme(flows, settings, youngest, kinds)
        if not kinds and settings.younger_lives == "refuse" and scheme.grid.ages.min() < youngest:
            raise InputError(
                f"Cash flows, {flows.source}: some members or spouses are younger than {youngest}, the first age of "
                "the model. Give assumptions, or set younger lives to extend."
            )
    assumed = [f"The amounts are paid at the {settings.cash_flow_timing} of each year."]
    if kinds and len(kinds.assumptions.pension_limits) > 1 and np.isnan(flows.band).any():
        assumed.append("Where no column 'pension from' gives a band, it is that of the mean payment.")
    if is_shared_out:
        assumed.append(f"They include spouses' pensions of {settings.spouse_percentage * 100:g}%.")
    elif not is_parted and "spouse_percentage" not in settings.given_names():
        warnings += (
            "Every cash flow is taken to be a member's own, which overstates the risk if some go to spouses. Add a "
            "column payee, or set spouse percentage.",
        )
    return MemberFile(scheme.members, flows.source, flows.header, tuple(assumed), warnings), scheme


def _kinds(assumptions: AssumptionsInput, settings: MemberSettings) -> Kinds:
    day = settings.valuation_date
    read = assumptions.since(day.year if day else None)
    return Kinds(read, read.year_at(day))


def read_on_assumptions(
    members: Source, assumptions: AssumptionsInput, settings: MemberSettings
) -> tuple[MemberFile, Kinds]:
    """The members, with the warnings of both tables, and the kinds of life that the assumptions tell apart."""
    kinds = _kinds(assumptions, settings)
    read = kinds.assumptions
    file = read_members(members, settings, categories=read.categories)
    idle = no_effect(["younger_lives"], "with assumptions") if settings.younger_lives == "extend" else []
    return replace(file, warnings=(*idle, *read.warnings, *file.warnings)), kinds


def with_doubts(file: MemberFile, grid: Grid) -> MemberFile:
    """The file, warning of assumptions that hold for nobody in it, and of tables that have to be extended."""
    assert grid.kinds
    assumptions, doubts = grid.kinds.assumptions, []
    used, extended = grid.kinds.rows_used(grid.kind_numbers, grid.ages)
    if idle := {one.number for one in assumptions.rows} - used:
        doubts.append(
            f"Assumptions, {row_list(idle)}: no member or spouse is valued on this. The first row that matches a life "
            "holds, so check the order of the rows, and any category's spelling."
        )
    if extended:
        doubts.append(
            f"Assumptions, {row_list(extended)}: the table stops before the end of life. Older ages follow the curve "
            "of Denuit and Goderniaux (2005), up to 120."
        )
    return replace(file, warnings=(*file.warnings, *doubts))
