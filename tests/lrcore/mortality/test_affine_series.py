"""The joint affine model with proportional shocks, and its estimation from the time series."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.stats import multivariate_normal

from benchmarks.affine_link import AGES, DRIFT, VOLATILITY, hedged, rest_and_sample, simulated_countries
from lrcore.base.cohort import Cohort
from lrcore.base.errors import InputError
from lrcore.base.values import Span
from lrcore.data import Experience, read_experience
from lrcore.mortality.affine.levels import levels_of, observed_correlation
from lrcore.mortality.affine.link import _likelihood, estimate_link
from lrcore.mortality.affine.settings import AffineSettings
from lrcore.mortality.catalogue import fit_model, read_model
from lrcore.mortality.readers import Populations
from xl_addin.jobs.multi_country.wording import answer
from xl_addin.udfs import LR_FIT, LR_SURVIVAL

ROWS = {
    **{"model": "joint-affine", "age": 65, "max age": 90, "phi1": 0.0, "phi2": -0.1, "phi3": -0.12},
    **{"shocks": "proportional", "reference volatility": 0.03, "book volatility": 0.05, "correlation": -0.4},
    **{"common": 0.002, "reference": 0.01, "book": 0.006},
}


def block(**changes):
    return [list(row) for row in (ROWS | changes).items()]


def fitted(reference, book, **settings):
    return fit_model("joint-affine", Populations(reference, book), AffineSettings(**settings))


@pytest.mark.parametrize("premium", [0, 0.5])
def test_survival_matches_quadrature(premium):
    def force(time):
        return 0.002 + 0.006 * np.exp(0.12 * time)

    for term in (0.5, 10, 25):
        mean = quad(lambda time: force(time) * (1 - premium * 0.05 * time), 0, term)[0]
        variance = 0.05**2 * quad(lambda shock, end=term: quad(force, shock, end)[0] ** 2, 0, term)[0]
        assert LR_SURVIVAL(block(), 65, term, premium, "book") == pytest.approx(np.exp(variance / 2 - mean), rel=1e-10)


def test_simulated_shocks_are_the_same_share_of_the_force_at_every_age():
    model = read_model(block(**{"common at 66": 0.0, "reference at 66": 0.05, "book at 66": 0.04}))
    scenarios = model.scenarios(20, 20_000, 1)

    def forces(age, population):
        return -np.log1p(-scenarios.simulated.death_probabilities(Cohort(age, 20), population))

    for age in (65, 66):
        reference, book = forces(age, "reference")[:, 9], forces(age, "book")[:, 9]
        # The mean of a Brownian motion over its tenth year has a variance of nine years and a third.
        assert book.std() / book.mean() == pytest.approx(0.05 * np.sqrt(9 + 1 / 3), rel=0.02)
        assert np.corrcoef(reference, book)[0, 1] == pytest.approx(-0.4, abs=0.02)
    alive = np.exp(-forces(65, "book").sum(axis=1))
    assert abs(alive.mean() - LR_SURVIVAL(block(), 65, 20, None, "book")) < 3 * alive.std() / np.sqrt(alive.size)


def test_expected_survival_at_a_later_date_is_unbiased_in_good_and_bad_scenarios():
    revalued = read_model(block()).revalued(25, 40_000, 1)
    living = 1 - revalued.scenarios.simulated.death_probabilities(Cohort(65, 25), "book")
    realised, expected = living[:, 10:].prod(axis=1), revalued.simulated.survival(65, 10, 15, "book")[-1]
    for half in (expected > np.median(expected), expected <= np.median(expected)):
        surprise = (realised - expected)[half]
        assert abs(surprise.mean()) < 3 * surprise.std() / np.sqrt(surprise.size)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"correlation": 1.2}, "from -1 to 1"),
        ({"book volatility": 2}, "such as 0.02"),
        ({"shocks": "relative"}, "row 'shocks'"),
        ({"sigma1": 0.001}, "does not belong"),
        ({"shocks": "constant"}, "no row 'sigma1'"),
    ],
)
def test_a_block_that_mixes_or_misstates_its_shocks_is_refused(changes, message):
    with pytest.raises(InputError, match=message):
        read_model(block(**changes))


def test_the_likelihood_is_that_of_the_levels_changes_even_with_a_year_missing():
    levels = [levels_of(data) for data in simulated_countries(0.5, 1, years=12)]
    reference, book = (one.where(one.years != 2012) for one in levels)
    steps = np.diff(reference.years)
    # Each change less its share of the whole is blind to the drift. The last follows from the others.
    blind = ((np.eye(10) - np.outer(steps, np.ones(10)) / steps.sum()) @ np.diff(np.eye(11), axis=0))[:-1]
    walk = np.minimum.outer(reference.years, reference.years) - 2000

    def covariance(size, gap, correlation):
        to_book = np.array([[1, 0], [1, 1]])
        return to_book @ [[size**2, correlation * size * gap], [correlation * size * gap, gap**2]] @ to_book.T

    def direct(lasting, passing):
        noise = covariance(*passing) + np.diag([reference.noise.mean(), book.noise.mean()])
        whole = np.kron(covariance(*lasting), blind @ walk @ blind.T) + np.kron(noise, blind @ blind.T)
        return multivariate_normal(cov=whole).logpdf(np.r_[blind @ reference.values, blind @ book.values])

    cases = np.array([[(0.02, 0.01, -0.3), (0.01, 0.005, 0.2)], [(0.01, 0.03, 0.6), (0.02, 0.001, -0.5)]])
    candidates = np.concatenate([np.log(cases[..., :2]), np.arctanh(cases[..., 2:])], axis=-1).reshape(2, 6)
    first, second = _likelihood(reference, book)(candidates)
    assert first - second == pytest.approx(direct(*cases[0]) - direct(*cases[1]), rel=1e-8)


@pytest.mark.parametrize("truth", [0, 0.5, 0.9])
def test_the_link_between_simulated_countries_is_found(truth):
    """benchmarks/affine_link.py has 100 seeds."""
    links = [estimate_link(*map(levels_of, simulated_countries(truth, seed))) for seed in range(15)]
    value, low, high = np.array([link.correlation for link in links]).T
    assert value.mean() == pytest.approx(truth, abs=0.1)
    assert ((low <= truth) & (truth <= high)).sum() >= 11
    # These countries have no passing shocks, which the fit cannot know, so it is about a tenth low.
    assert np.mean([link.book_volatility.value for link in links]) == pytest.approx(VOLATILITY, rel=0.15)


def test_a_hedge_removes_the_square_of_the_correlation_and_no_link_is_warned_of():
    linked, apart = (hedged(*simulated_countries(truth, 1)) for truth in (0.9, 0))
    assert linked.best.risk.reduction.share == pytest.approx(linked.fitted.link.correlation**2, abs=0.02)
    assert linked.best.risk.reduction.share == pytest.approx(0.81, abs=0.12)
    assert not linked.warnings
    assert apart.best.risk.reduction.share < 0.1
    assert "does not establish a link" in apart.warnings[0]
    assert answer(apart).startswith("The history does not show")


def test_the_observed_correlation_sees_through_poisson_noise():
    def thinned(seed):
        reference, book = simulated_countries(0.8, seed)
        return levels_of(reference), levels_of(rest_and_sample(book, 0.05, seed)[1])

    pairs = [thinned(seed) for seed in range(60)]
    assert np.mean([observed_correlation(*pair) for pair in pairs]) == pytest.approx(0.8, abs=0.06)
    assert np.mean([np.corrcoef(np.diff([x.values, y.values]))[0, 1] for x, y in pairs]) < 0.55


def test_shared_winters_sway_the_observed_correlation_as_they_do_five_year_changes():
    """With no lasting link, winters as large as a year's shock are 2 parts in 5 + 2; of one-year changes, 2 in 3."""
    pairs = [map(levels_of, simulated_countries(0, seed, winters=VOLATILITY)) for seed in range(60)]
    assert np.mean([observed_correlation(*pair) for pair in pairs]) == pytest.approx(2 / 7, abs=0.08)


