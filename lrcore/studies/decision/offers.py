"""The options to compare: the rows of an instruments table, grouped by label, or else a usual set."""

from dataclasses import dataclass, replace

import numpy as np

from lrcore.base.errors import InputError, located
from lrcore.cashflows.deals import USUAL_SPREAD_TERM, CallSpread, Deal, IndemnitySwap
from lrcore.cashflows.instrument_table import InstrumentRow, listed_rows
from lrcore.cashflows.portfolio import Portfolio
from lrcore.data.small_tables import Cells
from lrcore.hedging.optimise import Bounds

NO_HEDGE = "No hedge"
# Attached a little above the best estimate, and exhausted at the capital.
_USUAL_ATTACHMENT = 0.6


@dataclass(frozen=True)
class Offer:
    """`places` are its contracts' among the portfolio's. `premiums` are its rows' quotes, as they were typed.

    An offer that `is_open` is the product's own, and may leave out contracts that add little.
    """

    name: str
    places: tuple[int, ...]
    premiums: tuple[float, ...] = ()
    is_open: bool = False
    unquoted_rows: int = 0

    def premium(self, best_estimate: float) -> float | None:
        """The quote as an amount. One below 1 in size is a share of the best estimate."""
        amounts = [quote * best_estimate if abs(quote) < 1 else quote for quote in self.premiums]
        return sum(amounts) if amounts else None


def offers_on(portfolio: Portfolio, table: Cells | None, level: float) -> tuple[Portfolio, list[Offer]]:
    """The offers, and the portfolio with all their contracts. A deal without bounds has a notional of 1."""
    assert portfolio.bounds
    lower, upper = portfolio.bounds.lower.copy(), portfolio.bounds.upper.copy()
    with located("The instruments"):
        rows = [row for _, row in listed_rows(table, portfolio.liability)]
    if not rows:
        return _usual(portfolio, level)
    offers: dict[str, Offer] = {}
    first = 0
    for row in rows:
        places = range(first, first + (row.term.size if row.term else 1))
        first, contract = places.stop, portfolio.instruments[places.start]
        if isinstance(contract, Deal) and row.lower is None and row.upper is None:
            lower[places], upper[places] = 1, 1
        name = row.option or _unused_name(contract.label, offers, rows)
        if name.casefold() == NO_HEDGE.casefold():
            raise InputError(f"The instruments: '{NO_HEDGE}' is always compared. Give that option another label.")
        so_far = offers.get(name, Offer(name, ()))
        quote = () if row.premium is None else (row.premium,)
        unquoted = so_far.unquoted_rows + (row.premium is None)
        offers[name] = Offer(name, (*so_far.places, *places), (*so_far.premiums, *quote), unquoted_rows=unquoted)
    return replace(portfolio, bounds=Bounds(lower, upper)), list(offers.values())


def _unused_name(label: str, offers: dict[str, Offer], rows: list[InstrumentRow]) -> str:
    """Two rows without a label are two options, even for the same contract."""
    taken, name, number = {*offers, *(row.option for row in rows)}, label, 1
    while name in taken:
        number += 1
        name = f"{label} ({number})"
    return name


def _usual(portfolio: Portfolio, level: float) -> tuple[Portfolio, list[Offer]]:
    assert portfolio.bounds
    liability, count = portfolio.liability, len(portfolio.instruments)
    term = min(USUAL_SPREAD_TERM, liability.horizon)
    spread = CallSpread(0, term, of=liability, attachment=min(_USUAL_ATTACHMENT, level), exhaustion=level)
    deals = spread, IndemnitySwap(0, liability.horizon, of=liability)
    bounds = Bounds(*(np.append(ends, [1.0, 1.0]) for ends in (portfolio.bounds.lower, portfolio.bounds.upper)))
    offers = [Offer(f"Index {portfolio.instruments[0].noun}s", tuple(range(count)), is_open=True)]
    offers += [Offer(deal.title, (place,)) for place, deal in enumerate(deals, count)]
    return Portfolio(liability, [*portfolio.instruments, *deals], bounds), offers
