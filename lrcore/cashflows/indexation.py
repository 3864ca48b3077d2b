"""The expected yearly rises of pensions that are linked to prices, and the settings that give them."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from statistics import NormalDist

import numpy as np

from lrcore.base.arrays import Floats
from lrcore.base.declaration import Setting, between
from lrcore.base.errors import InputError, located
from lrcore.base.settings import MAX_AGE
from lrcore.base.values import listed, shown
from lrcore.data.increases import Increase, increase_of
from lrcore.data.member_settings import MemberSettings
from lrcore.data.plausible.increases import HIGHEST_INCREASE, INCREASE, LOWEST_INCREASE, UNLIKELY_INCREASE
from lrcore.data.tranches import Rises
from lrcore.rates.catalogue import Interest, read_any_rates
from lrcore.rates.curves import flat_rate
from lrcore.rates.paths import Rates

_EXAMPLE = "CPI: 2.5%; LPI5: curve 1=3.1% 30=2.9%"
_HIGHEST_VOLATILITY = 0.1


def forward_rises(rates: Rates) -> Floats:
    """The rise in each future year that a rate or a zero curve implies."""
    discount = rates.discount(np.arange(MAX_AGE + 1.0))
    return np.round(discount[:-1] / discount[1:] - 1, 14)


def limited(forwards: Floats, floor: float, cap: float, volatility: float) -> Floats:
    """The expected rises between a floor and a cap, where each year's inflation is normal about its forward rate."""
    if not volatility:
        return np.clip(forwards, floor, cap)

    def excess(means: Floats) -> Floats:
        """The expected positive part."""
        normal = NormalDist()
        return volatility * np.array([z * normal.cdf(z) + normal.pdf(z) for z in (means / volatility).tolist()])

    below = excess(floor - forwards) if math.isfinite(floor) else 0.0
    above = excess(forwards - cap) if math.isfinite(cap) else 0.0
    return forwards + below - above


def inflation(value: object) -> Interest:
    if isinstance(value, Interest):
        return value
    if isinstance(value, str) and "=" in value:
        found = Interest(" ".join(value.split()), read_any_rates([[value]]))
    else:
        rate = flat_rate(value)
        found = Interest(rate.as_cell(), rate)
    if found.rates.is_random:
        raise InputError("give a rate such as 3%, or a curve such as 'curve 1=3.5% 30=3%', and not a rate model.")
    if INCREASE.impossible(forward_rises(found.rates)).any():
        raise InputError(
            f"{shown(value)} implies a year's rise outside {LOWEST_INCREASE:.0%} to {HIGHEST_INCREASE:.0%}. Correct it."
        )
    return found


@dataclass(frozen=True)
class IncreaseCurves:
    """The user's own rate or zero curve for some kinds of increase."""

    curves: tuple[tuple[Increase, Interest], ...]

    def __str__(self) -> str:
        return "; ".join(f"{rule}: {curve.in_full}" for rule, curve in self.curves)


def increase_curves(value: object) -> IncreaseCurves:
    if isinstance(value, IncreaseCurves):
        return value
    curves: dict[Increase, Interest] = {}
    # A semicolon may also stand inside LPI(0;5).
    for entry in filter(str.strip, re.split(r"[;\n](?![^(]*\))", str(value))):
        name, colon, curve = entry.partition(":")
        rule = increase_of(name)
        if not colon or not rule or not rule.index:
            raise InputError(f"{shown(entry.strip())} is not a linked increase and its rates. Write '{_EXAMPLE}'.")
        if rule in curves:
            raise InputError(f"{rule} is given twice. Delete one.")
        with located(str(rule)):
            curves[rule] = inflation(curve.strip())
    return IncreaseCurves(tuple(curves.items()))


_INFLATION = Setting(
    "The yearly rise of RPI and CPI, or a zero curve of it on one line, as in 'curve 1=3.5% 30=3%'.",
    inflation,
    unset="no increase may be linked to it",
    percentage=True,
)
_VOLATILITY = between(
    "The standard deviation of each year's inflation, which gives caps and floors a time value.", 0, _HIGHEST_VOLATILITY
)
_CURVES = Setting(
    f"Your own rate or zero curve for an index or a kind of increase, as in '{_EXAMPLE}'.",
    increase_curves,
    unset="all follow from inflation",
)


@dataclass(frozen=True, kw_only=True)
class BenefitSettings(MemberSettings):
    """What a member file leaves unsaid, with the prices that its increases follow."""

    inflation: Interest | None = _INFLATION.field()
    inflation_volatility: float = _VOLATILITY.field(0.0)
    increase_curves: IncreaseCurves | None = _CURVES.field()

    def linked_rises(self, rule: Increase, shift: float = 0.0) -> Floats | None:
        """The expected rise in each year, with forward inflation `shift` higher. None if no setting gives it.

        A curve of the user's for a capped kind moves by as much as the cap and floor let through.
        """
        own, index = self._curves.get(rule), self._curves.get(Increase(index=rule.index), self.inflation)
        if not (basis := index or own):
            return None
        forwards = forward_rises(basis.rates)
        moved, level = (limited(forwards + by, rule.floor, rule.cap, self.inflation_volatility) for by in (shift, 0))
        return forward_rises(own.rates) + moved - level if own else moved

    def shifted(self, rises: Rises, shift: float) -> Rises:
        """The rises with forward inflation `shift` higher in every year."""
        found = {rule: self.linked_rises(rule, shift) for rule in rises.linked}
        return replace(rises, linked={rule: rates for rule, rates in found.items() if rates is not None})

    def doubts_about(self, linked: Sequence[Increase]) -> list[str]:
        modelled = [rule for rule in linked if rule not in self._curves]
        indexes = {Increase(index=rule.index) for rule in modelled}
        on_inflation = indexes - self._curves.keys()
        doubts = []
        if self.inflation and not on_inflation:
            why = "every linked increase has its own curve" if linked else "no increase is linked to prices"
            doubts.append(f"{why}, so the setting 'inflation' has no effect.")
        elif self.inflation and INCREASE.unlikely(forward_rises(self.inflation.rates).mean()):
            doubts.append(f"the setting 'inflation' is {UNLIKELY_INCREASE}. Check it.")
        if len(on_inflation) > 1:
            doubts.append(
                "RPI and CPI both rise at the setting 'inflation'. Part them with increase curves, as in 'CPI: 2.5%'."
            )
        if self.inflation_volatility and all(rule in indexes for rule in modelled):
            doubts.append(
                "no cap or floor is valued from an index, so the setting 'inflation volatility' has no effect."
            )
        if idle := [rule for rule in self._curves if rule not in linked and rule not in indexes]:
            doubts.append(f"no pension follows {listed(idle)}, so that part of 'increase curves' has no effect.")
        return doubts

    @property
    def _curves(self) -> dict[Increase, Interest]:
        return dict(self.increase_curves.curves) if self.increase_curves else {}
