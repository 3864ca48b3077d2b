"""One hidden process: its yearly readings, what the filter makes of them, and its futures."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lrcore.base.arrays import Floats, scenario_last
from lrcore.base.values import Span
from lrcore.mortality.adaptive import priors
from lrcore.mortality.adaptive.priors import AGE_SLOPE, LEVEL, PASSING
from lrcore.mortality.apc.assignments import YearWeights
from lrcore.timeseries.bank import Bank


@dataclass(frozen=True, eq=False)
class Readings:
    """Figures (year, series) with their standard errors. NaN marks a year without one.

    A reference's process has one series. A book's has its gap at `centres`, the mean of the age function among that
    year's expected deaths, and then the gap's age slope; at that centre the two errors are independent.
    """

    years: Span
    values: Floats
    errors: Floats
    centres: Floats | None = None

    def mixes(self, year: int) -> Floats:
        """How much of each factor is in each series, in the year at this position: (series, factor)."""
        return np.eye(1) if self.centres is None else np.array([[1, self.centres[year]], [0, 1]])

    @property
    def latest(self) -> int | None:
        """The position of the last year that has a figure."""
        seen = np.flatnonzero(np.isfinite(self.values[:, 0]))
        return int(seen[-1]) if seen.size else None


@dataclass(frozen=True, eq=False)
class HiddenProcess:
    """Factors that move ln m by their `functions` (factor, age). `prior` is for the year before the first reading.

    `pandemic_share` scales the pandemic's shocks, which apply in the years that `weights` do not name. The `known`
    states are taken to be today just what they are believed to be.
    """

    prior: Bank
    functions: Floats
    readings: Readings
    weights: YearWeights
    pandemic_share: float
    known: tuple[int, ...] = ()

    @cached_property
    def readout(self) -> Floats:
        """The factors from the states: (factor, state)."""
        states = np.eye(self.prior.size)
        return np.array([states[LEVEL] + states[PASSING], *states[AGE_SLOPE:]])

    @cached_property
    def history(self) -> list[Bank]:
        """What was believed at the end of each year of the readings."""
        bank, banks = self.prior, []
        for position, year in enumerate(self.readings.years.values):
            bank = bank.a_year_on()
            loadings = self.readings.mixes(position) @ self.readout
            for loading, value, error in zip(
                loadings, self.readings.values[position], self.readings.errors[position], strict=True
            ):
                variance = self._variance(year, error, loading)
                if np.isfinite(value) and variance is not None:
                    bank = bank.having_seen(loading, value, variance)
            banks.append(bank)
        return banks

    @cached_property
    def today(self) -> Bank:
        bank = self.history[-1].without_unlikely()
        return bank.knowing(self.known) if self.known else bank

    def factors(self, states: Floats) -> Floats:
        """(factor, scenario, year) from states (scenario, year, state)."""
        return (self.readout @ scenario_last(states)).transpose(1, 2, 0)

    def expected_factors(self, state: Floats, years: int) -> Floats:
        """The factors that follow from each scenario's `state` without further shocks."""
        return self.factors(self.today.expected_path(state, years))

    def learning(self, factors: Floats, noise: Floats) -> Iterator[Floats]:
        """The filter's mean state (scenario, state) at the end of each future year, once it has read that year.

        `factors` are the true ones. They are read as well as in the latest year of data, through standard normal
        `noise` (year, scenario, series). Without any data so far, there is none to come.
        """
        bank, latest = self.today, self.readings.latest
        for year, draws in enumerate(noise):
            bank = bank.a_year_on()
            if latest is not None:
                for mix, error, draw in zip(
                    self.readings.mixes(latest), self.readings.errors[latest], draws.T, strict=True
                ):
                    if np.isfinite(error):
                        bank = bank.having_seen(mix @ self.readout, mix @ factors[:, :, year] + error * draw, error**2)
            yield np.broadcast_to(bank.mean, (len(draws), bank.size))

    def _variance(self, year: int, error: float, loading: Floats) -> Floats | float | None:
        """Of a reading's error, by member of the bank; None in a year without weight."""
        weight = dict(self.weights.weights).get(year)
        if weight is None:
            return error**2 + (self.pandemic_share * priors.PANDEMIC_SHOCKS.get(year, 0.0)) ** 2
        if not weight:
            return None
        # A nation's sampling error is tiny, so a weight has to inflate the passing noise as well.
        passing = (loading[PASSING] * self.prior.shocks[:, PASSING]) ** 2
        return (error**2 + passing) / weight - passing
