"""Member files and members' records."""

import functools
from typing import Annotated

import numpy as np

from lrcore.base.arrays import Floats
from lrcore.base.blocks import BlockRows
from lrcore.base.declaration import Pairs
from lrcore.base.errors import InputError
from lrcore.base.values import name_key
from lrcore.cashflows.members.values import assumed_values, member_values
from lrcore.cashflows.settings import ValueSettings
from lrcore.data import Table
from lrcore.data.members import read_members
from lrcore.data.record_settings import RecordSettings, ScalingSettings
from lrcore.data.records import read_records
from lrcore.data.source import Input
from lrcore.mortality.assumptions.names import names_in
from lrcore.mortality.assumptions.reader import AssumptionsInput
from lrcore.mortality.catalogue import cached_model
from lrcore.mortality.model import MortalityModel
from lrcore.studies.exposures.assumed import records_on_assumptions
from lrcore.studies.exposures.expected import ActualExpected, actual_expected
from lrcore.studies.exposures.exposures import exposures_of
from lrcore.studies.settings import SchemeSettings
from lrcore.studies.setup import Inputs
from lrcore.studies.study import Study, study_of
from xl_addin.cells import Rows
from xl_addin.jobs.scheme.wording import scheme_of
from xl_addin.udfs.arguments import AnyRates, SettingPairs, cells, table
from xl_addin.udfs.assumptions import AnyAssumptions, MemberTable, cached_assumptions
from xl_addin.udfs.declaration import Argument, worksheet_function
from xl_addin.udfs.example_data import example_warnings
from xl_addin.udfs.results import with_texts, with_warnings
from xl_addin.udfs.studies import populations_of

RecordTable = Annotated[
    Table, table("A heading row and a row for each life: sex, and entry, exit and death as dates or ages.")
]
FemaleModel = Annotated[
    MortalityModel | None, Argument("The females' model. Default: the same as the males'.", cached_model)
]
ModelOrAssumptions = Annotated[
    MortalityModel | AssumptionsInput,
    Argument(
        "A parameter block, as LR_FIT returns, a preset's name, or assumptions, as LR_ASSUMPTIONS spills them.",
        lambda rows: cached_assumptions(rows) if _are_assumptions(rows) else cached_model(rows),
    ),
]
Reference = Annotated[Table, table("National data, with the headings year, age, sex, deaths and exposure.")]
Book = Annotated[
    Table | None, table("The scheme's own data. Without it, only Adaptive allows for demographic basis risk.")
]
Instruments = Annotated[
    Rows | None, cells("A contract to a row, under the headings type, sex, age and term. Default: a swap to a bucket.")
]
Cells = list[list[object]]


@worksheet_function(example='=LR_MEMBER_VALUES(members, model, "2%")', heavy=True)
def LR_MEMBER_VALUES(
    members: MemberTable,
    model: ModelOrAssumptions,
    rates: AnyRates,
    female_model: FemaleModel = None,
    settings: SettingPairs = (),
) -> Cells:
    """Spills the best estimate of each member's pension and their spouse's, for life, under any model or table.

    There is a row for each row of members, so enter it beside the headings. Pensions are monthly in arrears unless a
    column or a setting says otherwise. The dead have a blank. Any warnings follow the last member.
    """
    chosen = ValueSettings.from_pairs(settings)
    if not isinstance(model, AssumptionsInput):
        file, values = member_values(members, (model, female_model or model), rates, chosen)
    elif female_model:
        raise InputError("female_model: assumptions serve both sexes. Leave it out.")
    else:
        file, values = assumed_values(members, model, rates, chosen)
    by_row: dict[int, object] = {file.header: "best estimate"}
    by_row |= zip(file.members.rows.tolist(), values.tolist(), strict=True)
    return with_warnings([[by_row.get(row, "")] for row in range(1, len(members.rows) + 1)], file.warnings)


@worksheet_function(example="=LR_MEMBER_TOTALS(members)", heavy=True)
def LR_MEMBER_TOTALS(members: MemberTable, settings: SettingPairs = ()) -> Cells:
    """Spills members and pensions by sex, status and age band, as they were read, to tie to the administrator's totals.

    Under them are the columns used, the rows left out, what was assumed and any warnings. A group of fewer than five
    pensions joins its neighbour. The settings are those of LR_MEMBER_VALUES.
    """
    source = Input(members)
    file = read_members(source, ValueSettings.from_pairs(settings))
    (read,) = source.understood
    notes = [*(f"{label}: {text}" for label, text in read.facts), *file.assumptions]
    return with_warnings(with_texts([read.headings, *read.rows], notes), file.warnings)


