"""Running cases on common random numbers, with one simulation for all that can share it."""

from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import Executor, Future
from contextlib import suppress
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from lrcore.base.errors import InputError
from lrcore.base.frames import frame_rows, is_frame, table_rows, to_frame
from lrcore.base.progress import Progress, silent
from lrcore.data import Experience
from lrcore.data.small_tables import Cells
from lrcore.hedging.effectiveness import Reduction
from lrcore.mortality.choice import MortalitySettings
from lrcore.mortality.readers import Books, Populations
from lrcore.studies.settings import Settings
from lrcore.studies.setup import Inputs, Setup, as_read, set_up
from lrcore.studies.study import Simulation, Study, hedge_study, simulate_twice
from lrcore.studies.sweep.cases import Case

if TYPE_CHECKING:
    from pandas import DataFrame

# Cases that can share scenarios, by their places in the sweep.
_Group = dict[int, tuple[Case, Settings]]


@dataclass(frozen=True)
class CaseResult:
    """A case's figures, as in a Study; or, if `error` is not empty, why it has none."""

    case: Case
    error: str = ""
    model: str = ""
    best_estimate: float = float("nan")
    hedge_ratio: tuple[float, ...] = ()
    risk_reduction: dict[str, Reduction] = field(default_factory=dict)
    fresh_reduction: dict[str, Reduction] = field(default_factory=dict)
    bic: float = float("nan")
    coherence: str = ""
    redrawn: int = 0
    warnings: tuple[str, ...] = ()
    scaling_sd: float = 0.0

    def to_frame(self) -> "DataFrame":
        """The case as one row of a sweep's table."""
        return CaseResults([self]).to_frame()


class CaseResults(list[CaseResult]):
    def to_frame(self) -> "DataFrame":
        """A row for each case: its changed settings, its best estimate, each share of risk removed, and any error."""
        rows = [
            {
                "case": result.case.label,
                **{str(name): value for name, value in result.case.changes},
                "best_estimate": result.best_estimate,
                **{name: reduction.share for name, reduction in result.risk_reduction.items()},
                "error": result.error,
            }
            for result in self
        ]
        return to_frame(rows, "case")


def run_sweep(
    reference: Experience,
    book: Books,
    cases: "Iterable[Mapping[str, Any]] | DataFrame",
    settings: Settings | None = None,
    *,
    plan: "Cells | DataFrame | None" = None,
    instruments: "Cells | DataFrame | None" = None,
    executor: Executor | None = None,
    progress: Progress = silent,
) -> CaseResults:
    """A result for each case, which maps settings to new values. Any executor will do, a Dask cluster's too."""
    if is_frame(cases):
        headings, *rows = frame_rows(cases)
        cases = [{name: value for name, value in zip(headings, row, strict=True) if value is not None} for row in rows]
    inputs = Inputs(Populations(reference, book), plan=table_rows(plan), instruments=table_rows(instruments))
    return run_cases(
        inputs, [Case("", tuple(one.items())) for one in cases], settings or Settings(), executor, progress
    )


def run_cases(
    inputs: Inputs, cases: Sequence[Case], base: Settings, executor: Executor | None = None, progress: Progress = silent
) -> CaseResults:
    results: dict[int, CaseResult] = {}
    groups: dict[MortalitySettings, _Group] = {}
    for index, case in enumerate(cases):
        try:
            settings = case.settings(base)
            _read_data(inputs, settings, base)
            groups.setdefault(settings.narrowed(MortalitySettings), {})[index] = case, settings
        except InputError as error:
            results[index] = _failed(case, error)

    sent = {model: _sent(executor, inputs, group) for model, group in groups.items() if executor}
    for model, group in groups.items():
        progress("Running the cases", len(results), len(cases))
        if future := sent.get(model):
            # Whatever the reason, such as a lost worker, cases that do not come back are run here.
            with suppress(Exception):
                results |= future.result()
                continue
            progress("Some cases did not come back from the workers, so they are run here", 0, 0)
        try:
            results |= _run_group(inputs, group)
        except Exception as error:
            results |= {index: _failed(case, error) for index, (case, _) in group.items()}
    return CaseResults(results[index] for index in range(len(cases)))


def _sent(executor: Executor, inputs: Inputs, group: _Group) -> Future[dict[int, CaseResult]] | None:
    """The group's results to come, or None if it is to run here, as where a case is faulty or the executor is down."""
    with suppress(Exception):
        return executor.submit(_run_group, as_read(inputs, [settings for _, settings in group.values()]), group)
    return None


def _read_data(inputs: Inputs, settings: Settings, base: Settings) -> None:
    """Read a plan's data here, so that it is read once and a worker needs no files."""
    populations = inputs.populations
    if populations.is_read and (settings.sex, settings.groups) != (base.sex, base.groups):
        raise InputError("This case chooses other data. Read that data, and run a sweep on it.")
    if populations.has_reference and not inputs.members:
        populations.reference(settings.sex)
        populations.books(settings.sex, settings.groups)


def _run_group(inputs: Inputs, group: _Group) -> dict[int, CaseResult]:
    results: dict[int, CaseResult] = {}
    setups: dict[int, Setup] = {}
    for index, (case, settings) in group.items():
        try:
            setups[index] = set_up(inputs, settings)
        except InputError as error:
            results[index] = _failed(case, error)
    # A longer horizon leaves the earlier years as they were, so each case gets the scenarios of its own study.
    years = max((setup.years for setup in setups.values()), default=0)
    simulations: dict[object, Simulation] = {}
    for index, setup in setups.items():
        case = group[index][0]
        model = setup.sexes.origin
        try:
            simulations[model] = simulations.get(model) or simulate_twice(setup, years)
            results[index] = _summarised(case, hedge_study(setup, simulations[model]))
        except Exception as error:
            results[index] = _failed(case, error)
    return results


def _summarised(case: Case, study: Study) -> CaseResult:
    fits = study.sexes.fits.values()
    bics = [figures["bic"] for fitted in fits for figures in fitted.statistics.values() if "bic" in figures]
    return CaseResult(
        case,
        model=study.settings.model,
        best_estimate=study.best_estimate,
        hedge_ratio=tuple(study.hedge_ratio.tolist()),
        risk_reduction=study.risk_reduction,
        fresh_reduction=study.fresh_reduction,
        bic=sum(bics) if bics else float("nan"),
        coherence=study.sexes.leader.coherence,
        redrawn=study.scenarios.redrawn,
        warnings=study.warnings,
        scaling_sd=study.scaling_alone.sd if study.scaling_alone else 0.0,
    )


def _failed(case: Case, error: Exception) -> CaseResult:
    return CaseResult(case, str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}")
