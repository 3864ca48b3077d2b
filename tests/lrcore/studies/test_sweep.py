from concurrent.futures import ThreadPoolExecutor

import pytest

from lrcore import InputError, Settings, run_study, run_sweep
from lrcore.data.simulated.experience import simulated_experience
from lrcore.mortality.readers import Populations
from lrcore.studies.setup import Inputs, set_up
from lrcore.studies.sweep import run
from lrcore.studies.sweep.cases import read_grid, read_vary, report_cases
from tests.support import nation, quintile

QUICK = {"scenarios": 250, "objective": "sd"}
CASES = [{}, {"lives": 2500}, {"ages": "40-89"}, {"age": 70, "term": 12}, {"term": 40}, {"model": "CBD"}, {"lives": -1}]


def swept(executor=None):
    return run_sweep(*simulated_experience(), CASES, Settings(**QUICK), executor=executor)


def test_each_case_equals_its_own_study_and_a_failure_loses_no_other():
    results = swept()
    assert [bool(result.error) for result in results] == [False, False, True, False, True, False, True]
    assert "covers ages 60-89" in results[4].error
    for case, result in zip(CASES, results, strict=True):
        if not result.error:
            assert result.risk_reduction == run_study(*simulated_experience(), Settings(**QUICK, **case)).risk_reduction


def test_cases_that_can_share_scenarios_do(monkeypatch):
    simulated, original = [], run.simulate_twice
    monkeypatch.setattr(
        run,
        "simulate_twice",
        lambda setup, *rest: simulated.append(setup.sexes.leader.model.name) or original(setup, *rest),
    )
    swept()
    assert simulated == ["M7-M5", "CBD"]


def outcome(results):
    return [(result.error, result.risk_reduction) for result in results]


def test_any_executor_gives_the_same_results():
    with ThreadPoolExecutor(2) as executor:
        assert outcome(swept(executor)) == outcome(swept())


@pytest.mark.slow
def test_a_local_dask_cluster_gives_the_same_results():
    from distributed import Client

    with Client(n_workers=1, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as client:
        assert outcome(swept(client.get_executor())) == outcome(swept())


def test_grids_cross_their_values():
    grid = [
        ["My title"],
        ["Section", "Lives", "book process"],
        ["Size", "1000|infinite", "ar1|rw"],
        [None, None, "ar2"],
    ]
    cases = read_grid(grid)
    assert [(case.section, case.label) for case in cases[3:]] == [
        ("Size", "lives infinite, book process rw"),
        ("Book process", "book process ar2"),
    ]
    assert [case.changes for case in read_vary("lives=1000|infinite; book-process=ar1|rw")] == [
        c.changes for c in cases[:4]
    ]
    with pytest.raises(InputError, match="Did you mean 'lives'"):
        read_vary("livs=1|2")


@pytest.fixture(scope="module")
def reduction(shared):
    """The standard-deviation reduction for the most deprived quintile, the report's running example."""
    base = {"reference_years": "1980-2013", "book_years": "2001-2013", "scenarios": 2000, "objective": "sd"}

    def reductions(*cases, group=1, plan=None, measure="sd", **settings):
        results = run_sweep(nation(shared), quintile(shared, group), cases, Settings(**base | settings), plan=plan)
        return [result.risk_reduction[measure].share for result in results]

    return reductions


@pytest.mark.slow
def test_report_pattern_sampling_risk_matters_below_25000_lives(reduction):
    infinite, large, small = reduction({"lives": "infinite"}, {"lives": 25_000}, {"lives": 2500})
    assert infinite - large < 0.04
    assert 0.4 < small < large - 0.08


@pytest.mark.slow
def test_report_pattern_the_most_deprived_hedge_worst(reduction):
    worst, *others = (reduction({}, group=group)[0] for group in (1, 2, 3, 4, 5))
    assert worst < min(others)


@pytest.mark.slow
def test_report_pattern_higher_interest_and_shorter_pensions_hedge_worse(reduction):
    base, *others = reduction(
        {}, {"interest": 0.05}, {"age": 75, "term": 15}, {"interest": "CIR k=0.5 theta=1% sigma=1% r0=1%"}, group=3
    )
    assert base > max(others)


@pytest.mark.slow
def test_report_pattern_q_forwards_trail_swaps_and_s_forwards(reduction):
    swap, q_forwards, s_forwards = reduction(
        {}, *({"hedge": name, "strategy": "cash-flow"} for name in ("q-forwards", "s-forwards")), model="CAE+Cohorts"
    )
    assert q_forwards < swap - 0.05
    assert s_forwards == pytest.approx(swap, abs=0.03)


@pytest.mark.slow
def test_report_pattern_parametric_simulation_flatters_and_unbounded_books_hedge_badly(reduction):
    base, parametric, walk, carter_lee = reduction(
        {}, {"simulation": "parametric"}, {"book_process": "rw"}, {"model": "Carter-Lee"}
    )
    assert parametric > base + 0.08
    assert max(walk, carter_lee) < base - 0.08


@pytest.mark.slow
def test_report_pattern_structural_changes_raise_the_tail_reduction(reduction):
    base, structural = reduction({}, {"structural_changes": "yes"}, model="Zhou-Li-Tan", measure="value-at-risk")
    assert structural > base + 0.05


@pytest.mark.slow
def test_report_pattern_bucket_swaps_help_an_open_plan(reduction):
    plan = [["age", "lives", "entrants"], [60, 1400, 1400], *([age, 1000, None] for age in range(61, 90))]
    one, buckets = reduction({}, {"hedge": "bucket-swaps"}, plan=plan, group=3, age=60, term=30)
    assert buckets > one + 0.1


def test_a_single_population_model_is_swept_without_book_data():
    settings = Settings(model="CBD", simulation="parametric", **QUICK)
    (result,) = run_sweep(simulated_experience()[0], [], [{"lives": "infinite"}], settings)
    assert result.risk_reduction["sd"].share == pytest.approx(1)


@pytest.mark.slow
def test_report_pattern_key_q_durations_match_a_swap_and_key_ages_cost_little(reduction):
    hedges = ({"hedge": name, "strategy": "key-q-duration"} for name in ("q-forwards", "key-q-forwards"))
    swap, all_ages, key_ages = reduction({}, *hedges)
    assert all_ages == pytest.approx(swap, abs=0.015)
    assert swap - 0.1 < key_ages < all_ages


def test_the_usual_cases_under_adaptive_try_other_years_and_models_but_no_bootstrap():
    settings = Settings(model="Adaptive")
    cases = report_cases(set_up(Inputs(Populations(*simulated_experience())), settings), settings)
    sections = {case.section for case in cases}
    assert {"Data period", "Model"} <= sections
    assert not sections & {"Simulation", "Time series"}