@worksheet_function(example="=LR_SCHEME(members, reference_by_sex, , scheme_settings)", heavy=True)
def LR_SCHEME(
    members: MemberTable,
    reference: Reference,
    book: Book = None,
    settings: SettingPairs = (),
    instruments: Instruments = None,
    assumptions: AnyAssumptions = None,
) -> Cells:
    """A member file's best estimate, a swap's notional for each sex and age bucket, and the risk that they remove.

    Amounts are the scheme's totals. The settings are those of the command scheme.
    """
    study = _study(members, reference, book, settings, instruments, assumptions)
    rows: BlockRows = [
        ("best estimate", study.best_estimate),
        ("effective members", scheme_of(study).effective_members),
        ("sampling sd", scheme_of(study).sampling_sd(study.valuation.world)),
        *([("scaling sd", study.scaling_alone.sd)] if study.scaling_alone else []),
        *zip((one.label for one in study.portfolio.instruments), study.hedge_ratio.tolist(), strict=True),
    ]
    for name, risk in study.risk_reduction.items():
        figures = {
            "unhedged": risk.unhedged,
            "hedged": risk.hedged,
            "reduction": risk.share,
            "standard error": risk.standard_error,
        }
        figures["fresh reduction"] = study.fresh_reduction[name].share
        rows += [(f"{name} {label}", figure if np.isfinite(figure) else "") for label, figure in figures.items()]
    if study.placing:
        rows += [("model's best estimate", study.placing.best_estimate)]
        rows += [("assumptions' percentile", study.placing.percentile)]
    warnings = example_warnings(members=members, reference=reference, book=book)
    return with_warnings(rows, [*warnings, *study.warnings])


@worksheet_function(example="=LR_SCHEME_SCENARIOS(members, reference_by_sex, , scheme_settings)", heavy=True)
def LR_SCHEME_SCENARIOS(
    members: MemberTable,
    reference: Reference,
    book: Book = None,
    settings: SettingPairs = (),
    instruments: Instruments = None,
    assumptions: AnyAssumptions = None,
) -> Floats:
    """Spills a row per scenario of LR_SCHEME: the scheme's present value, then each contract's per unit notional.

    The columns feed LR_HEDGE_RATIO and LR_RISK_REDUCTION. LR_SCHEME shows the warnings.
    """
    study = _study(members, reference, book, settings, instruments, assumptions)
    return np.column_stack([study.valuation.liability, study.valuation.instruments])


@worksheet_function(example="=LR_EXPOSURES(records, record_settings)", heavy=True)
def LR_EXPOSURES(records: RecordTable, settings: SettingPairs = ()) -> Cells:
    """Spills deaths and central exposures by year, age and sex from members' records, by lives and by amounts.

    The table serves as book data. Any warnings follow it. Every cell is exact, so one with few lives can show a
    person's pension: pass on the results of the command exposures instead.
    """
    chosen = RecordSettings.from_pairs(settings)
    read = read_records(records, chosen)
    return with_warnings(exposures_of(read, chosen.year).table(), read.warnings)


@worksheet_function(example="=LR_ACTUAL_EXPECTED(records, model, , record_settings)", heavy=True)
def LR_ACTUAL_EXPECTED(
    records: RecordTable, model: ModelOrAssumptions, female_model: FemaleModel = None, settings: SettingPairs = ()
) -> Cells:
    """Spills actual against expected deaths under any model or table: in all, and for each sex by age band and by year.

    Ages and years for which the model has no rate count on neither side, and a warning under the table says so.
    """
    comparison, warnings = _compared(records, model, female_model, RecordSettings.from_pairs(settings))
    return with_warnings(comparison.table(), warnings)


@worksheet_function(example="=LR_SCALING(records, model, , record_settings)", heavy=True)
def LR_SCALING(
    records: RecordTable, model: ModelOrAssumptions, female_model: FemaleModel = None, settings: SettingPairs = ()
) -> Cells:
    """Spills the scaling that members' records support: actual over expected, its 90% interval, and its credibility.

    It is by amounts if the records have pensions. Multiply your scalings by the first row's, and give its scaling
    error to LR_SCHEME as that setting. The settings are those of LR_EXPOSURES, overdispersion and basis error.
    """
    chosen = ScalingSettings.from_pairs(settings)
    comparison, warnings = _compared(records, model, female_model, chosen)
    scalings = comparison.scalings(chosen)
    return with_warnings(scalings.table(), [*warnings, *scalings.warnings])


def _compared(
    records: Table,
    model: MortalityModel | AssumptionsInput,
    female_model: MortalityModel | None,
    chosen: RecordSettings,
) -> tuple[ActualExpected, list[str]]:
    """The comparison, and all its warnings."""
    if not isinstance(model, AssumptionsInput):
        read = read_records(records, chosen)
        comparison = actual_expected(exposures_of(read, chosen.year), (model, female_model or model))
        return comparison, [*read.warnings, *comparison.warnings]
    if female_model:
        raise InputError("female_model: assumptions serve both sexes. Leave it out.")
    read, rates = records_on_assumptions(records, model, chosen)
    comparison = actual_expected(exposures_of(read, chosen.year), rates)
    return comparison, [*read.warnings, *rates.warnings, *comparison.warnings]


@functools.lru_cache(maxsize=2)
def _study(
    members: Table,
    reference: Table,
    book: Table | None,
    pairs: Pairs,
    instruments: Rows | None,
    assumptions: AssumptionsInput | None,
) -> Study:
    inputs = Inputs(populations_of(reference, book), members=members, instruments=instruments, assumptions=assumptions)
    settings = SchemeSettings.from_pairs(pairs)
    # Assumptions have another default, which must not overrule the model that a whole Inputs sheet shows.
    if assumptions and (model := SchemeSettings.given(pairs).get("model")):
        settings = settings.with_given({"model": model})
    return study_of(inputs, settings)


def _are_assumptions(rows: Rows) -> bool:
    """A table's block has the word table too, but beside its row named model."""
    return not any(name_key(row[0]) == "model" for row in rows) and bool(names_in(rows))