@pytest.mark.parametrize(("basis", "drift"), [("cohort", DRIFT), ("period", 0)])
def test_the_curves_are_the_true_ones_even_for_a_book_whose_data_ends_early(basis, drift):
    def force(age, year, scale):
        return scale * 0.012 * np.exp(0.1 * (age - 65) + DRIFT * (year - 2020))

    def population(years, scale):
        rates = force(np.array(AGES.values) + 0.5, np.array(years.values)[:, None] + 0.5, scale)
        return Experience("Data", years, AGES, 1e5 * rates, np.full(rates.shape, 1e5))

    model = fitted(population(Span(1980, 2019), 1), population(Span(1990, 2010), 0.7), basis=basis).model
    for age, who, scale in ((65, "reference", 1), (65, "book", 0.7), (80, "book", 0.7)):
        true = force(age, 2020, scale) * np.expm1((0.1 + drift) * 10) / (0.1 + drift)
        assert model.survival(age, np.array([10.0]), who, 0.0) == pytest.approx(np.exp(-true), rel=1e-4)


def test_a_fitted_block_is_the_model_and_shows_the_links_range():
    countries = simulated_countries(0.5, 2)
    rows = LR_FIT("joint-affine", *(data.table() for data in countries))
    model, stated, found = fitted(*countries).model, read_model(rows), dict(rows)
    assert found["shocks"] == "proportional"
    assert found["fit correlation low"] < found["correlation"] < found["fit correlation high"]
    for deaths in zip(
        *(one.scenarios(10, 5, 1).simulated.death_probabilities(Cohort(72, 10), "book") for one in (model, stated)),
        strict=True,
    ):
        np.testing.assert_allclose(*deaths, rtol=1e-12)


