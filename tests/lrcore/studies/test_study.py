import json

import numpy as np
import pytest

from lrcore import InputError, Settings, run_study
from lrcore.base.values import Span
from lrcore.data.simulated.experience import simulated_experience
from lrcore.mortality.apc.fit import fit
from tests.support import altered, nation, quintile, slow_except, small_book


@pytest.fixture(params=slow_except(range(6), 0))
def case(request, shared):
    """An independent implementation's results for Li et al. (2017), Appendix I."""
    cases = json.loads((shared / "expected" / "two_population.json").read_text())
    assert len(cases) == 6
    expected = cases[request.param]
    names = ("model", "ages", "reference_years", "book_years", "age", "term", "interest", "lives")
    data = nation(shared, expected["reference"], expected["sex"]), quintile(shared, expected["book"], expected["sex"])
    return expected, data, {name: expected[name] for name in names}


def test_fit_meets_the_independent_figures(case):
    expected, data, settings = case
    fitted = fit(*data, Settings(**settings))
    assert fitted.reference.log_likelihood == pytest.approx(expected["reference_log_likelihood"], abs=1e-3)
    assert fitted.book.log_likelihood == pytest.approx(expected["book_log_likelihood"], abs=1e-3)
    assert fitted.model.book.process.largest_root == pytest.approx(expected["book_process_largest_root"], abs=1e-4)
    for population in ("reference", "book"):
        survival = fitted.model.survival(65, np.array([25.0]), population, 0)
        assert survival[0] == pytest.approx(expected[f"{population}_survival_to_term"], abs=1e-4)


@pytest.mark.parametrize(("simulation", "scenarios"), [("parametric", 40_000), ("residual", 20_000)])
def test_hedge_meets_the_independent_figures(case, simulation, scenarios):
    expected, data, settings = case
    study = run_study(*data, Settings(**settings, simulation=simulation, scenarios=scenarios, objective="variance"))
    tolerance = 0.01 if simulation == "parametric" else 0.05 if expected["book"] == 1 else 0.03
    figures = expected[simulation]
    assert study.best_estimate == pytest.approx(expected["best_estimate"], abs=1e-4)
    assert study.hedge_ratio[0] == pytest.approx(figures["hedge_ratio"], abs=tolerance)
    assert study.risk_reduction["sd"].share == pytest.approx(figures["sd_reduction"], abs=tolerance)
    relative_sd = study.risk_reduction["sd"].unhedged / study.best_estimate
    assert relative_sd == pytest.approx(figures["unhedged_sd_over_best_estimate"], rel=tolerance + 0.005)
    redrawn = study.scenarios.redrawn
    assert redrawn / (redrawn + scenarios) == pytest.approx(figures.get("share_redrawn", 0), abs=0.004)


@pytest.mark.parametrize("model", ["M7-M5", "CAE+Cohorts"])
@pytest.mark.parametrize("simulation", ["residual", "poisson", "parametric"])
def test_an_infinite_book_identical_to_the_reference_is_hedged_completely(model, simulation):
    reference, _ = simulated_experience()
    settings = Settings(model=model, simulation=simulation, lives="infinite", scenarios=250)
    study = run_study(reference, altered(reference, name="Book data"), settings)
    assert study.hedge_ratio[0] == pytest.approx(1, abs=1e-5)
    assert [reduction.share for reduction in study.risk_reduction.values()] == pytest.approx([1] * 4, abs=1e-5)


def test_smaller_books_hedge_worse():
    shares = [
        run_study(*simulated_experience(), Settings(lives=lives, simulation="parametric")).risk_reduction["sd"].share
        for lives in ("infinite", 25_000, 2500)
    ]
    assert shares[0] > shares[1] + 0.05 > shares[2] + 0.25


def test_yearly_reduction_is_that_of_each_years_net_payment():
    study = run_study(*simulated_experience(), Settings(simulation="parametric", scenarios=1000))
    paid = study.valuation.liability_flows
    net = paid - study.hedge_ratio[0] * study.valuation.instrument_flows[0]
    assert study.yearly_reduction["sd"] == pytest.approx(1 - net.std(axis=0) / paid.std(axis=0))
    central = study.valuation.central_flows
    tails = [np.percentile(flows, 99.5, axis=0) - central for flows in (net, paid)]
    assert study.yearly_reduction["value-at-risk"] == pytest.approx(1 - tails[0] / tails[1])


def test_fresh_scenarios_are_those_of_the_next_seed():
    first, second = (
        run_study(*simulated_experience(), Settings(simulation="parametric", scenarios=500, seed=seed))
        for seed in (1, 2)
    )
    hedged = second.valuation.liability - second.valuation.instruments @ first.hedge_ratio
    assert first.fresh_reduction["sd"].hedged == pytest.approx(hedged.std(ddof=1))


def test_a_book_that_ends_early_is_carried_to_the_valuation_date():
    reference, book = simulated_experience()
    study = run_study(reference, book.select(book.ages, Span(2000, 2012)), Settings(scenarios=250))
    model = study.sexes.leader.model
    gap = model.book.effects.kappa[-1]
    for _ in range(2013, 2021):
        gap = model.book.process.constant + model.book.process.lags @ gap
    assert model.valuation_year == 2020
    assert model.central(1).book.kappa[0, 0] == pytest.approx(gap)


def test_a_small_book_and_a_thin_tail_are_warned_of():
    study = run_study(simulated_experience()[0], small_book(1000), Settings(scenarios=250, lives=1000))
    assert any("about 1,000 lives" in warning for warning in study.warnings)
    assert any("rest on the worst 2 of 250" in warning for warning in study.warnings)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"term": 30}, "needs mortality at ages 65-94.*term to 25"),
        ({"age": 55}, "needs mortality at ages 55-79"),
        ({"ages": "40-89"}, "Reference data.*50"),
        ({"book_years": "2016-2019"}, "Book data: the years 2016-2019 are too few.*at least 6"),
        ({"reference_years": "2014-2019"}, "Reference data: the years 2014-2019 are too few"),
        ({"reference_years": "1980-2010", "book_years": "2000-2015"}, "must lie within the reference years"),
        ({"scenarios": 5}, "too few to measure risk"),
    ],
)
def test_unusable_settings_are_named(settings, message):
    with pytest.raises(InputError, match=message):
        run_study(*simulated_experience(), Settings(**settings))


def test_a_year_in_which_nobody_is_left_has_no_risk_to_remove():
    settings = Settings(scenarios=51, objective="sd", simulation="parametric", age=89, term=31, closure=True)
    shares = run_study(*simulated_experience(), settings).yearly_reduction["sd"]
    assert np.isnan(shares[-1])
    assert np.nanmin(shares) > -1


def test_a_refit_that_converges_slowly_gives_the_figure_that_released_workbooks_hold():
    """`verify` compares every scenario, and this one moves by 5e-8 if refits stop a step sooner."""
    settings = Settings(model="CAE+Cohorts", closure=True, term=55, objective="sd")
    swap = run_study(*simulated_experience(), settings).valuation.instruments[:, 0]
    assert np.abs(swap + 0.0263876110616).min() < 1e-8
