"""A member file in every job, held to the plan that it equals and to a draw of every life."""

import numpy as np
import pytest

from lrcore import InputError
from lrcore.cashflows.members.liability import Scheme
from lrcore.cashflows.settings import BucketSettings
from lrcore.data import Table
from lrcore.data.members import read_members
from lrcore.mortality.adaptive import priors
from lrcore.mortality.catalogue import read_model
from lrcore.rates.curves import FlatRate
from lrcore.scenarios.scenarios import World
from tests.flow.conformance import FEW, MEMBERS, QUICK, block, pairs, run_job, scheme
from xl_addin.udfs import LR_CAPITAL, LR_MEMBER_VALUES, LR_SCHEME, LR_SWEEP, LR_VALUE
from xl_addin.udfs.examples import example_range
from xl_addin.udfs.members import LR_SCHEME_SCENARIOS

# Paid yearly in arrears, these are a plan of 40 lives aged 70 with a pension of 1,000.
ALIKE = [["sex", "age", "pension", "frequency"], *[["M", 70, 1000, 1]] * 40]
AS_A_PLAN = {"age": 70, "term": 50, "closure": "yes", "lives": 40}
TOTAL = 40 * 1000


def both_ways(instruments, **settings):
    data = {"reference": example_range("reference"), "book": example_range("book"), "instruments": instruments}
    members = run_job("capital", QUICK | settings, members=ALIKE, **data).figures
    return members, run_job("capital", QUICK | settings | AS_A_PLAN, **data).figures


def test_members_have_the_shock_and_the_notionals_of_the_plan_that_they_equal():
    forwards = [["type", "age", "term"], *(["q-forward", 70, term] for term in (3, 9, 15))]
    members, plan = both_ways(forwards, strategy="key-q-duration")
    assert members["best_estimate"] == pytest.approx(TOTAL * plan["best_estimate"], rel=1e-9)
    assert members["hedge_ratio"] == pytest.approx([TOTAL * one for one in plan["hedge_ratio"]], rel=1e-7)
    for side in ("unhedged", "hedged"):
        assert members["shock"][side] == pytest.approx(TOTAL * plan["shock"][side], rel=1e-7)
    assert members["refit_drift"] == pytest.approx(TOTAL * plan["refit_drift"], rel=1e-6)


def test_one_to_one_buys_the_members_pensions():
    figures = scheme("M7-M5", QUICK | {"strategy": "one-to-one", "hedge": "swap"}).figures
    assert figures["notional"] == [sum(row[2] for row in MEMBERS[1:] if row[0] == sex) for sex in "MF"]


@pytest.mark.parametrize("drawn", [0, 500])
def test_the_first_years_luck_is_that_of_a_draw_of_every_life(drawn):
    """Each man has a wife of 77 on half his pension. A year on, each outcome is valued as a new member file."""
    table, settings = block("table"), BucketSettings(frequency=1, spouse_percentage=0.5)
    rows = [["sex", "age", "pension"], *(["M", 80, 1000 + 10 * i] for i in range(300))]
    model = read_model(table)
    liability = Scheme(read_members(Table(tuple(map(tuple, rows)), "range"), settings).members, settings, 60, drawn)
    world = World.of(model.scenarios(60, 20_000, 1), FlatRate(0.0).paths(60, 1, 1))
    values = liability.value_a_year_on(world)

    def alive(age):
        return model.survival(age, np.arange(1.0, 44), "book", 0.0)

    man, wife = alive(80), alive(77)
    if_alive = (man / man[0] + 0.5 * (1 - man / man[0]) * wife).sum()
    outcomes, chances = [if_alive, 0.5 * (wife / wife[0]).sum(), 0], [man[0], (1 - man[0]) * wife[0]]
    draws = np.random.default_rng(1).choice(outcomes, (20_000, 300), p=[*chances, 1 - sum(chances)])
    every_life = draws @ np.array([row[2] for row in rows[1:]])
    assert values.mean() == pytest.approx(every_life.mean(), rel=2e-4)
    assert values.std() == pytest.approx(every_life.std(), rel=0.02)


def test_a_table_of_the_usual_swaps_gives_the_usual_hedge():
    reference = example_range("reference_by_sex")
    usual = LR_SCHEME(MEMBERS, reference, None, pairs(**QUICK))
    swaps = [["type", "sex", "age"], *(["swap", sex, age] for sex in "MF" for age in (65, 75))]
    assert LR_SCHEME(MEMBERS, reference, None, pairs(**QUICK), swaps) == usual


