import numpy as np
import pytest
from scipy import optimize

from lrcore import InputError
from lrcore.hedging.effectiveness import assess
from lrcore.hedging.measures import MEASURES, risks
from lrcore.hedging.optimise import Bounds, notional_errors, optimal_notionals
from lrcore.hedging.position import Position
from lrcore.hedging.tail_search import _that_can_reach_the_tail


def position(width=1, count=2000, seed=0):
    random = np.random.default_rng(seed)
    instruments = random.standard_t(6, (count, width)) + random.normal(size=(count, 1))
    liability = instruments @ np.linspace(0.9, -0.4, width) + random.gamma(4, 0.25, count) - 1
    return Position(liability, instruments)


def direct(outcomes, measure, level):
    percentile = np.quantile(outcomes, level)
    return {
        "value-at-risk": percentile,
        "expected-shortfall": outcomes[outcomes > percentile].mean(),
        "sd": outcomes.std(ddof=1),
        "variance": outcomes.var(ddof=1),
    }[measure]


@pytest.mark.parametrize(("count", "level"), [(5000, 0.995), (201, 0.995), (101, 0.9), (30, 0.999), (10, 0.5)])
def test_measures_follow_the_reports_definitions(count, level):
    outcomes = position(count=count).liability
    assert risks(outcomes, level) == pytest.approx({name: direct(outcomes, name, level) for name in MEASURES})


def test_least_variance_is_the_regression():
    given = position(3)
    regression = np.linalg.lstsq(np.column_stack([given.instruments, np.ones(2000)]), given.liability, rcond=None)[0]
    for objective in ("variance", "sd"):
        assert optimal_notionals(given, objective, 0.995) == pytest.approx(regression[:3])


@pytest.mark.parametrize("objective", ["value-at-risk", "expected-shortfall"])
@pytest.mark.parametrize(("seed", "level"), [(0, 0.995), (1, 0.995), (2, 0.9), (3, 0.9993)])
def test_one_notional_beats_brute_force(objective, seed, level):
    given = position(seed=seed)
    best = risks(given.liability - np.linspace(-1, 3, 2001)[:, None] * given.instruments[:, 0], level)[objective].min()
    found = risks(given.hedged(optimal_notionals(given, objective, level)), level)[objective]
    assert best - 0.01 < found <= best + 1e-7


@pytest.mark.parametrize("limit", [np.inf, 0.3])
def test_expected_shortfall_equals_the_whole_linear_programme(limit):
    given, count, tail = position(4, 400), 400, 20
    whole = optimize.linprog(
        np.r_[np.zeros(4), 1, np.full(count, 1 / tail)],
        -np.column_stack([given.instruments, np.ones(count), np.eye(count)]),
        -given.liability,
        bounds=[(-limit, limit)] * 4 + [(None, None)] + [(0, None)] * count,
    )
    weights = optimal_notionals(given, "expected-shortfall", 0.95, Bounds(np.full(4, -limit), np.full(4, limit)))
    assert weights == pytest.approx(whole.x[:4], abs=1e-6)


@pytest.mark.parametrize(("objective", "slack"), [("variance", 1e-9), ("value-at-risk", 0.02)])
def test_two_bounded_notionals_match_brute_force(objective, slack):
    given, bounds = position(2, 500), Bounds(np.array([0.0, -0.2]), np.array([0.7, 1.0]))
    grid = np.stack(np.meshgrid(*np.linspace(bounds.lower, bounds.upper, 71).T), axis=-1).reshape(-1, 2)
    best = risks(given.liability - grid @ given.instruments.T, 0.95)[objective].min()
    weights = optimal_notionals(given, objective, 0.95, bounds)
    assert ((bounds.lower <= weights) & (weights <= bounds.upper)).all()
    assert risks(given.hedged(weights), 0.95)[objective] <= best * (1 + slack)


@pytest.mark.parametrize("objective", MEASURES)
def test_collinear_instruments_share_and_riskless_ones_get_nothing(objective):
    alone = position()
    swap = alone.instruments[:, 0]
    crowded = Position(alone.liability, np.column_stack([swap, 2 * swap, np.full(2000, 0.1)]))
    weight = optimal_notionals(alone, objective, 0.99)[0]
    assert optimal_notionals(crowded, objective, 0.99) == pytest.approx([weight / 2, weight / 4, 0], abs=1e-6)


@pytest.mark.parametrize("objective", MEASURES)
def test_the_currency_does_not_matter(objective):
    given = position()
    large = Position(given.liability * 1e9, given.instruments * 1e-4)
    assert optimal_notionals(large, objective, 0.99) / 1e13 == pytest.approx(optimal_notionals(given, objective, 0.99))


@pytest.mark.parametrize("objective", ["value-at-risk", "expected-shortfall"])
def test_an_instrument_that_always_gains_is_refused(objective):
    given = position()
    with pytest.raises(InputError, match="without limit"):
        optimal_notionals(Position(given.liability, given.instruments + 100), objective, 0.99)


def test_standard_errors_match_the_spread_over_repeated_runs():
    runs = [position(seed=seed, count=4000) for seed in range(300)]
    results = [assess(run.liability, run.hedged(np.array([0.8])), 0.99) for run in runs]
    for name in MEASURES:
        spread = np.std([result[name].share for result in results])
        assert np.mean([result[name].standard_error for result in results]) == pytest.approx(spread, rel=0.15)
    spread = np.std([optimal_notionals(run, "sd", 0.99) for run in runs])
    assert np.mean([notional_errors(run, "sd", 0.99, 1) for run in runs[:15]]) == pytest.approx(spread, rel=0.15)


def test_the_scenarios_that_the_search_sets_aside_are_in_the_tail_at_no_step():
    residual, direction = np.random.default_rng(1).standard_normal((2, 5000))
    fewer, their_direction = _that_can_reach_the_tail(residual, direction, 26)
    assert fewer.size < 1500
    for step in (-100, -2, -0.3, 0, 0.3, 2, 100):
        assert np.array_equal(np.sort(fewer - step * their_direction)[-26:], np.sort(residual - step * direction)[-26:])


def test_rounding_between_two_tied_scenarios_does_not_move_a_standard_error():
    unhedged, hedged = np.random.default_rng(1).standard_normal((2, 500))
    *_, fourth, third, _, _ = np.argsort(hedged)
    unhedged[third] = 5
    errors = []
    for rounding in (-1e-15, 0, 1e-15):
        hedged[fourth] = hedged[third] + rounding
        errors.append(assess(unhedged, hedged, 0.995)["value-at-risk"].standard_error)
    assert errors == pytest.approx([errors[0]] * 3)
