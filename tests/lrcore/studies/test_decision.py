"""Hedges as traded, against known answers and nested simulation."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.special import expit
from scipy.stats import norm, qmc

from lrcore import InputError, Settings, run_study
from lrcore.base.cohort import Cohort
from lrcore.cashflows.run_off import index_at
from lrcore.data import Table
from lrcore.data.simulated.experience import simulated_experience
from lrcore.hedging.haircut import haircut
from lrcore.hedging.hedge import Risk
from lrcore.hedging.optimise import Bounds
from lrcore.hedging.position import Position
from lrcore.hedging.tradeable import fewest_contracts, notional_ranges
from lrcore.mortality.readers import Populations
from lrcore.studies.capital.assessment import assess_capital
from lrcore.studies.capital.revaluation import after_a_year
from lrcore.studies.decision.decide import decide
from lrcore.studies.decision.other_models import with_contracts_of
from lrcore.studies.decision.settings import DecisionSettings
from lrcore.studies.decision.todays_curve import unhedged_study
from lrcore.studies.setup import Inputs, set_up
from lrcore.studies.study import study_of
from xl_addin.jobs.decide.wording import money
from xl_addin.jobs.mortality_inputs import simulated_by_sex

SPREAD = ["type", "term", "attachment", "exhaustion"]
PLAN = Settings(model="CBD", simulation="parametric", scenarios=4000, objective="sd", lives=2000, interest=0.03)
DISCOUNT = 1.03 ** -np.arange(1, 26)


@pytest.mark.parametrize(
    ("correlation", "haircuts"), [(0.95, [0.0003, 0.0186, 0.2526, 0.3354]), (0.9, [0.0246, 0.1285, 0.3862, 0.4567])]
)
def test_the_haircuts_of_normal_spreads(correlation, haircuts):
    index, own = norm.ppf(qmc.Sobol(2, seed=1).random_base2(18)).T
    liability = correlation * index + np.sqrt(1 - correlation**2) * own
    payoffs = [np.clip(index, norm.ppf(0.6), norm.ppf(top)) for top in (0.9, 0.95, 0.99, 0.995)]
    assert [haircut(liability, paid - paid.mean(), 0.995) for paid in payoffs] == pytest.approx(haircuts, abs=0.005)


@pytest.fixture(scope="module")
def study():
    rows = [SPREAD, ["call-spread", 10, "60%", "95%"], ["call-spread", 25, None, None], ["indemnity-swap", *[None] * 3]]
    return run_study(*simulated_experience(), PLAN, instruments=rows)


def continued(study, kappa, count, rng):
    """CBD's factors for 25 years that start with `kappa` (year, factor), drawn anew from there."""
    process = study.sexes.leader.model.period_process
    steps = rng.multivariate_normal(process.constant, process.covariance, (count // 2, 25 - len(kappa)))
    steps = np.concatenate([steps, 2 * process.constant - steps])
    return np.concatenate([np.tile(kappa, (count, 1, 1)), kappa[-1] + steps.cumsum(axis=1)], axis=1)


def run_off(study, kappa):
    """The plan's present value on the reference's q times the central ratios, for paths of CBD's factors."""
    book, reference = (
        study.scenarios.central.death_probabilities(Cohort(65, 25), who) for who in ("book", "reference")
    )
    q = expit(kappa[..., 0] + kappa[..., 1] * (np.arange(65, 90) - 74.5))
    return np.cumprod(1 - q * book / reference, axis=-1) @ DISCOUNT


def test_the_commutation_agrees_with_nested_simulation(study):
    kappa, rng = study.simulation.own[""].simulated.reference.kappa, np.random.default_rng(1)
    index = index_at(study.portfolio.liability, 10, study.valuation.world) * DISCOUNT[9]
    nested = np.array([run_off(study, continued(study, path[:10], 400, rng)).mean() for path in kappa[:60]])
    assert np.sqrt(np.mean((index[:60] - nested) ** 2)) < 0.04 * index.std()
    # It has not seen the years after the term.
    assert (index[:60] - run_off(study, kappa[:60])).std() > 0.1 * index.std()


def test_a_spreads_value_a_year_on_agrees_with_nested_simulation(study):
    """With the drift known, so that the year's news is only its own shock."""
    futures, rng = study.simulation.own[""].simulated, np.random.default_rng(2)
    drift, first = study.sexes.leader.model.period_process.constant, futures.reference.kappa[:, :1]
    expected = first + drift * np.arange(25)[:, None]
    revised = replace(futures, reference=replace(futures.reference, kappa=expected))
    values = after_a_year(study, revised)[0].instruments[:, 0] + study.valuation.prices[0]
    low, high = np.array(study.valuation.contracts[0].points) * DISCOUNT[9]
    nested = []
    for path in first[:40]:
        paths = continued(study, path, 4000, rng)
        paths[:, 10:] = paths[:, 9:10] + drift * np.arange(1, 16)[:, None]
        nested.append(np.clip(run_off(study, paths) - low, 0, high - low).mean())
    assert np.sqrt(np.mean((values[:40] - nested) ** 2)) < 0.1 * values.std()


def test_a_spread_without_bounds_is_its_forward(study):
    forward = run_off(study, study.simulation.own[""].simulated.reference.kappa)
    assert study.valuation.position.instruments[:, 1] == pytest.approx(forward - forward.mean(), abs=1e-10)


def test_a_spread_pays_between_its_percentiles(study):
    paid = study.valuation.instruments[:, 0]
    assert [np.mean(paid == 0), np.mean(np.isclose(paid, paid.max()))] == pytest.approx([0.6, 0.05], abs=0.001)


def test_an_indemnity_swap_leaves_no_longevity_risk():
    settings = replace(PLAN, scenarios=250)
    capital = assess_capital(run_study(*simulated_experience(), settings, instruments=[["indemnity-swap"]]))
    assert capital.study.hedge_ratio == pytest.approx([1])
    for figure in capital.figures.values():
        assert figure.hedged == pytest.approx(0, abs=1e-9 * figure.unhedged)


def test_a_partial_indemnity_swap_leaves_the_same_mix_of_risks(study):
    unhedged, half = (study.risk_split_with(np.array([0, 0, share])) for share in (0, 0.5))
    assert half == pytest.approx(unhedged, abs=1e-9)


@pytest.mark.parametrize(
    ("row", "message"),
    [
        (["call-spread", 10, "90%", "60%"], "attachment.*is above the exhaustion"),
        (["call-spread", 10, 0.6, 1.0], "the exhaustion, 1, is read as an amount"),
        (["call-spread", 10, 1.05, 1.15], "the attachment, 1.05, is read as an amount"),
        (["call-spread", 30, None, None], "row 2: the last pension is paid in year 25"),
        (["indemnity-swap", 10, None, None], "row 2: .*Clear the term"),
        (["swap", 10, "60%", None], "row 2: a swap has no attachment"),
    ],
)
def test_a_faulty_deal_is_named(row, message):
    with pytest.raises(InputError, match=message):
        run_study(*simulated_experience(), replace(PLAN, scenarios=50), instruments=[SPREAD, row])


def test_the_fewest_contracts_and_their_ranges_on_independent_risks():
    risks = np.linalg.qr(np.column_stack([np.ones(500), np.random.default_rng(1).normal(size=(500, 4))]))[0][:, 1:]
    sizes = np.array([3, 2, 0.2, 1])
    few = fewest_contracts(Position(risks @ sizes, risks[:, :3]), Risk("sd"), Bounds.open(3))
    assert few.notionals == pytest.approx([3, 2, 0])
    left = np.hypot(0.2, 1)
    room = np.sqrt((left + 0.01 * np.linalg.norm(sizes)) ** 2 - left**2)
    assert notional_ranges(few) == pytest.approx(np.array([[3 - room, 3 + room], [2 - room, 2 + room], [0, 0]]))


@pytest.fixture(scope="module")
def decision():
    members = [("sex", "age", "pension"), *(("M", 65 + i % 3, 1000 + i) for i in range(300))]
    offers = [
        ["type", "term", "attachment", "lower", "upper", "premium", "option"],
        ["swap", 5, None, 1e5, 1e5, 2000, "Two swaps"],
        ["call-spread", 10, "60%", None, None, 90_000, None],
        ["swap", 30, None, 2e5, 2e5, 3000, "Two swaps"],
        ["indemnity-swap", None, None, None, None, "4%", None],
    ]
    data = Populations(*([rows.as_table()] for rows in simulated_by_sex().values()))
    inputs = Inputs(data, members=Table(tuple(members), "members"), instruments=offers)
    return decide(inputs, DecisionSettings(scenarios=250, cost_of_capital="4%", taper=0.9, taper_floor=0.25))


def test_rows_are_grouped_and_quotes_become_costs(decision):
    none, swaps, spread, indemnity = decision.options
    assert [none.name, swaps.name] == ["No hedge", "Two swaps"]
    assert [swaps.notionals.tolist(), spread.notionals.tolist()] == [[1e5, 0, 2e5, 0], [0, 1, 0, 0]]
    paid = decision.study.valuation.instruments[:, 1].mean()
    costs = [0, 5000, 90_000 - paid, 0.04 * decision.study.best_estimate]
    assert [option.cost for option in decision.options] == pytest.approx(costs)
    assert [indemnity.run_off_capital, indemnity.risk_margin, indemnity.haircut] == pytest.approx([0, 0, 0], abs=1e-6)
    assert decision.break_even_cost(indemnity) == pytest.approx(none.risk_margin)


def test_a_rate_model_adds_no_risk_and_doubtful_offers_are_named(decision):
    offers = [
        ["type", "term", "attachment", "premium", "option"],
        ["indemnity-swap", None, None, None, None],
        ["swap", 20, None, 2000, "Mixed"],
        ["call-spread", 10, 1e9, None, "Mixed"],
    ]
    settings = DecisionSettings(scenarios=50, interest="Vasicek k=0.2 theta=5% sigma=1% r0=3%")
    found = decide(replace(decision.study.setup.inputs, instruments=offers), settings)
    assert found.options[1].removed_range == pytest.approx((1, 1))
    for words in ("Only today's curve", "notionals of 'Mixed' were chosen", "some rows of 'Mixed'", "hedges nothing"):
        assert words in " ".join(found.warnings)
        assert words not in " ".join(decision.warnings)


@pytest.mark.parametrize(("objective", "is_warned"), [("value-at-risk", True), ("sd", False)])
def test_notionals_that_are_fitted_to_a_tail_are_warned_of(decision, objective, is_warned):
    offers = [["type", "term", "option"], ["swap", 10, "Both"], ["swap", 30, "Both"]]
    settings = DecisionSettings(scenarios=50, objective=objective, level=0.9)
    found = decide(replace(decision.study.setup.inputs, instruments=offers), settings)
    assert ("fitted to the few worst scenarios" in " ".join(found.warnings)) == is_warned


def test_the_risk_margin_is_a_plain_sum_with_no_credit_beyond_the_term(decision):
    none, _, spread, _ = decision.options
    flows = decision.study.valuation.central_flows

    def still_to_pay(year):
        return sum(flow / 1.01 ** (i + 1) for i, flow in enumerate(flows[year:]))

    total = 0
    for year in range(len(flows)):
        todays = (spread if year < 10 else none).one_year_capital
        total += 0.04 * max(0.9**year, 0.25) * todays * still_to_pay(year) / still_to_pay(0) / 1.01 ** (year + 1)
    assert spread.risk_margin == pytest.approx(total)


def test_another_models_figure_is_that_of_its_own_study(decision):
    swaps, setup = decision.options[1], decision.study.setup
    other = DecisionSettings(scenarios=250, model="M7-M5", book_process="rw", simulation="parametric", drift_error=True)
    study = study_of(setup.inputs, other)
    position = study.valuation.position
    before, after = (np.quantile(losses, 0.995) for losses in (position.liability, position.hedged(swaps.notionals)))
    assert swaps.removed_elsewhere["M7-M5, book wanders"] == pytest.approx(1 - after / before)
    assert "premiums and option labels play no part" not in " ".join(decision.warnings)
    assert "premiums and option labels play no part" in " ".join(
        study_of(replace(setup.inputs, takes_quotes=False), replace(other, scenarios=50)).warnings
    )


def test_under_another_model_a_spread_lies_as_far_above_that_models_best_estimate(decision):
    other = set_up(decision.study.setup.inputs, DecisionSettings(scenarios=50, model="Lee-Carter"))
    theirs = unhedged_study(with_contracts_of(decision.study, other))
    assert theirs.best_estimate != pytest.approx(decision.study.best_estimate, rel=0.005)
    attachments = [one.valuation.contracts[1].points[0] / one.best_estimate for one in (theirs, decision.study)]
    assert attachments[0] == pytest.approx(attachments[1])


def test_a_book_that_ends_early_raises_the_coming_years_capital_and_not_every_years(decision):
    inputs = replace(
        decision.study.setup.inputs, instruments=[["type", "term", "lower", "upper"], ["swap", 30, 3e5, 3e5]]
    )
    settings = DecisionSettings(scenarios=250, book_years="2000-2010")
    late, level = decide(inputs, settings), decide(inputs, replace(settings, reference_years="1980-2010"))
    assert late.options[1].one_year_capital > 1.15 * level.options[1].one_year_capital
    assert late.options[1].risk_margin == pytest.approx(level.options[1].risk_margin, rel=0.07)


@pytest.mark.parametrize(
    ("amount", "words"), [(999_700_000, "1 billion"), (999_700, "1 million"), (12_345_678, "12.3 million"), (-0.2, "0")]
)
def test_money_is_rounded_before_its_unit_is_chosen(amount, words):
    assert money(amount) == words
