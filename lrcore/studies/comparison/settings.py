"""The settings of a comparison of models, and of their track record."""

import re
from dataclasses import dataclass, replace
from functools import partial

from lrcore.base.declaration import Declared, Implied, Setting, one_of, whole
from lrcore.base.errors import InputError
from lrcore.base.settings import AGE, MAX_SCENARIOS, SCENARIOS, SEED
from lrcore.base.values import Span
from lrcore.mortality.adaptive.model import NAME as ADAPTIVE
from lrcore.mortality.apc.assignments import YearWeights
from lrcore.mortality.apc.settings import CORNER_COHORTS, JUMP_OFF, LINK, REFERENCE_PROCESS, TREND_YEARS, YEAR_WEIGHTS
from lrcore.mortality.apc.specification import ALIASES, FAMILIES
from lrcore.mortality.catalogue import KINDS
from lrcore.mortality.choice import MortalitySettings
from lrcore.mortality.settings import AGES, REFERENCE_YEARS, SEX, SIMULATION

_STANDARD = f"Lee-Carter, CBD, APC, Renshaw-Haberman, M6, M7, Plat, {ADAPTIVE}"
_WITH_A_BOOK = f"M7-M5, CAE+Cohorts, {ADAPTIVE}"
_SINGLE = [*(name for name, family in FAMILIES.items() if family.single), ADAPTIVE]
CHOSEN_MODEL = one_of(
    _SINGLE,
    "The model whose fan charts and life table are shown.",
    {alias: name for alias, name in ALIASES.items() if name in _SINGLE},
    unset="the best forecaster among those whose projection is credible",
)


def _names(model: Setting, value: object) -> str:
    names = [model.parse(name) for name in re.split(r"[,;]", str(value)) if name.strip()]
    if not names:
        raise InputError("no model is named. List them as in Lee-Carter, M7.")
    return ", ".join(dict.fromkeys(names))


def _any_names(value: object) -> str:
    return _names(one_of((name for name, kind in KINDS.items() if kind.fit), "", ALIASES), value)


MODELS = Setting("The models to compare, with commas between them.", partial(_names, CHOSEN_MODEL), unset=_STANDARD)
ANY_MODELS = Setting(MODELS.help, _any_names, unset=f"{_STANDARD}; or, with a book, {_WITH_A_BOOK}")
HOLDOUT_YEARS = whole("How many of the last years the out-of-sample test hides and then forecasts.", 1, 50)
PAST_DATES = whole("At how many past dates, five years apart, the track record fits each model.", 1, 40)
RECORD_SCENARIOS = whole("How many futures to simulate at each past date.", 100, MAX_SCENARIOS)


def _check_age(age: int, ages: Span) -> None:
    if age not in ages.values:
        raise InputError(f"Setting 'age': {age} is outside the ages {ages}. Choose one of those.")


@dataclass(frozen=True, kw_only=True)
class TrackRecordSettings(MortalitySettings):
    hidden = ("model", "book_years", "closure", "characterisation")

    models: str | None = ANY_MODELS.field()
    past_dates: int = PAST_DATES.field(6)
    age: int = AGE.field(65)
    scenarios: int = RECORD_SCENARIOS.field(250)

    def __post_init__(self, _implied: Implied | None) -> None:
        super().__post_init__(_implied)
        _check_age(self.age, self.ages)

    def model_names(self, has_book: bool) -> list[str]:
        return (self.models or (_WITH_A_BOOK if has_book else _STANDARD)).split(", ")


@dataclass(frozen=True, kw_only=True)
class CompareSettings(Declared):
    sex: str | None = SEX.field()
    models: str | None = MODELS.field()
    chosen_model: str | None = CHOSEN_MODEL.field()
    ages: Span = AGES.field("60-89")
    reference_years: Span | None = REFERENCE_YEARS.field()
    holdout_years: int = HOLDOUT_YEARS.field(10)
    past_dates: int = PAST_DATES.field(6)
    age: int = AGE.field(65)
    scenarios: int = SCENARIOS.field(5000)
    simulation: str = SIMULATION.field("residual")
    seed: int = SEED.field(1)
    link: str = LINK.field("logit-poisson", advanced=True)
    year_weights: YearWeights | None = YEAR_WEIGHTS.field(advanced=True)
    trend_years: Span | None = TREND_YEARS.field(advanced=True)
    jump_off: str = JUMP_OFF.field("fitted", advanced=True)
    corner_cohorts: int = CORNER_COHORTS.field(0, advanced=True)
    reference_process: str = REFERENCE_PROCESS.field("rw-drift", advanced=True)

    def __post_init__(self, _implied: Implied | None) -> None:
        super().__post_init__(_implied)
        if self.chosen_model and self.chosen_model not in self.model_names:
            raise InputError(f"The chosen model, {self.chosen_model}, is not among the models. Add it to that setting.")
        _check_age(self.age, self.ages)

    @property
    def model_names(self) -> list[str]:
        return (self.models or _STANDARD).split(", ")

    @property
    def of_models(self) -> MortalitySettings:
        """What fits and simulates any of the models, to age 120."""
        return replace(self.narrowed(MortalitySettings), closure=True)

    @property
    def of_record(self) -> TrackRecordSettings:
        """With the record's own scenarios and seed, so that those of the fans cannot change which model is chosen."""
        usual = TrackRecordSettings()
        return replace(self, scenarios=usual.scenarios, seed=usual.seed).narrowed(TrackRecordSettings)
