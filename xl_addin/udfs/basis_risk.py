"""The basis-risk report's study, tables and quick guides, in cells."""

import functools
import math
import textwrap
from typing import Annotated, Any

from lrcore.base.blocks import LONGEST_TEXT
from lrcore.base.declaration import Pairs
from lrcore.base.progress import silent
from lrcore.data import Table
from lrcore.data.small_tables import read_pairs
from lrcore.hedging.quick_guides import CAVEAT, GuideSettings, qualitative_score, rule_of_thumb
from lrcore.mortality.apc.cautions import modelling_advice
from lrcore.mortality.patterns import HEADINGS, mortality_patterns
from lrcore.mortality.readers import read_book, read_reference
from lrcore.mortality.years import choose_years
from lrcore.studies.settings import Settings
from xl_addin.jobs.catalogue import JOBS
from xl_addin.udfs.arguments import SettingPairs, table
from xl_addin.udfs.declaration import Argument, worksheet_function
from xl_addin.udfs.example_data import example_warnings
from xl_addin.udfs.results import figure_rows, with_texts, with_warnings
from xl_addin.udfs.studies import MembersInstead

Reference = Annotated[Table, table("National data, with the headings year, age, deaths and exposure.")]
Book = Annotated[Table, table("The scheme's data, laid out in the same way.")]
Plan = Annotated[
    Table | None, table("A cohort to a row, under the headings age and lives. Default: the settings' one.")
]
Instruments = Annotated[Table | None, table("A contract to a row, under the headings type, age and term.")]
AnyReference = Annotated[Table | None, table("National data, with the headings year, age, deaths and exposure.")]
AnyBook = Annotated[Table | None, table("The scheme's data, laid out in the same way.")]
Parameters = Annotated[Table | None, table("A model's block, in place of a fit. A bootstrap needs its data too.")]


@functools.lru_cache(maxsize=8)
def _run(job: str, settings: Pairs, **tables: Table | None) -> tuple[dict[str, Any], tuple[str, ...]]:
    """The figures and the warnings of the job of this name."""
    chosen = JOBS[job]
    sources = {name: [table] for name, table in tables.items() if table}
    outcome = chosen.run(chosen.settings.from_pairs(settings), sources, silent)
    warnings = example_warnings(**{name: tables.get(name) for name in ("members", "reference", "book")})
    return outcome.figures, (*warnings, *outcome.warnings)


@worksheet_function(example="=LR_STUDY(reference, book, settings)", heavy=True)
def LR_STUDY(
    reference: AnyReference = None,
    book: AnyBook = None,
    settings: SettingPairs = (),
    plan: Plan = None,
    instruments: Instruments = None,
    parameters: Parameters = None,
) -> list[list[Any]]:
    """Runs a whole basis-risk study, with any strategy, and spills its warnings and figures as names and values.

    The names are the keys of `longevity study --json`, such as `risk reduction value at risk` or `hedge ratio 1`.
    """
    figures, warnings = _run(
        "study", settings, reference=reference, book=book, plan=plan, instruments=instruments, parameters=parameters
    )
    return figure_rows(figures, warnings)


@worksheet_function(example="=LR_BACKTEST(reference, book, settings)", heavy=True)
def LR_BACKTEST(
    reference: Reference, book: Book, settings: SettingPairs = (), plan: Plan = None, instruments: Instruments = None
) -> list[list[Any]]:
    """The loss with and without a hedge set before the test years, as things happened and under nine pairs of shocks.

    Losses are shares of the best estimate. Any warnings follow the table.
    """
    figures, warnings = _run("backtest", settings, reference=reference, book=book, plan=plan, instruments=instruments)
    rows = [
        [*shocks, *losses]
        for shocks, *losses in zip(figures["shocks"], figures["unhedged"], figures["hedged"], strict=True)
    ]
    return with_warnings([["Reference fall", "Book fall", "Unhedged", "Hedged"], *rows], warnings)


