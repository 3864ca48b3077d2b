import mpmath
import numpy as np
import pytest

from lrcore import Settings
from lrcore.base.errors import FitError
from lrcore.base.kernels import elementary
from lrcore.data.simulated.experience import simulated_experience
from lrcore.mortality.apc.fit import fit
from lrcore.mortality.apc.kernels.residuals import pseudo_deaths
from lrcore.mortality.apc.population_fit import fit_population
from lrcore.mortality.apc.refitter import Refitter
from tests.support import altered, small_book


def test_exp_expm1_and_log1p_are_accurate_to_rounding():
    for eta in np.linspace(-40, 40, 801):
        assert elementary.exp(eta) == pytest.approx(np.exp(eta), rel=1e-15, abs=0)
        assert elementary.expm1(-np.exp(eta / 7)) == pytest.approx(np.expm1(-np.exp(eta / 7)), rel=1e-15, abs=0)
        assert elementary.log1p(np.exp(eta)) == pytest.approx(np.log1p(np.exp(eta)), rel=1e-15, abs=0)


@pytest.mark.parametrize("residual", [-4.0, -1.41, -1.0, -0.2, 0.0, 0.2, 1.0, 3.0, 9.0])
def test_pseudo_deaths_have_the_residual_that_was_drawn(residual):
    expected = np.array([0.0, 0.01, 0.3, 1.0, 7.0, 16.1, 150.0, 20_000.0])
    deaths = np.empty((1, expected.size))
    pseudo_deaths(np.zeros(deaths.shape, np.uint32), np.array([residual]), expected, deaths)
    for d, e in zip(deaths[0], expected, strict=True):
        if e == 0 or residual <= -np.sqrt(2 * e):
            assert d == 0
        else:
            with mpmath.workdps(40):
                achieved = mpmath.sign(d - e) * mpmath.sqrt(2 * (d * mpmath.log(mpmath.mpf(d) / e) - d + e))
            assert float(achieved) == pytest.approx(residual, abs=1e-11)


def test_every_residual_is_equally_likely():
    draws = np.random.default_rng(1).integers(2**32, size=(1, 70_000), dtype=np.uint32)
    deaths = np.empty(draws.shape)
    pseudo_deaths(draws, np.linspace(-1, 1, 7), np.full(draws.size, 100.0), deaths)
    assert np.unique(deaths.round(6), return_counts=True)[1] == pytest.approx([10_000] * 7, rel=0.04)


@pytest.mark.parametrize("model", ["M7-M5", "CAE+Cohorts"])
@pytest.mark.parametrize("lives", [300_000, 1000])
@pytest.mark.parametrize("draw", [Refitter.resampled_deaths, Refitter.poisson_deaths])
def test_a_refit_equals_a_cold_fit_of_the_same_pseudo_data(model, lives, draw):
    nation, book = simulated_experience()[0], small_book(lives)
    holes = nation.deaths.copy()
    holes[20, 39] = holes[30, 20] = np.nan
    empty = np.arange(600).reshape(20, 30) % 47 == 5
    base = fit(
        altered(nation, holes), altered(book, book.deaths * ~empty, book.exposures * ~empty), Settings(model=model)
    )
    reference, book = Refitter(base.reference), Refitter(base.book)
    generator = np.random.default_rng(2)
    deaths, book_deaths = draw(reference, generator, 4), draw(book, generator, 4)
    refits = reference.refit(deaths)
    betas = reference.predictor.effects(refits.parameters).beta if model == "CAE+Cohorts" else None
    book_refits = book.refit(book_deaths, refits.eta[:, -20:], betas)
    assert refits.converged.all()
    assert book_refits.converged.sum() >= 3
    for i in np.flatnonzero(book_refits.converged):
        data = altered(base.reference.data, deaths[i], base.reference.problem.exposures)
        cold = fit_population(base.model.family.reference, data)
        cold_book = fit_population(base.model.family.book, altered(base.book.data, book_deaths[i]), cold)
        assert refits.eta[i] == pytest.approx(cold.eta, abs=1e-7)
        assert refits.parameters[i] == pytest.approx(cold.parameters, abs=1e-5)
        assert book_refits.eta[i] == pytest.approx(cold_book.eta, abs=3e-6)
        assert book_refits.parameters[i] == pytest.approx(cold_book.parameters, abs=3e-5)


def test_a_refit_fails_exactly_where_a_cold_fit_does():
    base = fit(simulated_experience()[0], small_book(500, seed=2), Settings(model="CAE+Cohorts"))
    book = Refitter(base.book)
    deaths = book.poisson_deaths(np.random.default_rng(1), 40)

    def fits_cold(sample):
        try:
            return bool(fit_population(base.model.family.book, altered(base.book.data, sample), base.reference))
        except FitError:
            return False

    converged = book.refit(deaths).converged
    assert 0 < converged.sum() < 40
    assert converged.tolist() == [fits_cold(sample) for sample in deaths]
