"""The track record and the test of credibility, against closed forms, sums by hand and data whose truth is known."""

import numpy as np
import pytest
from scipy import integrate, stats

from benchmarks import history as benchmark
from lrcore import Experience, InputError
from lrcore.base.values import Span
from lrcore.data.simulated.experience import simulated_experience
from lrcore.mortality.apc.assignments import YearWeights
from lrcore.mortality.apc.improvement import Improvement
from lrcore.mortality.choice import MortalitySettings
from lrcore.studies.comparison.credibility import evidence
from lrcore.studies.comparison.history import History
from lrcore.studies.comparison.scoring import Score, crps, tally
from lrcore.studies.comparison.settings import TrackRecordSettings
from lrcore.studies.comparison.track_record import score_at, track_record
from tests.support import AGES, altered
from xl_addin.udfs import LR_TRACK_RECORD

NATION, BOOK = simulated_experience()
NORMAL = stats.norm.ppf((np.arange(20_000) + 0.5) / 20_000)


def record(data=NATION, book=None, **settings):
    return track_record(data, book, TrackRecordSettings(**{"models": "CBD", "simulation": "parametric", **settings}))


def annuity_by_hand(data, date, term, skipped=None):
    alive, value = 1.0, 0.0
    for step in range(term):
        cell = date + 1 + step - data.years.first, 65 + step - data.ages.first
        if date + 1 + step != skipped:
            alive *= np.exp(-data.deaths[cell] / data.exposures[cell])
        value += alive / 1.01 ** (step + 1)
    return value


def steady(pace, last=2019):
    """Without noise: Gompertz rates that fall at one pace."""
    years, lives = Span(1980, last), 1e7
    rates = np.outer((1 - pace) ** (np.array(years.values) - 2019), 0.006 * 1.1 ** np.arange(30))
    return Experience("Reference data", years, AGES, lives * rates, np.full(rates.shape, lives))


@pytest.mark.parametrize("outcome", [0.0, 0.7, -4.0])
def test_crps_of_a_normal_forecast_is_its_closed_form(outcome):
    exact = outcome * (2 * stats.norm.cdf(outcome) - 1) + 2 * stats.norm.pdf(outcome) - np.pi**-0.5
    assert crps(3 + 2 * NORMAL[::-1], 3 + 2 * outcome) == pytest.approx(2 * exact, rel=1e-4)


def test_crps_is_the_squared_distance_between_the_distribution_functions():
    draws, outcome = np.array([4.0, 1.0, 1.0, 9.0, 2.5]), 3.0
    area, _ = integrate.quad(lambda x: (np.mean(draws <= x) - (x >= outcome)) ** 2, 0, 10, points=[*draws, outcome])
    assert crps(draws, outcome) == pytest.approx(area)


def test_outcomes_are_counted_by_the_normal_distributions_percentiles():
    figures = tally([Score.of(NORMAL, outcome) for outcome in (-2.6, -2.5, -1.66, -1.63, 0, 1.63, 1.66, 2.5, 2.6, 9)])
    assert [figures[key] for key in ("cases", "inside_90", "above_99_5", "below_0_5")] == [10, 0.3, 0.2, 0.1]


def test_the_true_models_intervals_have_their_coverage_where_chance_in_deaths_matters():
    """CBD's level is a random walk here. Deaths are so few that leaving out their chance would cover about half."""
    generator, ages, years, scores = np.random.default_rng(1), Span(60, 69), Span(1980, 2019), []
    for seed in range(60):
        level = np.cumsum(generator.normal(-0.015, 0.02, years.size))
        exposures = np.full((years.size, ages.size), 1e7)
        exposures[-3:] = 7000
        deaths = generator.poisson(exposures * np.exp(level[:, None] - 4.2 + 0.1 * np.arange(ages.size)))
        settings = MortalitySettings(
            ages=ages, reference_years=years, link="log", simulation="parametric", scenarios=250, seed=seed
        )
        scores.append(
            score_at("CBD", History(Experience("Data", years, ages, deaths, exposures), None, settings), 2016, 65)
        )
    assert 0.8 <= tally(scores)["inside_90"] < 1
    assert stats.kstest([one.percentile for one in scores], "uniform").pvalue > 0.05


def test_outcomes_are_the_real_cohorts_annuities():
    scores = record(year_weights="2016=0").scores["CBD"]
    assert list(scores) == [1989, 1994, 1999, 2004, 2009, 2014]
    assert scores[1989].outcome == pytest.approx(annuity_by_hand(NATION, 1989, 20))
    assert scores[2009].outcome == pytest.approx(annuity_by_hand(NATION, 2009, 10, skipped=2016))


def test_a_forecast_sees_nothing_after_its_date():
    later = np.array(NATION.years.values)[:, None] > 2014
    lighter = altered(NATION, NATION.deaths * np.where(later, 0.8, 1))
    before, after = (record(data, past_dates=1).scores["CBD"][2014] for data in (NATION, lighter))
    assert (after.low, after.high) == (before.low, before.high)
    assert after.percentile == 1 > before.percentile


