"""Capital for longevity risk, before and after a hedge."""

import functools
from dataclasses import replace
from typing import Annotated

from lrcore.studies.capital.assessment import FIGURE_HEADINGS, assess_capital
from lrcore.studies.settings import PlanOrSchemeSettings
from lrcore.studies.study import study_of
from xl_addin.cells import Rows
from xl_addin.udfs.arguments import SettingPairs, cells
from xl_addin.udfs.assumptions import AnyAssumptions
from xl_addin.udfs.declaration import worksheet_function
from xl_addin.udfs.example_data import example_warnings
from xl_addin.udfs.results import blank_for_nan, with_notes, with_warnings
from xl_addin.udfs.simulation import (
    INSTRUMENTS_HELP,
    PLAN_HELP,
    Book,
    Reference,
    SimulatedModel,
)
from xl_addin.udfs.studies import MembersInstead, inputs_and_settings


@worksheet_function(example='=LR_CAPITAL(model, plan, "swap", settings, reference, book)', heavy=True)
@functools.lru_cache(maxsize=8)
def LR_CAPITAL(
    model: SimulatedModel,
    plan: Annotated[Rows | None, cells(f"{PLAN_HELP} Default: the settings' one.")] = None,
    instruments: Annotated[Rows | None, cells(f"{INSTRUMENTS_HELP} Default: swaps.")] = None,
    settings: SettingPairs = (),
    reference: Reference = None,
    book: Book = None,
    members: MembersInstead = None,
    assumptions: AnyAssumptions = None,
) -> list[list[object]]:
    """Spills the Solvency II longevity shock and the one-year value-at-risk, before and after the hedge.

    It takes the arguments of LR_SIMULATE, or members in place of a plan. The shock takes any model; the one-year
    figure needs Adaptive, or an age-period-cohort model and its data. The notionals are chosen as a study chooses
    them; to fix one, give its row equal lower and upper bounds.
    """
    inputs, chosen = inputs_and_settings(PlanOrSchemeSettings, model, settings, reference, book)
    inputs = replace(inputs, plan=plan, instruments=instruments, members=members, assumptions=assumptions)
    capital = assess_capital(study_of(inputs, chosen.for_liability(bool(members))))
    study = capital.study
    rows: list[list[object]] = [["Total" if members else "Per life", *FIGURE_HEADINGS]]
    rows += [[capital.labels[name], *blank_for_nan(figure)] for name, figure in capital.figures.items()]
    notes = [
        ("Best estimate", study.best_estimate),
        ("Refit drift", capital.year.refit_drift if capital.year else ""),
        *zip((each.label for each in study.portfolio.instruments), study.hedge_ratio.tolist(), strict=True),
    ]
    warnings = example_warnings(members=members, reference=reference, book=book)
    return with_warnings(with_notes(rows, notes), [*warnings, *capital.warnings])
