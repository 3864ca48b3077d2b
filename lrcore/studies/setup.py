"""From a user's inputs and settings to a model and a portfolio: all that a study needs before it simulates."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain
from typing import TypeVar

from lrcore.base.cohort import FINAL_AGE, Cohort
from lrcore.base.declaration import no_effect
from lrcore.base.errors import InputError, keeping, located
from lrcore.base.memory import Memory, Same
from lrcore.base.progress import Progress, silent
from lrcore.cashflows.instrument_table import Defaults, lacks_a_term, listed_rows, read_instruments, usual_set
from lrcore.cashflows.instruments import Instrument
from lrcore.cashflows.liability import Liability
from lrcore.cashflows.members.liability import Scheme
from lrcore.cashflows.members.reading import read_scheme
from lrcore.cashflows.plan_table import read_plan
from lrcore.cashflows.portfolio import Portfolio
from lrcore.cashflows.settings import DEFAULT_LIVES, BucketSettings, PlanSettings
from lrcore.cashflows.valuation import Valuation
from lrcore.data.member_settings import MemberSettings
from lrcore.data.member_totals import FEWEST_LIVES
from lrcore.data.members import MemberFile
from lrcore.data.small_tables import Cells
from lrcore.data.source import Source
from lrcore.data.table import Table
from lrcore.mortality.adaptive.model import NAME as ADAPTIVE
from lrcore.mortality.assumptions.reader import AssumptionsInput
from lrcore.mortality.catalogue import KINDS, PRESETS
from lrcore.mortality.choice import MortalitySettings, choose_model
from lrcore.mortality.model import MortalityModel, first_age
from lrcore.mortality.readers import Populations
from lrcore.mortality.settings import SimulationSettings
from lrcore.mortality.sexes import Runs, Sexes, fit_sexes
from lrcore.mortality.viewpoint import viewpoint
from lrcore.studies.settings import PLAN_ONLY, Settings

S = TypeVar("S", bound=Settings)
FEWEST_MEMBERS = 2 * FEWEST_LIVES
_SCHEMES = Memory[tuple[MemberFile, Scheme]]()


@dataclass(frozen=True, eq=False)
class Inputs:
    """`parameters` is a model given as a block. The liability is `members`, or a plan from its table or the settings.

    `assumptions` are the members' own mortality. `liability` is one that is already made. `given` names the settings
    that hold even against a block, by default those that the user gave. `warnings` are from reading the inputs.
    A job that `takes_quotes` uses the instruments' premiums and option labels.
    """

    populations: Populations
    parameters: MortalityModel | None = None
    plan: Cells | None = None
    members: Source | None = None
    instruments: Cells | None = None
    liability: Liability | None = None
    given: Collection[str] | None = None
    warnings: tuple[str, ...] = ()
    assumptions: AssumptionsInput | None = None
    takes_quotes: bool = False
    _schemes: dict[object, tuple[MemberFile, Scheme]] = field(default_factory=dict)

    def scheme(self, settings: BucketSettings, youngest: int) -> tuple[MemberFile, Scheme]:
        """The members as read and as a liability, made once for all the cases of a sweep that share them."""

        def read() -> tuple[MemberFile, Scheme]:
            assert self.members
            found = read_scheme(self.members, self.assumptions, settings, youngest)
            _check_enough(*found)
            return found

        if not (found := self._schemes.get((settings, youngest))):
            key = self.members, Same(self.assumptions), settings, tuple(settings.given_names()), youngest
            found = _SCHEMES.recalled(key, read) if _is_known_by_content(self.members) else read()
            self._schemes.clear()
            self._schemes[settings, youngest] = found
        return found

    def to_fit(self) -> "Inputs":
        """The same inputs without any block, so that another model can be fitted to their data."""
        return replace(self, parameters=None, given=None)

    def with_usual_model(self, settings: S) -> S:
        """The settings with Adaptive for their model, if there are assumptions and the user has chosen none."""
        if not self.assumptions or self.parameters or "model" in settings.given_names():
            return settings
        return replace(settings, model=ADAPTIVE)


@dataclass(frozen=True, eq=False)
class Setup:
    """`settings` has the defaults that depend on the data or the model filled in. `file` is the member file, if any."""

    inputs: Inputs
    settings: Settings
    sexes: Sexes
    portfolio: Portfolio
    file: MemberFile | None
    warnings: tuple[str, ...]

    @property
    def years(self) -> int:
        """How far each model has to be simulated."""
        return self.portfolio.horizon + self.sexes.elapsed

    def holding(self, instruments: Sequence[Instrument]) -> "Setup":
        return replace(self, portfolio=replace(self.portfolio, instruments=instruments))

    def value(self, runs: Runs | None = None) -> Valuation:
        """The portfolio along each sex's scenarios, which are simulated here if they are not given."""
        runs = runs or self.sexes.simulate(self.years, self.settings.narrowed(SimulationSettings))
        return self.portfolio.value(self.sexes.together(runs), self.settings.interest.rates)


