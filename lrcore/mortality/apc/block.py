"""An age-period-cohort model as a parameter block."""

import numpy as np

from lrcore.arrays import Floats
from lrcore.blocks import Block, BlockRows, heading, remarks
from lrcore.errors import InputError
from lrcore.mortality.apc.fit import Fit
from lrcore.mortality.apc.model import ApcModel, Book
from lrcore.mortality.apc.predictor import Effects
from lrcore.mortality.apc.specification import Family, Specification
from lrcore.timeseries.autoregression import ARIMA_110, BOOK_PROCESSES, RANDOM_WALK_WITH_DRIFT
from lrcore.timeseries.block import process_rows, read_process
from lrcore.values import Span, choice


def fit_rows(fit: Fit) -> BlockRows:
    statistics: dict[str, float | str] = {"valuation year": fit.model.valuation_year}
    for name, population in (("reference", fit.reference), ("book", fit.book)):
        if population:
            statistics[f"{name} data"] = population.data.source[:250]
            statistics |= {f"{name} {key}": value for key, value in population.statistics().items()}
    if fit.model.book:
        statistics["book largest root"] = float(fit.model.book.process.largest_root)
    return heading(fit.model.name) + remarks(statistics, fit.warnings) + parameter_rows(fit.model)


def parameter_rows(model: ApcModel) -> BlockRows:
    rows = _span_rows("age", model.ages) + _span_rows("reference year", model.reference.years)
    if model.reference.cohorts:
        rows += _span_rows("cohort", model.reference.cohorts)
    if model.book:
        rows += [
            *_span_rows("book year", model.book.effects.years),
            ("book process", model.book.process.process.name),
        ]
    rows += process_rows("period", model.period_process)
    if model.cohort_process:
        rows += process_rows("cohort", model.cohort_process)
    if model.book:
        rows += process_rows("book", model.book.process)
    rows += _effect_rows("reference", model.family.reference, model.reference)
    if model.book:
        rows += _effect_rows("book", model.family.book, model.book.effects)
    return rows


def read_model(family: Family, block: Block) -> ApcModel:
    ages, years = _read_span(block, "age"), _read_span(block, "reference year")
    cohorts = _read_span(block, "cohort") if family.reference.cohort_constraints else None
    if cohorts and not Span(years.first - ages.last, years.last - ages.first).covers(cohorts):
        raise InputError(f"the cohorts {cohorts} were not alive at ages {ages} in {years}. Correct those rows.")
    reference = _read_effects(block, "reference", family.reference, ages, years, cohorts, None)
    book = None
    if block.has("book process"):
        process = choice(block.value("book process"), BOOK_PROCESSES, "book process")
        book_years = _read_span(block, "book year")
        if not years.covers(book_years):
            raise InputError(f"the book years {book_years} must lie within the reference years {years}.")
        effects = _read_effects(block, "book", family.book, ages, book_years, None, reference.beta)
        book = Book(effects, read_process(block, "book", process, family.book.factors))
    period = read_process(block, "period", RANDOM_WALK_WITH_DRIFT, family.reference.factors)
    return ApcModel(family, reference, period, read_process(block, "cohort", ARIMA_110, 1) if cohorts else None, book)


def _span_rows(name: str, span: Span) -> BlockRows:
    return [(f"first {name}", span.first), (f"last {name}", span.last)]


def _read_span(block: Block, name: str) -> Span:
    first = block.whole_number(f"first {name}", -200, 9999)
    return Span(first, block.whole_number(f"last {name}", first + 2, 9999))


def effect_series(specification: Specification, effects: Effects) -> list[tuple[str, Span, Floats]]:
    """What was estimated: each series' name, the ages or years that it runs over, and its values."""
    series = []
    if specification.alpha:
        series.append(("alpha", effects.ages, effects.alpha))
    if specification.beta == "estimated":
        series.append(("beta", effects.ages, effects.beta[0]))
    series += [(f"kappa{i}", effects.years, kappa) for i, kappa in enumerate(effects.kappa.T, 1)]
    if effects.cohorts:
        series.append(("gamma", effects.cohorts, effects.gamma))
    return series


def _effect_rows(prefix: str, specification: Specification, effects: Effects) -> BlockRows:
    return [
        (f"{prefix} {name} {index}", value)
        for name, span, values in effect_series(specification, effects)
        for index, value in zip(span.values, values.tolist(), strict=True)
    ]


def _read_effects(
    block: Block,
    prefix: str,
    specification: Specification,
    ages: Span,
    years: Span,
    cohorts: Span | None,
    reference_beta: Floats | None,
) -> Effects:
    def series(name: str, span: Span) -> Floats:
        return block.numbers(f"{prefix} {name} {index}" for index in span.values)

    beta = reference_beta if specification.beta == "reference" else specification.fixed_beta(ages.values)
    return Effects(
        ages,
        years,
        cohorts,
        alpha=series("alpha", ages) if specification.alpha else np.zeros(ages.size),
        beta=series("beta", ages)[None] if beta is None else beta,
        kappa=np.array([series(f"kappa{i + 1}", years) for i in range(specification.factors)]).T,
        gamma=series("gamma", cohorts) if cohorts else np.empty(0),
    )
