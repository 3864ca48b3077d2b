"""The age-period-cohort models as kinds: how each is fitted, and how a block is joined to its data again."""

from collections.abc import Collection
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from lrcore.base.declaration import refuse_contradictions
from lrcore.base.errors import InputError
from lrcore.base.memory import Memory
from lrcore.base.progress import Progress, silent
from lrcore.mortality.apc.block import STORED_SETTINGS, fit_rows, parameter_rows, read_model
from lrcore.mortality.apc.cautions import coherence, stationarity_warnings
from lrcore.mortality.apc.fit import Fit, fit
from lrcore.mortality.apc.model import ApcModel
from lrcore.mortality.apc.recalibration import recalibrate
from lrcore.mortality.apc.settings import PROJECTION_ONLY, FitSettings
from lrcore.mortality.apc.sexes import SecondSex
from lrcore.mortality.apc.simulation import bootstrap_scenarios
from lrcore.mortality.apc.specification import FAMILIES
from lrcore.mortality.fitted import Fitted, Kind
from lrcore.mortality.readers import Populations

_FITS = Memory[Fitted](8)
_NO_BOOK = "The book data plays no part, as the block has no book."


def _fit(populations: Populations, settings: FitSettings, progress: Progress = silent) -> Fitted:
    reference, books = populations.reference(settings.sex), populations.books(settings.sex, settings.groups)
    key = settings, *(data.content for data in (reference, *books))
    return _FITS.recalled(key, lambda: ready(fit(reference, books, settings)))


def ready(found: Fit) -> Fitted:
    model, populations = found.model, found.populations
    return replace(
        _alone(model),
        warnings=found.warnings,
        data={name: population.data for name, population in populations.items()},
        statistics={name: population.statistics() for name, population in populations.items()},
        settings={"reference_years": model.settings.reference_years, "book_years": model.settings.book_years},
        fit=found,
        rows=partial(fit_rows, found),
        bootstrap=partial(bootstrap_scenarios, found),
        recalibrate=partial(recalibrate, found),
        following=lambda leader: SecondSex(leader.fit, found),
    )


def _restore(model: ApcModel, populations: Populations, settings: Any, given: Collection[str]) -> Fitted:
    """The block under the user's settings, who may change only those that play no part in the fit."""
    changed = {name: getattr(settings, name) for name in PROJECTION_ONLY if name in (*given, *settings.changed())}
    model = replace(model, settings=replace(model.settings, **changed))
    fixed = {name: getattr(model.settings, name) for name in ("model", *STORED_SETTINGS)}
    refuse_contradictions(settings, given, fixed)
    alone = replace(_alone(model), settings=fixed)
    needs_data = settings.simulation != "parametric"
    if not populations.has_reference or (model.book and not populations.has_book):
        if needs_data:
            raise InputError(
                f"A {settings.simulation} bootstrap refits the model, so it needs the reference and book data. Give "
                "them too, or set simulation to parametric, which ignores parameter error."
            )
        return replace(alone, warnings=(*alone.warnings, *_data_left_over(model, populations)))
    try:
        own = replace(model.settings, sex=settings.sex, group=settings.group)
        fitted = _fit(populations if model.book else populations.without_book(), own)
        _check_same(model, fitted.fit.model)
    except InputError as error:
        if needs_data:
            raise
        return replace(alone, warnings=(*alone.warnings, f"The data plays no part. {error}"))
    spare = [_NO_BOOK] if populations.has_book and not model.book else []
    return replace(fitted, settings=fixed, warnings=(*fitted.warnings, *spare))


def _data_left_over(model: ApcModel, populations: Populations) -> list[str]:
    """A warning of whatever data was given, where the rest of the block's own is missing."""
    if populations.has_book and not model.book:
        return [_NO_BOOK]
    if not populations.has_reference and not populations.has_book:
        return []
    present, absent = ("reference", "book") if populations.has_reference else ("book", "reference")
    return [f"The {present} data plays no part without the {absent} data: the figures rest on the block alone."]


def _alone(model: ApcModel) -> Fitted:
    fitted = Fitted(model, tuple(stationarity_warnings(model)))
    if not model.book:
        return fitted
    return replace(fitted, coherence=coherence(model), largest_root=float(model.book.process.largest_root))


def _check_same(stored: ApcModel, refitted: ApcModel) -> None:
    found = dict(parameter_rows(refitted))
    for name, value in parameter_rows(stored):
        other = found.get(name, np.nan)
        if not isinstance(value, str) and not np.isclose(value, other, rtol=1e-6, atol=1e-11):
            raise InputError(
                f"The block is not the fit to this data: its '{name}' is {value:.6g}, and the data gives "
                f"{other:.6g}. Pass the data that it was fitted to, or set simulation to parametric."
            )


APC_KINDS = [Kind(name, partial(read_model, family), FitSettings, _fit, _restore) for name, family in FAMILIES.items()]
