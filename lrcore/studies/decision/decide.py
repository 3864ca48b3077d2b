"""Each option's capital, risk margin and cost, beside no hedge."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from lrcore.base.arrays import Floats
from lrcore.base.progress import Progress, silent
from lrcore.base.values import listed
from lrcore.cashflows.deals import CallSpread, Deal
from lrcore.hedging.haircut import capital, haircut
from lrcore.hedging.hedge import Hedged, hedge
from lrcore.hedging.measures import TAIL_MEASURES
from lrcore.hedging.optimise import Bounds
from lrcore.hedging.position import Position
from lrcore.hedging.tradeable import fewest_contracts, notional_ranges
from lrcore.studies.capital.assessment import OneYear, one_year
from lrcore.studies.cautions import basis_warnings
from lrcore.studies.decision.offers import NO_HEDGE, Offer, offers_on
from lrcore.studies.decision.ordinary_year import ordinary_year
from lrcore.studies.decision.other_models import OtherModel, other_models
from lrcore.studies.decision.risk_margin import risk_margin
from lrcore.studies.decision.settings import DecisionSettings
from lrcore.studies.decision.todays_curve import unhedged_study
from lrcore.studies.setup import Inputs, set_up
from lrcore.studies.strategies import by_strategy
from lrcore.studies.study import Study

_ROUNDING = 1e-9


@dataclass(frozen=True, eq=False)
class Appraisal:
    """Amounts are present values; NaN marks one that the model cannot give, and `premium` is None without a quote.

    `notionals` and their `ranges` go by the study's instruments. `fair_value` is what the contracts are expected to
    pay. `removed` is the share of the run-off capital, and `removed_elsewhere` the same under each other model.
    """

    name: str
    notionals: Floats
    ranges: Floats
    run_off_capital: float
    one_year_capital: float
    haircut: float
    risk_margin: float
    fair_value: float
    premium: float | None
    removed: float
    removed_elsewhere: dict[str, float]

    @property
    def cost(self) -> float | None:
        """What the quote asks beyond the fair value."""
        return None if self.premium is None else self.premium - self.fair_value

    @property
    def removed_range(self) -> tuple[float, float]:
        shares = self.removed, *self.removed_elsewhere.values()
        return min(shares), max(shares)


@dataclass(frozen=True, eq=False)
class Decision:
    """`study` values every contract of every option, and holds none. The first of `options` is no hedge."""

    study: Study
    year: OneYear | None
    options: tuple[Appraisal, ...]
    other_models: tuple[OtherModel, ...]
    offers: tuple[Offer, ...]
    ordinary_year: Position | str | None

    @property
    def unhedged(self) -> Appraisal:
        return self.options[0]

    def relief(self, option: Appraisal) -> tuple[float, float]:
        """The run-off and the one-year capital that it saves."""
        before = self.unhedged
        return before.run_off_capital - option.run_off_capital, before.one_year_capital - option.one_year_capital

    def break_even_cost(self, option: Appraisal) -> float:
        """The risk margin that it saves."""
        return self.unhedged.risk_margin - option.risk_margin

    def risk_left(self, option: Appraisal) -> dict[str, float]:
        """Each source's share of the variance that it leaves; NaN if it leaves none."""
        return self.study.risk_split_with(option.notionals)

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        warnings = basis_warnings(self.study)
        if self.study.settings.interest.rates.is_random:
            warnings.append(
                "Only today's curve is taken from the rate model, so that these figures are of longevity risk alone. "
                "A scheme study shows the interest-rate risk too."
            )
        if self.year:
            warnings += [*self.year.drift_warnings(), *self.year.refits.warnings]
        else:
            warnings.append(
                "There is no one-year capital, risk margin or break-even cost, as the model cannot be updated with a "
                "further year of data. Use Adaptive, or fit a model to data."
            )
        if isinstance(self.ordinary_year, str):
            warnings.append(
                "The break-even costs take every year's capital to be like the coming year's, and so are too high. An "
                f"ordinary year could not be found: {self.ordinary_year}"
            )
        warnings += [f"'{one.name}' adds to the risk." for one in self.options if one.removed < -_ROUNDING]
        return (*self._doubts_about_offers(), *warnings)

    def _doubts_about_offers(self) -> Iterator[str]:
        valuation, bounds = self.study.valuation, self.study.portfolio.bounds
        assert bounds
        is_fixed = bounds.lower == bounds.upper
        if unsized := [f"'{one.name}'" for one in self.offers if one.premiums and not is_fixed[list(one.places)].all()]:
            yield (
                f"The notionals of {listed(unsized, 'and')} were chosen here, and the quote is taken to be for those. "
                "If it is for others, enter them under both lower and upper."
            )
        if in_part := [f"'{one.name}'" for one in self.offers if one.premiums and one.unquoted_rows]:
            yield (
                f"Only some rows of {listed(in_part, 'and')} have a premium, so the others are taken as free. Enter "
                "theirs, or 0 if the quote covers them."
            )
        settings = self.study.settings
        if (settings.strategy != "optimise" or settings.contracts) and any(
            isinstance(one, Deal) for one in valuation.contracts
        ):
            yield "The settings 'strategy' and 'contracts' have no effect on a call spread or an indemnity swap."
        if settings.objective in TAIL_MEASURES and any((~is_fixed[list(one.places)]).sum() > 1 for one in self.offers):
            yield (
                "Several notionals were fitted to the few worst scenarios, and are judged on the same ones, which "
                "flatters them. Use the objective sd, or check them on fresh scenarios with a scheme study."
            )
        for contract, paid in zip(valuation.contracts, valuation.instruments.T, strict=True):
            if isinstance(contract, CallSpread) and np.ptp(paid) <= _ROUNDING * paid.max():
                yield (
                    f"'{contract.label}' pays the same in every scenario, so it hedges nothing. Its amounts are at "
                    "the term, with interest: check them, or use percentiles."
                )