def _is_known_by_content(members: Source | None) -> bool:
    """A file may have changed, a job's input must say what it read, and a cell of TRUE would pass for one of 1."""
    return isinstance(members, Table) and bool not in set(map(type, chain.from_iterable(members.rows)))


def set_up(inputs: Inputs, settings: Settings, progress: Progress = silent) -> Setup:
    settings = inputs.with_usual_model(settings)
    file, liability, warnings = _read_liability(inputs, settings, progress)
    if not (inputs.members or inputs.plan or inputs.liability):
        settings = replace(settings, lives=settings.lives or DEFAULT_LIVES)
    progress("Fitting", 0, 0)
    # Imported here because it brings in numba.
    from lrcore.base.kernels.compiler import announcing

    with keeping(file.warnings if file else ()), announcing(progress):
        sexes = mortality_for(liability, inputs, settings, progress)
        central = sexes.central(liability.horizon)
    settings, liability = settings.updated(sexes.settings), liability.expecting(central)
    warnings += _scaling_doubts(sexes, settings) if inputs.members else []
    with located("The instruments"):
        portfolio = Portfolio(liability, *read_instruments(inputs.instruments, liability, _defaults(settings)))
    if inputs.members:
        warnings += _idle_beside_instruments(inputs.instruments, liability, settings)
    elif inputs.plan and not inputs.liability:
        warnings += _idle_beside_plan(inputs, portfolio, settings)
    if not inputs.takes_quotes and any(
        row.premium or row.option for _, row in listed_rows(inputs.instruments, liability)
    ):
        warnings.append("The instruments' premiums and option labels play no part here. The job decide compares them.")
    portfolio.check_covered(sexes.central(portfolio.horizon))
    if settings.simulation == "parametric" and "non_stationary" in settings.given_names():
        warnings += no_effect(["non_stationary"], "without a bootstrap")
    return Setup(inputs, settings, sexes, portfolio, file, (*inputs.warnings, *warnings, *sexes.warnings))


def as_read(inputs: Inputs, cases: Sequence[Settings]) -> Inputs:
    """The inputs for another machine to run these cases on. It needs no files, and gets no names or identifiers."""
    if not inputs.members:
        return inputs
    schemes = dict[object, tuple[MemberFile, Scheme]]()
    for settings in cases:
        set_up(inputs, settings)
        schemes |= inputs._schemes
    unread = inputs.assumptions and AssumptionsInput([])
    return replace(inputs, members=Table((), "the members"), assumptions=unread, _schemes=schemes)


def mortality_for(liability: Liability, inputs: Inputs, settings: Settings, progress: Progress = silent) -> Sexes:
    """A model for each sex that the liability tells apart, as seen from its valuation date."""
    if liability.sexes == [""]:
        fitted = choose_model(inputs.parameters, inputs.populations, settings, inputs.given, progress)
        return _with_origin(Sexes.one(fitted), inputs, settings)
    both = replace(settings.narrowed(MortalitySettings), sex=None, characterisation=None)
    fits = fit_sexes(liability.sexes, inputs.parameters, inputs.populations, both, progress)
    for fitted in fits.values():
        if fitted.model.max_age < FINAL_AGE:
            raise InputError(
                f"Members' pensions are for life, and the {fitted.model.name} model ends at age "
                f"{fitted.model.max_age:g}. Use one that runs to age {FINAL_AGE}, such as M7-M5."
            )
    own = settings.narrowed(MemberSettings)
    views = {sex: viewpoint(fitted.model, own) for sex, fitted in fits.items()}
    sexes = _with_origin(Sexes(fits, views), inputs, settings)
    error = settings.narrowed(BucketSettings).scaling_error
    if error and not liability.has_own_level:
        raise InputError(
            "Setting 'scaling error' is the doubt about assumptions, and there are none. Give them, or clear it."
        )
    if error and settings.book_spread is not None:
        raise InputError("The settings 'scaling error' and 'book spread' each doubt the scheme's level. Clear one.")
    # A spread that the user sets is their own doubt about the level.
    if liability.has_own_level and settings.book_spread is None:
        sexes = sexes.with_level_known()
    return replace(sexes, scaling_error=error)


