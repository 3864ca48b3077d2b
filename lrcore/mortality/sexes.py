"""The mortality of a study: a model for each sex, and their scenarios as one."""

from collections.abc import Hashable, Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext, suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from lrcore.base.errors import InputError, located
from lrcore.base.memory import Memory, is_remembering
from lrcore.base.progress import Progress, silent
from lrcore.base.values import named_unless_shared
from lrcore.data.experience import Experience
from lrcore.data.experience_tables.populations import AbsentSexError
from lrcore.mortality.catalogue import PRESETS
from lrcore.mortality.choice import MortalitySettings, choose_model
from lrcore.mortality.fitted import Fitted, Follower, Recalibrated
from lrcore.mortality.model import MortalityModel, central
from lrcore.mortality.readers import Populations
from lrcore.mortality.settings import SimulationSettings
from lrcore.scenarios.scaling import Rescaled, log_scalings
from lrcore.scenarios.scenarios import Futures, Scenarios
from lrcore.scenarios.views import BySex, Viewpoint

# The years by which data usually lags behind a valuation.
_USUAL_LAG = 2
# A study takes two views of its scenarios, and each holds cash flows.
_VIEWS_KEPT = 4


class Runs(dict[str, Scenarios]):
    """Each sex's scenarios for so many `years`. `joined` keeps them as one, under each of the latest views."""

    def __init__(self, years: int) -> None:
        self.years, self.joined = years, dict[Hashable, Scenarios]()


# Room for the scenarios of two usual studies, or of a decision with all its models.
_SIMULATIONS = Memory[Runs](30_000, lambda runs: next(iter(runs.values())).count)


@dataclass(frozen=True, eq=False)
class Sexes:
    """The first of `fits` leads, and the second's shocks follow it. A study with no sexes has the empty name.

    `views` say how each model serves the study. `as_fitted` has the models before `with_level_known` changed them.
    `scaling_error` is the standard deviation of the log of the book's level, beside all that the models draw.
    `origin` is all that decides the models, so those with an equal one have the same scenarios.
    """

    fits: Mapping[str, Fitted]
    views: Mapping[str, Viewpoint]
    as_fitted: "Sexes | None" = None
    scaling_error: float = 0.0
    origin: Hashable = field(default_factory=object)

    @classmethod
    def one(cls, fitted: Fitted) -> "Sexes":
        return cls({"": fitted}, {"": Viewpoint()})

    @property
    def leader(self) -> Fitted:
        return next(iter(self.fits.values()))

    @property
    def elapsed(self) -> int:
        """The years of the models' projections that come before the study's valuation date."""
        return max(view.elapsed for view in self.views.values())

    @property
    def settings(self) -> dict[str, Any]:
        """Those that the fits chose. A sex with a book has the most to say."""
        return dict(max(self.fits.values(), key=lambda fitted: len(fitted.data)).settings)

    @property
    def level_correlations(self) -> dict[str, float]:
        return self._follower.level_correlations if self._follower else {}

    @property
    def warnings(self) -> list[str]:
        warnings = labelled({sex: (*fitted.unused, *fitted.warnings) for sex, fitted in self.fits.items()})
        if self.elapsed > _USUAL_LAG and (year := self.leader.valuation_year):
            warnings.append(
                f"The national data, as fitted, ends in {year - 1}, {self.elapsed} years before the valuation date. "
                "Those years are taken to have followed the central projection, and risk runs from the valuation "
                "date. Fit later years if there are any."
            )
        return warnings

    def with_level_known(self) -> "Sexes":
        """For a scheme whose assumptions state the level of its mortality, which a model must not doubt again."""
        known = {sex: one.with_level_known(one) for sex, one in self.fits.items() if one.with_level_known}
        return Sexes({**self.fits, **known}, self.views, self, origin=(self.origin, "level known")) if known else self

    def central(self, horizon: int) -> Futures:
        own = {sex: central(fitted.model, horizon + self.elapsed) for sex, fitted in self.fits.items()}
        return BySex({sex: self.views[sex].around(one, one) for sex, one in own.items()})

    def simulate(self, years: int, settings: SimulationSettings, progress: Progress = silent) -> Runs:
        """Each sex's scenarios, for at least `years` from the start of its own projection.

        A model that cannot tie one sex to the other gives both the same shocks.
        """

        def simulated() -> Runs:
            model = self.leader.model
            # Further years change none of the earlier ones, and spare a new run when a longer contract is tried.
            ahead = self.elapsed + int(model.max_age) - model.ages.first if model.ages and is_remembering() else 0
            runs = Runs(max(years, ahead))
            for sex, fitted in self.fits.items():
                simulating = self._follower if runs and self._follower else fitted
                with of_sex(sex):
                    runs[sex] = simulating.scenarios(runs.years, settings, progress)
            return runs

        key = self.origin, settings.narrowed(SimulationSettings)
        return _SIMULATIONS.recalled(key, simulated, lambda runs: runs.years >= years)

    def together(self, runs: Runs) -> Scenarios:
        """The sexes' scenarios as one, from the study's valuation date."""
        # The same object each time, so that what has been worked out on it can be found again.
        if (view := (*self.views.values(), self.scaling_error)) not in runs.joined:
            runs.joined[view] = self._joined(runs)
            if len(runs.joined) > _VIEWS_KEPT:
                oldest = next(iter(runs.joined))
                del runs.joined[oldest]
        return runs.joined[view]

    def _joined(self, runs: Runs) -> Scenarios:
        first = next(iter(runs.values()))
        simulated: Futures = self.viewed({sex: run.simulated for sex, run in runs.items()}, runs)
        if self.scaling_error:
            simulated = Rescaled(simulated, np.exp(log_scalings(self.scaling_error, first.count, first.seed)))
        return Scenarios(
            simulated,
            self.viewed({sex: run.central for sex, run in runs.items()}, runs),
            first.count,
            first.seed,
            sum(run.redrawn for run in runs.values()),
            sum(run.kept_non_stationary for run in runs.values()),
            sum(run.failed_refits for run in runs.values()),
            tuple(labelled({sex: run.warnings for sex, run in runs.items()})),
        )

    def recalibrated(self, runs: Mapping[str, Scenarios], horizon: int, progress: Progress) -> Recalibrated | None:
        """The futures as seen after a further year of data, or None if a model cannot be fitted again.

        That year's news, like all risk, is moved to start at the valuation date.
        """
        revised = {}
        for sex, fitted in self.fits.items():
            if not fitted.recalibrate:
                return None
            with of_sex(sex):
                revised[sex] = fitted.recalibrate(runs[sex], horizon, progress)
        return Recalibrated(
            self.viewed({sex: one.simulated for sex, one in revised.items()}, runs),
            self.viewed({sex: one.central for sex, one in revised.items()}, runs),
            sum(one.failed for one in revised.values()),
            np.logical_or.reduce([one.explosive for one in revised.values()]),
            tuple(labelled({sex: one.warnings for sex, one in revised.items()})),
        )

    def viewed(self, futures: Mapping[str, Futures], runs: Mapping[str, Scenarios]) -> BySex:
        """Each sex's futures as the study sees them: as departures from the central projection of its run."""
        return BySex({sex: self.views[sex].around(one, runs[sex].central) for sex, one in futures.items()})

    @cached_property
    def _follower(self) -> Follower | None:
        leader, *others = self.fits.values()
        return others[0].following(leader) if others and others[0].following and leader.following else None