def test_a_year_with_few_ages_is_left_out_of_the_link_and_counted():
    reference, book = simulated_countries(0.9, 1)
    deaths = book.deaths.copy()
    deaths[30, 5:] = np.nan
    found = fitted(reference, replace(book, deaths=deaths))
    assert 1990 not in found.fit.shared_levels[0].years
    assert any("leaves out 1 of the 60 years" in warning for warning in found.warnings)


def test_data_that_cannot_show_a_link_or_a_curve_is_refused():
    reference, book = simulated_countries(0.5, 1)
    with pytest.raises(InputError, match="9 years have deaths in both populations"):
        fitted(reference, book.select(AGES, Span(2011, 2019)))
    with pytest.raises(InputError, match="equals the reference"):
        fitted(reference, reference)
    one_age = np.where(np.arange(AGES.size) == 3, book.deaths, np.nan)
    with pytest.raises(InputError, match="too few ages have deaths"):
        fitted(reference, replace(book, deaths=one_age))


def hmd(shared, country):
    files = [shared / "data" / "hmd" / f"{country}.{kind}_1x1.txt" for kind in ("Deaths", "Exposures")]
    return read_experience(files, sex="male").select(AGES, Span(1950, 2019))


def test_a_random_sample_of_a_nation_is_hedged_one_to_one_by_the_rest(shared):
    nation = hmd(shared, "GBRTENW")
    for share in (0.02, 0.1):
        for seed in range(3):
            risk = hedged(*rest_and_sample(nation, share, seed)).best.risk
            assert risk.hedge_ratio == pytest.approx(1, abs=0.1)
            assert risk.reduction.share > 0.9


def test_the_netherlands_is_linked_to_france_and_has_its_own_latest_rates(shared):
    netherlands = hmd(shared, "NLD")
    found = fitted(hmd(shared, "FRATNP"), netherlands, reference_years="1950-2019", basis="period")
    observed, modelled = found.fit.correlations
    assert observed > 0.6
    assert modelled == pytest.approx(observed, abs=0.15)
    latest = np.exp(-np.cumsum(netherlands.deaths[-1] / netherlands.exposures[-1]))
    assert found.model.survival(65, np.arange(1.0, 26), "book", 0.0).sum() == pytest.approx(latest.sum(), rel=0.01)


def test_a_fit_allows_for_improvement_unless_told_not_to():
    tables = [data.table() for data in simulated_countries(0.5, 1, years=20)]
    default, static = LR_FIT("joint-affine", *tables), LR_FIT("joint-affine", *tables, [["basis", "period"]])
    assert dict(default)["fit basis"].endswith("with future improvement")
    assert dict(static)["fit basis"].endswith("without future improvement")
    assert LR_SURVIVAL(default, 65, 25) > 1.1 * LR_SURVIVAL(static, 65, 25)
    assert AffineSettings(estimator="likelihood").basis_used == "period"


def test_a_book_too_small_to_show_its_link_is_said_to_be():
    reference, book = simulated_countries(0, 1, years=20)
    assert hedged(reference, book).fitted.link.is_measured
    _, small = rest_and_sample(book, 0.01, 1)
    study = hedged(reference, small)
    assert answer(study).startswith("There are too few deaths to tell")
    assert any("largely from the prior" in warning for warning in study.warnings)
