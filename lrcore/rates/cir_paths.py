"""The CIR model along scenarios, with bond prices at future dates."""

import math
from dataclasses import dataclass, replace

import numpy as np

from lrcore.arrays import Floats
from lrcore.rates.cir import NAME, Cir
from lrcore.scenarios.streams import batches, stream

_MONTHS, _BLOCK = 12, 2500


@dataclass(frozen=True, eq=False)
class CirPaths:
    """The scenarios of Cir.simulate_discount, with the short rate at the end of each year: (year, scenario)."""

    model: Cir
    short_rates: Floats
    discount: Floats

    @classmethod
    def simulate(cls, model: Cir, horizon: int, count: int, seed: int) -> "CirPaths":
        decay = math.exp(-model.k / _MONTHS)
        unit, freedom = model.sigma**2 * (1 - decay) / (4 * model.k), 4 * model.k * model.theta / model.sigma**2
        blocks = []
        for block in batches(count, _BLOCK):
            generator, rates = stream(seed, NAME, block), np.full((horizon * _MONTHS + 1, _BLOCK), float(model.r0))
            for month in range(horizon * _MONTHS):
                rates[month + 1] = unit * generator.noncentral_chisquare(freedom, rates[month] * decay / unit)
            integrals = (np.cumsum(rates, axis=0) - (rates + model.r0) / 2) / _MONTHS
            blocks.append(np.stack([rates[::_MONTHS], integrals[::_MONTHS]]))
        short_rates, integrals = np.concatenate(blocks, axis=-1)[..., :count]
        return cls(model, short_rates, np.exp(-integrals[1:].T))

    def prices(self, year: int, terms: int) -> Floats:
        return self._prices(self.short_rates[year], terms)

    def central_prices(self, year: int, terms: int) -> Floats:
        model = self.model
        return self._prices(np.array([model.theta + (model.r0 - model.theta) * math.exp(-model.k * year)]), terms)

    def _prices(self, short_rates: Floats, terms: int) -> Floats:
        # A log price is linear in the short rate, so two curves give them all.
        low, high = (np.log(replace(self.model, r0=r0).discount(np.arange(1.0, terms + 1))) for r0 in (0, 0.5))
        return np.exp(low[:, None] + 2 * np.outer(high - low, short_rates))
