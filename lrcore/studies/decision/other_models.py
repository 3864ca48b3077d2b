"""The same contracts under the other models that are credible on the same data."""

from dataclasses import dataclass, replace

from lrcore.base.errors import InputError
from lrcore.base.progress import Progress
from lrcore.cashflows.deals import CallSpread, Deal
from lrcore.cashflows.liability import present_value
from lrcore.hedging.position import Position
from lrcore.mortality.adaptive.model import NAME as ADAPTIVE
from lrcore.mortality.apc.cautions import size_warnings
from lrcore.mortality.apc.fit import Fit
from lrcore.mortality.apc.specification import FAMILIES
from lrcore.mortality.fitted import Fitted
from lrcore.studies.comparison.credibility import objection_to
from lrcore.studies.decision.todays_curve import unhedged_study
from lrcore.studies.second_opinion import under_model
from lrcore.studies.setup import Setup, set_up
from lrcore.studies.study import Study

# Enough to tell one model from another, at a fraction of the cost.
MOST_SCENARIOS = 2000
# A book that returns to its gap with the reference, and one that wanders.
_PROCESSES = {"ar1": "returns to its gap", "rw": "wanders"}
_ALTERNATIVES = [(ADAPTIVE, ""), *((model, process) for model in ("M7-M5", "CAE+Cohorts") for process in _PROCESSES)]


@dataclass(frozen=True, eq=False)
class OtherModel:
    """It has a `position`, or else an `objection`."""

    name: str
    position: Position | None = None
    objection: str = ""


def model_name(model: str, process: str) -> str:
    return f"{model}, book {_PROCESSES.get(process, process)}" if model in FAMILIES else model


def other_models(study: Study, progress: Progress) -> list[OtherModel]:
    """None where the model's parameters were given. The published ones draw their drift, and are not bootstrapped."""
    setup, settings, found = study.setup, study.settings, list[OtherModel]()
    own = model_name(settings.model, settings.book_process)
    alternatives = [one for one in _ALTERNATIVES if model_name(*one) != own and setup.sexes.leader.data]
    for done, (model, process) in enumerate(alternatives):
        progress("Trying other models", done, len(alternatives))
        chosen, name = under_model(settings, model, MOST_SCENARIOS), model_name(model, process)
        if process:
            chosen = replace(chosen, book_process=process, simulation="parametric", drift_error=True)
        try:
            other = set_up(setup.inputs.to_fit(), chosen)
            objection = next(filter(None, map(_objection, other.sexes.fits.values())), "")
            position = None if objection else unhedged_study(with_contracts_of(study, other)).valuation.position
        except InputError as error:
            position, objection = None, str(error)
        found.append(OtherModel(name, position, objection))
    return found


def with_contracts_of(study: Study, other: Setup) -> Setup:
    """The study's contracts under the other model. A spread lies as far above that model's best estimate."""
    liability, today = other.portfolio.liability, study.valuation
    central = liability.expected_cash_flows(other.sexes.central(study.portfolio.horizon))[0]
    scale = (liability.due_now + float(present_value(central, today.discount))) / today.best_estimate
    rebased = [one.scaled(scale) if isinstance(one, CallSpread) else one for one in today.contracts]
    contracts = [replace(one, of=liability) if isinstance(one, Deal) else one for one in rebased]
    return other.holding(contracts)


def _objection(fitted: Fitted) -> str:
    """Why a published model's basis risk or projection is not to be believed on this data."""
    fit = fitted.fit
    if not isinstance(fit, Fit):
        return ""
    if not fit.model.book or not fit.book:
        return "It cannot measure basis risk without book data for each sex."
    if fit.model.book.process.largest_root >= 1:
        return "Its book runs away from the reference."
    if size_warnings(fit.book.data):
        return "The book is too small for it, so it would take chance for basis risk."
    return objection_to(fit)
