"""The one way from a user's choice of model, data and settings to a model that is ready for a study.

Every setting of the model is accounted for here: it is applied, or found to agree, or refused, or warned of.
"""

from collections.abc import Collection
from dataclasses import dataclass, replace

from lrcore.base.declaration import Declared, Setting, no_effect, refuse_contradictions
from lrcore.base.errors import InputError
from lrcore.base.progress import Progress, silent
from lrcore.mortality.adaptive.settings import AdaptiveSettings
from lrcore.mortality.apc.settings import FitSettings
from lrcore.mortality.catalogue import KINDS, PRESETS, fit_model, model_name
from lrcore.mortality.fitted import Fitted
from lrcore.mortality.model import MortalityModel
from lrcore.mortality.readers import Populations
from lrcore.mortality.settings import SimulationSettings

MODEL = Setting(
    "The mortality model, or a preset. The first five are the report's; Adaptive's risk figures hold best on history, "
    "and it is the default beside assumptions.",
    model_name,
    (*(name for name, kind in KINDS.items() if kind.fit), *PRESETS),
)
# A model that reaches this age needs no closure.
_END_OF_LIFE = 110
_EVENTS = {"jumps", "structural_changes"}
_OF_THE_JOB_TOO = {"model", "age", "seed"}


@dataclass(frozen=True, kw_only=True)
class MortalitySettings(AdaptiveSettings, SimulationSettings, FitSettings):
    model: str = MODEL.field("M7-M5")


def choose_model(
    chosen: MortalityModel | str | None,
    populations: Populations,
    settings: Declared,
    given: Collection[str] | None = None,
    progress: Progress = silent,
) -> Fitted:
    """The model that is `chosen`, as parameters or by name, or else the one that the setting `model` names.

    `settings` may be any job's. `given` names those that the user gave, by default as the settings remember.
    """
    given = settings.given_names() if given is None else given
    own = settings.narrowed(MortalitySettings)
    if "simulation" not in settings.declared():
        own = replace(own, simulation="parametric")
    chosen = chosen or own.model
    if isinstance(chosen, str) and chosen in KINDS:
        # The age-period-cohort kinds share a fitter, which goes by this setting.
        named = settings.updated({"model": chosen})
        fitted, used = fit_model(chosen, populations, named, progress), set(KINDS[chosen].settings.declared())
    elif isinstance(chosen, str):
        fitted, used = _as_stated(PRESETS[chosen], populations), set()
    else:
        if restore := KINDS[chosen.name].restore:
            fitted = restore(chosen, populations, own, given)
        else:
            refuse_contradictions(own, {*given} & {*settings.given_names()}, {"model": chosen.name})
            fitted = replace(_as_stated(chosen, populations), settings={"model": chosen.name})
        # A block does not say whose it is, so a sex or group cannot be at odds with it.
        used = {"sex", "group", *(name for name, value in fitted.settings.items() if getattr(own, name) == value)}
    return _with_method(_with_unused(fitted, settings, used), own, given)


def _as_stated(model: MortalityModel, populations: Populations) -> Fitted:
    if populations.has_reference or populations.has_book:
        return Fitted(model, (f"The data plays no part, as the {model.name} model's parameters are given.",))
    return Fitted(model)


def _with_unused(fitted: Fitted, settings: Declared, used: set[str]) -> Fitted:
    """The model, warning of each setting that the user gave, which some kind of model takes and this one does not.

    One at its default is not among the `unused`, for which a function that returns only numbers refuses to answer.
    """
    of_a_fit = {name for kind in KINDS.values() for name in kind.settings.declared()} - _OF_THE_JOB_TOO
    changed = settings.changed()
    asks_for_closure, runs_for_life = "closure" in changed, fitted.model.max_age >= _END_OF_LIFE
    # Whatever its kind, a model that is already as the setting asks has not passed it over.
    if asks_for_closure == runs_for_life:
        of_a_fit.remove("closure")
    idle = [name for name in settings.given_names() if name in of_a_fit - used]
    if _EVENTS & set(idle) & set(changed):
        raise InputError(
            "Jumps and structural changes need an age-period-cohort model, such as M7-M5. Set both to no, or fit one."
        )
    how = "" if fitted.data else " whose parameters are given"
    why = f"on the {fitted.model.name} model{how}"
    at_default = no_effect([name for name in idle if name not in {*changed, *_EVENTS}], why)
    unused = no_effect([name for name in idle if name in changed], why)
    return replace(fitted, unused=tuple(unused), warnings=(*at_default, *fitted.warnings))


def _with_method(fitted: Fitted, settings: MortalitySettings, given: Collection[str]) -> Fitted:
    """The model with its method of simulation.

    A model without a bootstrap is simulated parametrically, unless the user asked for another method.
    """
    if fitted.bootstrap:
        return fitted
    # The usual bootstrap is asked for to get parameter error, which such a model has anyway.
    methods = ("parametric", "residual") if fitted.has_parameter_error else ("parametric",)
    if "simulation" in given and settings.simulation not in methods:
        raise InputError(
            f"Setting 'simulation' is {settings.simulation}, but the {fitted.model.name} model has no bootstrap. "
            "Set it to parametric, or remove it."
        )
    return replace(fitted, settings={**fitted.settings, "simulation": "parametric"})