def of_sex(sex: str) -> AbstractContextManager[None]:
    """Name the sex, if there is one, in any error raised inside."""
    return located(f"{sex.capitalize()}s") if sex else nullcontext()


def labelled(warnings: Mapping[str, Sequence[str]]) -> list[str]:
    """The warnings of each sex, named unless all have them."""
    return named_unless_shared({f"{sex.capitalize()}s": own for sex, own in warnings.items()})


def fit_sexes(
    sexes: Sequence[str],
    parameters: MortalityModel | None,
    populations: Populations,
    settings: MortalitySettings,
    progress: Progress = silent,
) -> dict[str, Fitted]:
    """A model for each sex, closed to age 120 and on the same years. One without book data has the reference alone."""
    if parameters or settings.model in PRESETS:
        fitted = choose_model(parameters, populations, replace(settings, closure=True))
        alike = ["One set of parameters serves both sexes, so they have the same mortality."] if len(sexes) > 1 else []
        return dict.fromkeys(sexes, replace(fitted, following=None, warnings=(*fitted.warnings, *alike)))
    booked = _check_data(sexes, populations, settings) if populations.has_reference else []
    fits = {}
    # A book bears on the choice of years, so a sex that has one goes first.
    for sex in sorted(sexes, key=lambda sex: sex not in booked):
        own = populations if sex in booked else populations.without_book()
        with of_sex(sex):
            fits[sex] = choose_model(None, own, replace(settings, sex=sex, closure=True), progress=progress)
        years = {name: value for name, value in fits[sex].settings.items() if name.endswith("_years")}
        settings = replace(settings, **years)
    return {sex: fits[sex] for sex in sexes}


def _check_data(sexes: Sequence[str], populations: Populations, settings: MortalitySettings) -> list[str]:
    """The sexes that have book data. Data that lacks a sex, or does not tell the two apart, is refused."""
    references, books = [], {}
    for sex in sexes:
        try:
            references.append(populations.reference(sex))
        except AbsentSexError:
            raise InputError(
                f"Reference data: it has no {sex}s, but some members or spouses are {sex}. Add their figures."
            ) from None
        with suppress(AbsentSexError):
            if found := populations.books(sex, settings.groups):
                books[sex] = found[0]
    if populations.has_book and not books:
        raise InputError("Book data: it has no figures for the members' sex. Add them, or leave the book data out.")
    check_apart(references)
    check_apart(list(books.values()))
    return list(books)


def check_apart(data: Sequence[Experience]) -> None:
    if len(data) == 2 and np.array_equal(data[0].deaths, data[1].deaths, equal_nan=True):
        raise InputError(
            f"{data[0].name}: it does not tell males from females, and the lives are of both sexes. "
            "Add a column headed sex."
        )