def test_a_hedged_outcome_is_the_books_annuity_less_a_multiple_of_the_references():
    hedged = record(NATION, BOOK, models="M7-M5", past_dates=2).scores["M7-M5"][2009]
    alone = record(models="M7-M5", past_dates=2).scores["M7-M5"][2009]
    assert 0.6 < (annuity_by_hand(BOOK, 2009, 10) - hedged.outcome) / alone.outcome < 1
    assert hedged.high - hedged.low < 0.6 * (alone.high - alone.low)


def test_a_short_history_has_fewer_dates_and_then_none():
    short = record(NATION.select(AGES, Span(2005, 2019)))
    assert short.dates == [2014]
    assert "2014 only, so it says little" in short.warnings[-1]
    with pytest.raises(InputError, match="needs 15 years of reference data up to 2019"):
        record(NATION.select(AGES, Span(2006, 2019)))


def test_early_years_that_cannot_be_used_cut_the_history_short():
    early = np.array(NATION.years.values)[:, None] == 1977
    found = record(altered(NATION, exposures=NATION.exposures * ~early))
    assert found.dates == [1999, 2004, 2009, 2014]
    assert "uses no data before 1978" in found.warnings[-1]


def test_a_model_that_lacks_a_date_has_no_mean_crps():
    data = NATION.select(AGES, Span(1980, 2019))
    none = (np.array(data.years.values)[:, None] < 2010) & (np.arange(30) == 2)
    table = altered(data, np.where(none, np.nan, data.deaths)).table()
    rows = LR_TRACK_RECORD(table, [["models", "LC, CBD"], ["past dates", 2], ["simulation", "parametric"]])
    assert [row[:2] for row in rows[1:3]] == [["Lee-Carter", 1], ["CBD", 2]]
    assert rows[1][5] == ""
    assert rows[2][5] == pytest.approx(np.mean([row[8] for row in rows[5:] if row[0] == "CBD"]))
    assert any("for lack of a forecast from 2009" in str(row[1]) for row in rows)


def test_credible_expectancies_run_from_half_the_past_improvement_to_all_of_it():
    def expectancy(pace):
        alive, years = 1.0, 0.5
        for age in range(65, 120):
            q = 1 - np.exp(-0.006 * 1.1 ** (min(age, 89) - 60) * (1 - pace) ** (age - 64))
            alive *= 1 - q ** (((130 - age) / 41) ** 2 if age > 89 else 1)
            years += alive
        return years

    # The pandemic's years, which follow here, count for nothing.
    data = steady(0.02, 2021)
    data = altered(data, data.deaths * np.where(np.array(data.years.values) > 2019, 1.15, 1)[:, None])
    assert evidence(data, 65, YearWeights()).paces == pytest.approx(0.02)
    assert evidence(data, 65, YearWeights()).expectancy.year == 2019
    found = evidence(steady(0.02), 65, YearWeights())
    limits = found.expectancy
    assert (limits.observed, limits.lowest, limits.highest) == pytest.approx(
        (expectancy(0), expectancy(0.01) - 0.2, expectancy(0.02) + 0.2)
    )
    usual = Improvement(AGES, found.paces[0], found.paces[0])
    assert not found.objection(expectancy(0.015), usual)
    assert "supports at most" in found.objection(expectancy(0.03), usual)
    assert "supports at least" in found.objection(expectancy(0.002), usual)
    odd = Improvement(AGES, found.paces[0], np.where(np.arange(30) == 20, -0.001, 0.02))
    assert "at age 80, where the data showed at least 2.0%" in found.objection(expectancy(0.015), odd)


def test_chance_in_a_small_populations_improvement_is_no_objection_to_the_truth():
    truth = steady(0.02).select(AGES, Span(2000, 2019))
    deaths = np.random.default_rng(1).poisson(truth.deaths / 50_000)
    found = evidence(altered(truth, deaths, truth.exposures / 50_000), 65, YearWeights())
    assert abs(found.paces - 0.02).min(axis=0).max() > 0.02
    assert not found.objection(found.expectancy.highest, Improvement(AGES, found.paces[0], np.full(30, 0.02)))


def test_worsening_mortality_makes_a_fall_in_expectancy_credible():
    limits = evidence(steady(-0.01), 65, YearWeights()).expectancy
    assert limits.lowest < limits.observed - 0.5


@pytest.mark.slow
def test_adaptive_holds_on_the_history_of_six_countries(shared):
    figures = tally(benchmark.past_scores(shared / "data", "Adaptive", benchmark.ALONE, benchmark.SINGLE_DATES, 250))
    assert figures["cases"] == 72
    assert 0.83 <= figures["inside_90"] <= 0.96
    assert figures["above_99_5"] <= 0.03
    # Lee-Carter's, as an independent implementation scored it.
    assert figures["crps"] <= 0.75 * 0.191
