"""Adaptive as a kind of model: how it is fitted, and all that a study may ask of it."""

from collections.abc import Collection
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from lrcore.base.declaration import refuse_contradictions
from lrcore.base.memory import Memory
from lrcore.base.progress import Progress, silent
from lrcore.mortality.adaptive.block import STORED_SETTINGS, fit_rows, read_model
from lrcore.mortality.adaptive.cautions import book_cautions, cautions, one_year_cautions
from lrcore.mortality.adaptive.fit import AdaptiveFit, fit
from lrcore.mortality.adaptive.futures import AdaptiveFutures
from lrcore.mortality.adaptive.learning import Learning
from lrcore.mortality.adaptive.model import NAME, AdaptiveModel
from lrcore.mortality.adaptive.settings import AdaptiveSettings
from lrcore.mortality.adaptive.sexes import SecondSex
from lrcore.mortality.fitted import Fitted, Kind, Recalibrated
from lrcore.mortality.readers import Populations
from lrcore.scenarios.scenarios import Scenarios
from lrcore.scenarios.views import FirstYearThen

_COHERENCE = "The book's gap to the reference wanders and may trend for a time, and is never explosive."

_FITS = Memory[Fitted](8)


def _fit(populations: Populations, settings: AdaptiveSettings, progress: Progress = silent) -> Fitted:
    books, reference = populations.books(settings.sex, [settings.group]), populations.reference(settings.sex)
    key = settings, *(data.content for data in (reference, *books))
    return _FITS.recalled(key, lambda: _ready(fit(reference, books[0] if books else None, settings)))


def _ready(found: AdaptiveFit) -> Fitted:
    return replace(
        _alone(found.model),
        warnings=(*found.warnings, *book_cautions(found.model)),
        data=found.data,
        statistics={name: found.statistics(name) for name in found.data},
        settings={"reference_years": found.model.years, "book_years": found.model.settings.book_years},
        fit=found,
        rows=partial(fit_rows, found),
    )


def _restore(model: AdaptiveModel, populations: Populations, settings: Any, given: Collection[str]) -> Fitted:
    """The block under the user's settings, of which only the closure may differ from the fit's."""
    if "closure" in given or settings.closure:
        model = replace(model, settings=replace(model.settings, closure=settings.closure))
    fixed = {"model": NAME} | {name: getattr(model.settings, name) for name in STORED_SETTINGS}
    refuse_contradictions(settings, given, fixed)
    has_data = populations.has_reference or populations.has_book
    spare = [f"The data plays no part, as the {NAME} block holds all that was read from it."] if has_data else []
    return replace(_alone(model), settings=fixed, warnings=(*cautions(model), *book_cautions(model), *spare))


def _alone(model: AdaptiveModel) -> Fitted:
    return Fitted(
        model,
        coherence=_COHERENCE,
        has_parameter_error=True,
        recalibrate=partial(_a_year_on, model),
        following=partial(_following, model),
        with_level_known=partial(_with_level_known, model),
    )


def _with_level_known(model: AdaptiveModel, fitted: Fitted) -> Fitted:
    known = _alone(model.with_level_known())
    warnings = tuple(warning for warning in fitted.warnings if warning not in book_cautions(model))
    return replace(
        fitted, model=known.model, recalibrate=known.recalibrate, following=known.following, warnings=warnings
    )


def _following(model: AdaptiveModel, leader: Fitted) -> SecondSex:
    assert isinstance(leader.model, AdaptiveModel)
    return SecondSex(leader.model, model)


def _a_year_on(model: AdaptiveModel, scenarios: Scenarios, horizon: int, progress: Progress) -> Recalibrated:
    """The futures as seen once the filters have read the first year of each of the model's own `scenarios`."""
    simulated, central = scenarios.simulated, scenarios.central
    assert isinstance(simulated, AdaptiveFutures)
    assert isinstance(central, AdaptiveFutures)
    learning = Learning(model.reference, model.gap, central, simulated, scenarios.seed, years=1)
    revised = FirstYearThen(simulated, learning.after(1))
    return Recalibrated(revised, central, 0, np.zeros(scenarios.count, np.bool_), tuple(one_year_cautions(model)))


ADAPTIVE = Kind(NAME, read_model, AdaptiveSettings, _fit, _restore)
