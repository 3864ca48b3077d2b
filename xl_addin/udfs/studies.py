"""From a worksheet function's cells to the inputs and settings of the one flow."""

import functools
from dataclasses import replace
from typing import Annotated, TypeVar

from lrcore.base.declaration import Pairs, refuse_contradictions
from lrcore.base.errors import located
from lrcore.data.table import Table
from lrcore.mortality.catalogue import PRESETS, cached_model, model_name
from lrcore.mortality.readers import Populations
from lrcore.studies.settings import Settings
from lrcore.studies.setup import Inputs
from xl_addin.cells import Rows
from xl_addin.udfs.arguments import table

S = TypeVar("S", bound=Settings)
MembersInstead = Annotated[Table | None, table("A member file, in place of a plan. Amounts are then its totals.")]


@functools.lru_cache(maxsize=4)
def populations_of(reference: Table | None, book: Table | None) -> Populations:
    """The data, shared so that formulas on it read and fit it once."""
    return Populations([reference] if reference else None, [book] if book else None)


def settings_beside_model(kind: type[S], pairs: Pairs) -> S:
    """The settings of a function with an argument `model`. A study's may serve, though they name the default one."""
    settings = kind.from_pairs(pairs)
    return settings if "model" in settings.changed() else settings.with_implied(["model"])


def inputs_and_settings(
    kind: type[S], model: Rows, pairs: Pairs, reference: Table | None, book: Table | None
) -> tuple[Inputs, S]:
    """The inputs and settings. `model` is a block, a preset's name, or a model's name to fit it to the data."""
    given = kind.given(pairs)
    settings, inputs = settings_beside_model(kind, pairs), Inputs(populations_of(reference, book), given=given.keys())
    with located("model"):
        is_name = len(model) == 1 and len(model[0]) == 1
        name = model_name(model[0][0]) if is_name else ""
        if name not in PRESETS and not (name and reference):
            return replace(inputs, parameters=cached_model(model)), settings
    refuse_contradictions(settings, settings.changed() if name in PRESETS else given, {"model": name})
    return inputs, replace(settings, model=name)
