"""The sweep as a job."""

from concurrent.futures import Executor
from dataclasses import replace
from functools import partial
from typing import Any

from lrcore.base.declaration import spoken
from lrcore.base.errors import InputError, located
from lrcore.base.progress import Progress
from lrcore.mortality.readers import Populations
from lrcore.studies.settings import PlanOrSchemeSettings
from lrcore.studies.setup import Setup, set_up
from lrcore.studies.sweep.cases import Case, SweepSettings, read_grid, read_vary, report_cases
from lrcore.studies.sweep.run import CaseResult, run_cases
from xl_addin.jobs.assumptions_input import ASSUMPTIONS
from xl_addin.jobs.job import DataInput, Job, Outcome, SourcedRows, Sources
from xl_addin.jobs.members_input import scheme_fingerprints, scheme_tables
from xl_addin.jobs.mortality_inputs import experience_rows, simulated_rows, stacked
from xl_addin.jobs.study.figures import by_measure
from xl_addin.jobs.study.inputs import (
    PLAN_OR_MEMBERS,
    Lists,
    read_lists,
    study_inputs,
)
from xl_addin.jobs.study.wording import METHOD
from xl_addin.jobs.sweep.pages import pages
from xl_addin.jobs.sweep.wording import TITLE, Sweep, summary, warnings

GRID = DataInput(
    "grid",
    "Grid",
    "Optional: a case to a row, under headings that are settings; a|b in a cell tries each. "
    "Without it, the report's sensitivities are run.",
    ("section", *map(spoken, ("model", "lives", "interest", "age", "term", "hedge", "strategy", "book_process"))),
    required=False,
)
_ANY_SETTING = DataInput(GRID.name, GRID.sheet, GRID.help, ("section", *map(spoken, PlanOrSchemeSettings.declared())))


def _run(settings: SweepSettings, sources: Sources, progress: Progress, executor: Executor | None = None) -> Outcome:
    inputs, lists = study_inputs(sources, settings.sex)
    grid, settings = read_lists(sources, _ANY_SETTING), settings.for_liability(bool(inputs.members))
    settings = inputs.with_usual_model(settings)
    setup = set_up(inputs, settings, progress)
    cases = [Case("Base", ()), *(_listed_cases(settings, grid) or report_cases(setup, settings))]
    base, *results = run_cases(inputs, cases, settings, executor, progress)
    if base.error:
        raise InputError(base.error)
    sweep = Sweep(settings, setup.portfolio.liability, _note(setup), base, results)
    figures = {"base": _figures(base), "cases": [_figures(result) for result in results]}
    tables = _tables(inputs.populations) | lists | grid.tables | scheme_tables(sweep.liability)
    fingerprints = scheme_fingerprints(sweep.liability)
    return Outcome(settings, tables, figures, summary(sweep), warnings(sweep), lambda: pages(sweep), fingerprints)


def _note(setup: Setup) -> str:
    sources: dict[str, dict[str, None]] = {"Members": {setup.file.source: None}} if setup.file else {}
    if assumptions := scheme_tables(setup.portfolio.liability).get(ASSUMPTIONS.name):
        sources[ASSUMPTIONS.sheet] = {assumptions.source: None}
    for fitted in setup.sexes.fits.values():
        for name, data in fitted.data.items():
            sources.setdefault("Reference" if name == "reference" else "Book", {})[data.source] = None
    return " ".join(f"{name}: {'; '.join(found)}." for name, found in sources.items()) or "Parameters as given."


def _listed_cases(settings: SweepSettings, grid: Lists) -> list[Case]:
    with located("The grid"):
        cases = read_grid(grid.cells[GRID.name]) if grid.cells else []
    with located("Setting 'vary'"):
        return cases + (read_vary(settings.vary) if settings.vary else [])


def _tables(populations: Populations) -> dict[str, SourcedRows]:
    """All the data that was read, since a case may fit any of its ages and years."""
    parts: dict[str, list[SourcedRows]] = {}
    for (population, sex, group), data in populations.read.items():
        parts.setdefault(population, []).append(experience_rows(data, sex, group))
    return {name: stacked(tables) for name, tables in parts.items()}


def _figures(result: CaseResult) -> dict[str, Any]:
    named = {"section": result.case.section, "case": result.case.label}
    if result.error:
        return named | {"error": result.error}
    return named | {
        "best_estimate": result.best_estimate,
        "hedge_ratio": list(result.hedge_ratio),
        "risk_reduction": by_measure(result.risk_reduction, "share"),
        "risk_reduction_standard_error": by_measure(result.risk_reduction, "standard_error"),
        "risk_reduction_fresh": by_measure(result.fresh_reduction, "share"),
        **({"scaling_sd": result.scaling_sd} if result.scaling_sd else {}),
        "redrawn": result.redrawn,
        "warnings": list(result.warnings),
    }


SWEEP = Job(
    "sweep",
    TITLE,
    SweepSettings,
    (*PLAN_OR_MEMBERS, GRID),
    _run,
    example=lambda settings: simulated_rows(settings.sex),
    method=(*METHOD, "Every case has the same seed, so differences between cases are less noisy than the cases."),
)


def sweep_on(executor: Executor | None) -> Job:
    """The job with its cases run by the executor. That is no setting, so that no workbook can name a machine."""
    return replace(SWEEP, recipe=partial(_run, executor=executor))
