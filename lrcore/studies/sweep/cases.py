"""The cases of a sweep: from a table, from one line of text, or those of the report."""

import itertools
import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from lrcore.base.declaration import Pairs, Setting, spoken
from lrcore.base.errors import InputError, located
from lrcore.base.settings import LIVES
from lrcore.base.values import Span, name_key, shown
from lrcore.cashflows.members.projected import ProjectedScheme
from lrcore.data.small_tables import Cells, headed_rows, labelled
from lrcore.data.table import text_of
from lrcore.mortality.adaptive.model import NAME as ADAPTIVE
from lrcore.mortality.apc.specification import FAMILIES
from lrcore.studies.settings import PlanOrSchemeSettings, Settings
from lrcore.studies.setup import Setup

MOST_CASES = 2000
_VARY = Setting(
    "Settings to try in every combination, as in lives=5000|infinite; model=M7-M5|CAE+Cohorts.",
    str,
    unset="the Grid table, or else the report's sensitivities",
)


@dataclass(frozen=True, kw_only=True)
class SweepSettings(PlanOrSchemeSettings):
    vary: str | None = _VARY.field()


@dataclass(frozen=True)
class Case:
    """Changes to the base settings. Cases of one `section` share a bar of the tornado chart."""

    section: str
    changes: Pairs

    @property
    def label(self) -> str:
        return ", ".join(f"{spoken(str(name))} {text_of(value)}" for name, value in self.changes) or "as set"

    def settings(self, base: Settings) -> Settings:
        return base.with_given(base.given(self.changes))


def case(section: str, **changes: object) -> Case:
    return Case(section, tuple(changes.items()))


def read_grid(rows: Cells) -> list[Case]:
    """The cases of a table.

    Settings as headings, with an optional `section`. A row is a case; a|b in a cell makes it one for each.
    """
    (_, heading), *body = headed_rows(["section", *map(spoken, PlanOrSchemeSettings.declared())], rows)
    cases = []
    for place, row in body:
        with located(f"row {place}"):
            cells = labelled(heading, row)
            section = next((text_of(value) for label, value in cells if name_key(label) == "section"), "")
            cases += _crossed(section, [cell for cell in cells if name_key(cell[0]) != "section"])
        _check_count(len(cases))
    return cases


def read_vary(text: str) -> list[Case]:
    parts = [part.partition("=") for part in text.split(";") if part.strip()]
    for name, sign, values in parts:
        if not sign or not values.strip():
            raise InputError(f"{shown(name)} has no values. Write it as in lives=5000|infinite; level=99%|99.5%.")
    return _crossed("", [(name.strip(), values) for name, _, values in parts])


def _crossed(section: str, cells: Iterable[tuple[object, object]]) -> list[Case]:
    options = {
        name: [part.strip() for part in value.split("|")] if isinstance(value, str) else [value]
        for name, value in PlanOrSchemeSettings.given(cells).items()
    }
    _check_count(math.prod(map(len, options.values())))
    section = section or ", ".join(map(spoken, options)).capitalize()
    return [Case(section, tuple(zip(options, values, strict=True))) for values in itertools.product(*options.values())]


def _check_count(count: int) -> None:
    if count > MOST_CASES:
        raise InputError(f"that makes {count:,} cases, and the most is {MOST_CASES:,}. Try fewer values.")


def report_cases(base: Setup, as_given: Settings) -> list[Case]:
    """Sections 5 and 6 of Li et al. (2017) around `base`, less what its liability, instruments or model rule out.

    `as_given` are its settings before any default was filled in.
    """
    inputs, settings, liability = base.inputs, base.settings, base.portfolio.liability
    sizes = ("infinite", 100_000, 50_000, 25_000, 10_000, 5000, 2500, 1000) if liability.is_per_life else ()
    is_fitted = not inputs.parameters and settings.model in (*FAMILIES, ADAPTIVE)
    has_own_ages = inputs.plan or inputs.members or inputs.instruments
    error = base.sexes.scaling_error
    cases = [
        *(case("Portfolio size", lives=lives) for lives in sizes if LIVES.parse(lives) != liability.lives),
        *(case("Interest rate", interest=f"{rate}%") for rate in range(1, 6)),
        case("Interest rate", interest="CIR k=0.5 theta=1% sigma=1% r0=1%"),
        *([] if has_own_ages else _ages(settings, _oldest(base) if is_fitted else 0)),
        *([] if inputs.instruments else _instruments()),
        *(case("Strategy", objective=name) for name in ("value-at-risk", "expected-shortfall", "sd")),
        *([case("Strategy", strategy="one-to-one")] if not isinstance(liability, ProjectedScheme) else []),
        *(case("Scaling", scaling_error=f"{error * times * 100:.3g}%") for times in (0, 2) if 0 < error <= 0.25),
        *(_of_the_fit(settings) if is_fitted else []),
    ]
    return [one for one in cases if one.settings(as_given) != as_given]


def _oldest(base: Setup) -> int:
    """The last age that all the data has."""
    settings, populations = base.settings, base.inputs.populations
    data = populations.reference(settings.sex), *populations.books(settings.sex, settings.groups)
    return min(one.ages.last for one in data)


def _of_the_fit(settings: Settings) -> list[Case]:
    reference, book = settings.reference_years, settings.book_years
    assert reference
    later = Span(min(reference.first + 10, book.first if book else reference.last), reference.last)
    of_any_fit = [
        case("Strategy", strategy="wrong-model"),
        case("Data period", reference_years=str(later)),
        *(case("Data period", book_years=str(Span(book.first + cut, book.last))) for cut in (1, 2) if book),
    ]
    models = [case("Model", model=name) for name, family in FAMILIES.items() if not family.single]
    if settings.model not in FAMILIES:
        return [*of_any_fit, *models]
    return [
        *of_any_fit,
        *(case("Simulation", simulation=name) for name in ("residual", "poisson", "parametric")),
        case("Simulation", simulation="poisson", fit_method="least-squares"),
        *models,
        case("Structural changes and jumps", structural_changes="yes"),
        case("Structural changes and jumps", jumps="yes"),
        case("Structural changes and jumps", structural_changes="yes", jumps="yes"),
        *(case("Time series", book_process=name) for name in ("ar2", "rw", "ar1-trend") if book),
        *(case("Time series", reference_process=name) for name in ("independent-rw", "arima110")),
        *([case("Time series", correlated_errors="yes")] if book else []),
    ]


def _ages(base: Settings, oldest: int) -> Iterator[Case]:
    for later in (5, 10):
        if later < base.term:
            yield case("Pension ages", age=base.age + later, term=base.term - later)
    if oldest >= base.ages.last + 10:
        wider = str(Span(base.ages.first, base.ages.last + 10))
        yield case("Ages fitted", ages=wider)
        for later in (0, 10, 20):
            if later < base.term + 10:
                yield case("Ages fitted", ages=wider, age=base.age + later, term=base.term + 10 - later)


def _instruments() -> Iterator[Case]:
    for name in ("q-forwards", "s-forwards"):
        yield case("Instrument", hedge=name, strategy="cash-flow")
    for name in ("q-forwards", "key-q-forwards"):
        yield case("Instrument", hedge=name, strategy="key-q-duration")