def test_capital_and_sweep_rest_on_the_schemes_own_study():
    reference, settings = example_range("reference_by_sex"), pairs(scenarios=100, simulation="parametric")
    study = dict(LR_SCHEME(MEMBERS, reference, None, settings))
    capital = {row[0]: row[1] for row in LR_CAPITAL("M7-M5", None, None, settings, reference, None, MEMBERS)}
    assert capital["Best estimate"] == study["best estimate"]
    assert capital["Whole-term 99.5% value-at-risk"] == study["value-at-risk unhedged"]
    _, base, rising, *_ = LR_SWEEP(reference, None, [["increase"], ["3%"]], settings, members=MEMBERS)
    assert (base[1], base[4]) == (study["best estimate"], study["sd reduction"])
    assert rising[1] == dict(LR_SCHEME(MEMBERS, reference, None, [*settings, ["increase", "3%"]]))["best estimate"]


def test_a_scheme_on_a_block_has_the_members_values():
    values = LR_MEMBER_VALUES(MEMBERS, block("M7-M5"), "1%")[1 : len(MEMBERS)]
    outcome = run_job("scheme", QUICK, members=MEMBERS, parameters=block("M7-M5"))
    assert outcome.figures["best_estimate"] == pytest.approx(np.sum(values), rel=1e-12)
    assert any("serves both sexes" in warning for warning in outcome.warnings)


@pytest.mark.parametrize(
    ("members", "plan", "sex", "words"),
    [
        (MEMBERS, None, None, "row 2: the sex is missing"),
        (ALIKE, None, "F", "no member or spouse is female"),
        (None, None, "M", "only a member file has its sexes apart"),
        (MEMBERS, [["age", "lives"], [65, 100]], "M", "Both a plan and members"),
    ],
)
def test_a_sex_or_a_second_liability_that_cannot_be_used_is_refused(members, plan, sex, words):
    data = {"reference": example_range("reference_by_sex" if members else "reference"), "members": members}
    with pytest.raises(InputError, match=words):
        run_job("capital", {"model": "M7"}, **data, plan=plan, instruments=[["type", "sex"], ["swap", sex]])


def test_capital_and_sweep_in_cells_take_the_assumptions_of_a_valuation():
    reference, own, settings = example_range("reference_by_sex"), example_range("assumptions"), pairs(**FEW)
    best = dict(LR_VALUE(MEMBERS, own, "1%"))["best estimate"]
    capital = {row[0]: row[1] for row in LR_CAPITAL("Adaptive", None, None, settings, reference, None, MEMBERS, own)}
    _, base, *_ = LR_SWEEP(reference, None, [["level"], ["90%"]], settings, members=MEMBERS, assumptions=own)
    assert [capital["Best estimate"], base[1]] == pytest.approx([best, best], rel=1e-12)


def test_under_adaptive_a_schemes_male_and_female_swaps_move_together_as_the_prior_says(monkeypatch):
    """The sexes' fits differ, so even the same shocks leave the swaps short of moving as one. The prior scales that."""
    swaps = [["type", "sex", "age", "term"], *(["swap", sex, 65, 20] for sex in "MF")]

    def correlation(prior, seed):
        """A seed each, or one run would reuse another's scenarios."""
        monkeypatch.setattr(priors, "SEXES_REFERENCE", prior)
        settings = pairs(scenarios=4000, seed=seed, model="Adaptive", objective="sd")
        values = np.array(LR_SCHEME_SCENARIOS(MEMBERS, example_range("reference_by_sex"), None, settings, swaps))
        return np.corrcoef(values[:, 1], values[:, 2])[0, 1]

    real = priors.SEXES_REFERENCE
    same_shocks = correlation(1.0, 76)
    assert same_shocks > 0.9
    assert [correlation(real, 77), correlation(0.5, 78)] == pytest.approx(
        [real * same_shocks, same_shocks / 2], abs=0.03
    )


@pytest.mark.parametrize("model", ["M7-M5", "Adaptive"])
def test_a_schemes_figures_do_not_depend_on_the_threads(model, monkeypatch):
    def figures(threads):
        monkeypatch.setenv("NUMBA_NUM_THREADS", threads)
        return scheme(model, {"scenarios": 600}).figures

    monkeypatch.setattr("lrcore.cashflows.members.pensions._CHUNK", 4)
    monkeypatch.setattr(Scheme.__init__, "__defaults__", (6, None))
    assert figures("1") == figures("3")
