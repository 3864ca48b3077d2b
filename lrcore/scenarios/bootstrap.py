"""Parameter error: a full refit of both populations and their time series for every scenario."""

from dataclasses import dataclass, replace

import numpy as np

from lrcore.arrays import Flags, Floats, Integers
from lrcore.errors import FitError
from lrcore.mortality.apc.fit import Fit
from lrcore.mortality.apc.model import ApcModel
from lrcore.mortality.apc.predictor import Effects
from lrcore.scenarios.refitter import Refitter
from lrcore.scenarios.streams import BATCH, stream
from lrcore.settings.study import Settings
from lrcore.timeseries.autoregression import BOOK_PROCESSES, estimate

_MOST_ROUNDS = 300


@dataclass(frozen=True, eq=False)
class RefittedBatch:
    """A model for each scenario, and how many of each scenario's refits failed or were explosive."""

    model: ApcModel
    failed: Integers
    explosive: Integers


class Bootstrap:
    def __init__(self, fit: Fit, settings: Settings) -> None:
        self._fit, self._settings = fit, settings
        self._process = BOOK_PROCESSES[settings.book_process]
        self._reference = Refitter(fit.reference)
        self._book = Refitter(fit.book) if fit.book else None
        self._one_population = fit.book_is_reference
        # Around an explosive base fit, redrawing would keep only refits that contradict it.
        stationary = fit.model.book is not None and fit.model.book.process.largest_root < 1
        self.redraws = settings.non_stationary == "redraw" and bool(stationary)

    def batch(self, number: int) -> RefittedBatch:
        seed = self._settings.seed
        generators = stream(seed, "reference deaths", number), stream(seed, "book deaths", number)
        reference = np.empty((BATCH, self._reference.predictor.size))
        book = np.empty((BATCH, self._book.predictor.size if self._book else 0))
        failed, explosive = np.zeros((2, BATCH), np.int64)
        pending, attempts = np.arange(BATCH), 0
        for _ in range(_MOST_ROUNDS):
            reference[pending], book[pending], converged = self._refit(*generators, pending.size)
            attempts += pending.size
            failed[pending] += ~converged
            if failed.sum() > 0.8 * attempts:
                raise FitError(
                    f"{failed.sum() / attempts:.0%} of the bootstrap's refits did not converge: the data has too "
                    "few deaths to pin down the model. Narrow the ages, choose another model, or set "
                    "simulation to parametric."
                )
            unstable = np.zeros_like(converged)
            unstable[converged] = self._explosive(book[pending[converged]])
            explosive[pending] += unstable
            pending = pending[~converged | (unstable & self.redraws)]
            if not pending.size:
                return RefittedBatch(self._model(reference, book), failed, explosive)
        raise FitError(
            "Nearly every refit of the book process is explosive, so redrawing cannot find stationary ones. "
            "Set non-stationary to keep, or choose another book process."
        )

    def _refit(
        self, reference_generator: np.random.Generator, book_generator: np.random.Generator, count: int
    ) -> tuple[Floats, Floats, Flags]:
        draw = Refitter.poisson_deaths if self._settings.simulation == "poisson" else Refitter.resampled_deaths
        deaths = draw(self._reference, reference_generator, count)
        reference = self._reference.refit(deaths)
        if self._book is None:
            return reference.parameters, np.empty((count, 0)), reference.converged
        years = self._book.predictor.years.within(self._reference.predictor.years)
        book = self._book.refit(
            deaths[:, years] if self._one_population else draw(self._book, book_generator, count),
            reference.eta[:, years],
            self._inherited_beta(self._reference.predictor.effects(reference.parameters)),
        )
        return reference.parameters, book.parameters, reference.converged & book.converged

    def _inherited_beta(self, reference: Effects) -> Floats | None:
        return reference.beta if self._fit.model.family.book.beta == "reference" else None

    def _explosive(self, book: Floats) -> Flags:
        if self._book is None or not len(book):
            return np.zeros(len(book), np.bool_)
        return estimate(self._process, self._book.predictor.effects(book).kappa).largest_root >= 1

    def _model(self, reference_parameters: Floats, book_parameters: Floats) -> ApcModel:
        reference = self._reference.predictor.effects(reference_parameters)
        book = self._book.predictor.effects(book_parameters) if self._book else None
        beta = self._inherited_beta(reference)
        if book and beta is not None:
            book = replace(book, beta=beta)
        return ApcModel.from_effects(self._fit.model.family, reference, book, self._process)