def decide(inputs: Inputs, settings: DecisionSettings, progress: Progress = silent) -> Decision:
    setup = set_up(replace(inputs, takes_quotes=True), settings, progress)
    portfolio, offers = offers_on(setup.portfolio, inputs.instruments, settings.level)
    study = unhedged_study(replace(setup, portfolio=portfolio), progress)
    year, others = one_year(study, progress), other_models(study, progress)
    ordinary = ordinary_year(study) if year else None
    first = year.hedged.position if year else None
    years = (first, ordinary if isinstance(ordinary, Position) else first) if first else None
    options = [_option(study, years, others, offer, settings) for offer in (Offer(NO_HEDGE, (), (0.0,)), *offers)]
    return Decision(study, year, tuple(options), tuple(others), tuple(offers), ordinary)


def _option(
    study: Study,
    years: tuple[Position, Position] | None,
    others: list[OtherModel],
    offer: Offer,
    settings: DecisionSettings,
) -> Appraisal:
    position, level, places = study.valuation.position, settings.level, list(offer.places)
    notionals = np.zeros(len(study.portfolio.instruments))
    ranges = np.zeros((notionals.size, 2))
    if places:
        hedged = _hedged(study, offer)
        notionals[places], ranges[places] = hedged.notionals, notional_ranges(hedged)

    def left(under: Position) -> float:
        """The capital with this hedge. What a perfect one leaves is rounding, and is not shown."""
        found = capital(under.hedged(notionals), level)
        return found if abs(found) > 1e-12 * abs(study.best_estimate) else 0.0

    def removed(under: Position) -> float:
        unhedged = capital(under.liability, level)
        return 1 - left(under) / unhedged if unhedged > 0 else math.nan

    terms = np.array([one.term for one in study.portfolio.instruments])
    return Appraisal(
        offer.name,
        notionals,
        ranges,
        run_off_capital=left(position),
        one_year_capital=left(years[0]) if years else math.nan,
        haircut=haircut(position.liability, position.instruments @ notionals, level) if places else 0.0,
        risk_margin=risk_margin(years, notionals, terms, study.valuation, settings) if years else math.nan,
        fair_value=float(study.valuation.prices @ notionals),
        premium=offer.premium(study.best_estimate),
        removed=removed(position),
        removed_elsewhere={other.name: removed(other.position) for other in others if other.position},
    )


def _hedged(study: Study, offer: Offer) -> Hedged:
    """The offer's own contracts, with the notionals that a study of them alone would choose."""
    portfolio, valuation = study.portfolio.only(offer.places), study.valuation.only(offer.places)
    settings, bounds = study.settings, portfolio.bounds or Bounds.open(len(offer.places))
    is_optimised = settings.strategy == "optimise" and not settings.contracts
    if any(isinstance(one, Deal) for one in portfolio.instruments):
        return hedge(valuation.position, study.hedged.risk, bounds=bounds)
    if offer.is_open and is_optimised:
        return fewest_contracts(valuation.position, study.hedged.risk, bounds)
    own = replace(settings, contracts=settings.contracts and min(settings.contracts, len(offer.places)))
    return by_strategy(replace(study.setup, portfolio=portfolio, settings=own), valuation, valuation.position)