def _with_origin(sexes: Sexes, inputs: Inputs, settings: Settings) -> Sexes:
    """The models, with the settings as used, the data and any block that they came from."""
    used = settings.updated(sexes.settings)
    own = used.narrowed(KINDS[used.model].settings) if used.model in KINDS else None
    data = tuple((sex, *(one.content for one in fitted.data.values())) for sex, fitted in sexes.fits.items())
    return replace(sexes, origin=(used.narrowed(MortalitySettings), own, data, Same(inputs.parameters)))


def _scaling_doubts(sexes: Sexes, settings: Settings) -> list[str]:
    is_resampled = settings.simulation != "parametric" and any(len(one.data) > 1 for one in sexes.fits.values())
    if not (sexes.scaling_error and is_resampled):
        return []
    return [
        "The bootstrap doubts the book's level, and so does the setting 'scaling error', so some of that risk is "
        "counted twice. Use the model Adaptive, which leaves the level to the setting."
    ]


def _read_liability(
    inputs: Inputs, settings: Settings, progress: Progress
) -> tuple[MemberFile | None, Liability, list[str]]:
    """The liability, with warnings about its data and about settings that are for the other kind."""
    given = settings.given_names()
    if not inputs.members:
        if inputs.assumptions:
            raise InputError("Assumptions are for a member file, and there is none. Give one, or leave them out.")
        for_members = BucketSettings.declared().keys() - PlanSettings.declared().keys()
        idle = no_effect([name for name in given if name in for_members], "without a member file")
        with located("The plan"):
            return None, inputs.liability or read_plan(inputs.plan, settings), idle
    if inputs.plan:
        raise InputError("Both a plan and members are given, and each is the liability. Leave one out.")
    progress("Reading the members", 0, 0)
    stated = inputs.parameters or PRESETS.get(settings.model)
    youngest = first_age(stated) if stated else settings.ages.first
    file, scheme = inputs.scheme(settings.narrowed(BucketSettings), youngest)
    # Members' mortality is always closed.
    agreed = ["closure"] if settings.closure else []
    idle = no_effect([name for name in given if name in PLAN_ONLY and name not in agreed], "on a member file")
    return file, scheme, [*idle, *file.warnings]


def _defaults(settings: Settings) -> Defaults:
    return Defaults(settings.hedge, Cohort(settings.age, settings.term), settings.ages)


def _idle_beside_plan(inputs: Inputs, portfolio: Portfolio, settings: Settings) -> list[str]:
    """A warning of the settings for one cohort at whose extremes the plan and the instruments are still the same."""

    def is_same(name: str, value: int) -> bool:
        try:
            other = settings.with_given({name: value})
            plan = read_plan(inputs.plan, other)
            instruments, _ = read_instruments(inputs.instruments, plan, _defaults(other))
        except InputError:
            return False
        return plan == portfolio.liability and instruments == list(portfolio.instruments)

    of_the_model = KINDS[settings.model].settings.declared() if settings.model in KINDS else {}
    given = [name for name in settings.given_names() if name in ("age", "term", "start_age")]
    idle = [name for name in given if name not in of_the_model and is_same(name, 1) and is_same(name, FINAL_AGE)]
    return no_effect(idle, "beside a plan table that has its own")


def _idle_beside_instruments(rows: Cells | None, liability: Liability, settings: Settings) -> list[str]:
    """A warning of the settings for members' buckets and swaps that neither the instruments nor the strategy use."""
    has_buckets = usual_set(rows, liability, settings.hedge) == "bucket-swaps"
    is_used = {"bucket_years": has_buckets or settings.strategy == "one-to-one", "swap_term": lacks_a_term(rows)}
    idle = [name for name in settings.given_names() if not is_used.get(name, True)]
    return no_effect(idle, "on these instruments")


def _check_enough(file: MemberFile, scheme: Scheme) -> None:
    pensions = round(file.members.lives[file.members.pension > 0].sum())
    if pensions + file.left_out < FEWEST_MEMBERS or pensions < FEWEST_LIVES or not scheme.age_buckets:
        with keeping(file.warnings):
            raise InputError(
                f"Members, {file.source}: with fewer than {FEWEST_MEMBERS} pensions the results would point to "
                "individuals. Value so few with LR_MEMBER_VALUES."
            )