@worksheet_function(example='=LR_SWEEP(reference, book, {"lives";"5000|infinite"}, settings)', heavy=True)
def LR_SWEEP(
    reference: AnyReference = None,
    book: AnyBook = None,
    grid: Annotated[Table | None, table("A case to a row, under headings that are settings; a|b tries each.")] = None,
    settings: SettingPairs = (),
    plan: Plan = None,
    instruments: Instruments = None,
    parameters: Parameters = None,
    members: MembersInstead = None,
    assumptions: Annotated[Table | None, table("The members' own mortality, as LR_ASSUMPTIONS spills it.")] = None,
) -> list[list[Any]]:
    """The study's best estimate and risk reductions for the base settings and for each case of a grid.

    A case that cannot be run says why in its row. Without a grid it runs the report's whole set, which is slow.
    """
    figures, warnings = _run(
        "sweep",
        settings,
        reference=reference,
        book=book,
        grid=grid,
        plan=plan,
        instruments=instruments,
        parameters=parameters,
        members=members,
        assumptions=assumptions,
    )
    rows: list[list[Any]] = [
        ["Case", "Best estimate", "Value-at-risk", "Expected shortfall", "SD", "Variance", "Remarks"]
    ]
    cut_short: list[str] = []
    for case in (figures["base"], *figures["cases"]):
        numbers = [math.nan] * 5 if "error" in case else [case["best_estimate"], *case["risk_reduction"].values()]
        remark = case.get("error") or " ".join(case["warnings"])
        shown = textwrap.shorten(remark, LONGEST_TEXT, placeholder=" ...")
        rows.append([case["case"], *("n/a" if math.isnan(number) else number for number in numbers), shown])
        if shown != remark and case is not figures["base"]:
            cut_short += [f"{case['case']}: {text}" for text in case.get("warnings", [remark]) if text not in warnings]
    return with_warnings(rows, [*warnings, *cut_short])


@worksheet_function(example="=LR_EXPERIENCE(reference, book)", heavy=True)
def LR_EXPERIENCE(reference: Reference, book: Book, settings: SettingPairs = ()) -> list[list[Any]]:
    """Average death rates, improvements and book-to-reference ratios by ten-year age band, then advice on modelling.

    It uses the settings sex, group, ages and book years.
    """
    chosen = Settings.from_pairs(settings)
    national, own = read_reference([reference], chosen.sex), read_book([book], chosen.sex, chosen.group)
    years = choose_years(national, own, chosen.reference_years, chosen.book_years).book
    assert years
    own = own.select(chosen.ages, years)
    rows = [
        ["n/a" if isinstance(cell, float) and math.isnan(cell) else cell for cell in row]
        for row in mortality_patterns(national, own).rows()
    ]
    return with_warnings(
        with_texts([list(HEADINGS), *rows], [modelling_advice(own)]),
        [*example_warnings(reference=reference, book=book), *own.warnings],
    )


def _guide(help: str) -> Argument:
    return Argument(help, lambda rows: GuideSettings.from_pairs(read_pairs(rows)))


@worksheet_function(example='=LR_RULE_OF_THUMB({"lives",30000;"relatedness",1;"tailoring",1})')
def LR_RULE_OF_THUMB(
    settings: Annotated[
        GuideSettings,
        _guide(
            "Names and values: lives, relatedness (1 to 4) and tailoring (1 to 3); optionally interest, instrument, "
            "model, simulation, structural changes and ar order."
        ),
    ],
) -> list[list[Any]]:
    """The report's regression estimate of the reduction in 99.5% value-at-risk, with its caveat in the next cell.

    Choices may be words or the codes of Li et al. (2017), Table 7.2, in which structural changes are 1 for no and
    2 for yes.
    """
    return [[rule_of_thumb(settings), CAVEAT]]


@worksheet_function(
    example='=LR_QUALITATIVE_SCORE({"lives",30000;"relatedness rank",6;"coherence rank",5;"structural rank",4})'
)
def LR_QUALITATIVE_SCORE(
    settings: Annotated[
        GuideSettings,
        _guide("Names and values: lives, and relatedness rank, coherence rank and structural rank, 0 to 10."),
    ],
) -> list[list[Any]]:
    """The report's score for the reduction in 99.5% value-at-risk, with its caveat in the next cell."""
    return [[qualitative_score(settings), CAVEAT]]
