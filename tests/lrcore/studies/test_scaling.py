"""The scaling from records, on simulated lives whose true scaling is known."""

import math

import numpy as np
import pytest

from lrcore.base.values import Span
from lrcore.data import Table
from lrcore.data.record_settings import ScalingSettings
from lrcore.data.records import ObservedLives, Records
from lrcore.mortality.assumptions.reader import AssumptionsInput
from lrcore.mortality.catalogue import read_model
from lrcore.studies.exposures.assumed import records_on_assumptions
from lrcore.studies.exposures.expected import actual_expected
from lrcore.studies.exposures.exposures import exposures_of
from lrcore.studies.exposures.scaling import Deaths, dispersion, scaling_of
from xl_addin import udfs

FLAT = [["age", "q"], *([age, 0.02 * 1.08 ** (age - 65)] for age in range(55, 111))]
YEARS = 5


def force(age):
    return 0.012 * np.exp(0.1 * (age - 65))


def simulated_scaling(generator, truth, copies, shock):
    """Of 800 lives, each of whom is in the records 1 + Poisson(`copies`) times."""
    count = 800
    age, pension = generator.integers(65, 90, count), generator.lognormal(8, 0.8, count)
    leaving, died = np.full(count, float(YEARS)), np.zeros(count, bool)
    for year in range(YEARS):
        time = generator.exponential(1 / (truth * math.exp(shock * generator.normal()) * force(age + year)))
        dies = ~died & (time < 1)
        leaving[dies], died = year + time[dies], died | dies
    life = np.repeat(np.arange(count), 1 + generator.poisson(copies, count))
    none = np.zeros(len(life), np.int64)
    born = np.full(len(life), "NaT", "M8[D]")
    lives = ObservedLives(
        none, born, 2010.0 - age[life], none + 2010.0, 2010 + leaving[life], died[life], pension[life], none, none
    )
    seen, rates = exposures_of(Records(lives, True, "", ())), force(np.arange(121.0))[:, None]
    by_lives = Deaths(seen.deaths, rates * seen.exposure, rates * seen.exposure)
    by_amounts = Deaths(seen.pensions_ceased, rates * seen.pensions_exposed, rates * seen.squares_exposed)
    return scaling_of("all", by_amounts, dispersion(by_lives, None), ScalingSettings())


def test_the_interval_covers_the_truth_and_the_error_is_the_scalings_own():
    generator = np.random.default_rng(1)
    truths = generator.gamma(0.15**-2, 0.15**2, 400)
    found = [simulated_scaling(generator, truth, copies=1, shock=0.05) for truth in truths]
    assert 0.86 <= np.mean([one.lower <= truth <= one.upper for one, truth in zip(found, truths, strict=True)]) <= 0.94
    misses = [(truth / one.scaling - 1) / one.error for one, truth in zip(found, truths, strict=True)]
    assert np.std(misses) == pytest.approx(1, abs=0.12)


def test_credibility_by_hand():
    deaths = Deaths(*(np.full((1, 1, 1), figure) for figure in (80.0, 100.0, 100.0)))
    found = scaling_of("all", deaths, dispersion(deaths, 2), ScalingSettings(basis_error=0.1))
    # Overdispersed, they count as 40 deaths against 50, and the basis as 100 against 100.
    assert (found.credibility, found.scaling, found.error) == pytest.approx((1 / 3, 140 / 150, 140**-0.5))


def a_year(*lives):
    rows = [["sex", "dob", "entry date", "exit date", "dod", "pension", "member type"]]
    return rows + [[sex, "1945-01-01", "2010-01-01", "2010-12-31", None, *rest] for sex, *rest in lives]


def test_each_life_is_expected_to_die_by_its_own_row_with_improvements_undone():
    rows = [["status", "pension from", "table", "improvements", "base year", "scaling"]]
    rows += [
        ["dependant", None, "T", "2%", 2014, 1.2],
        [None, 500, "T", "2%", 2014, 0.8],
        [None, None, "T", "2%", 2014, 1],
    ]
    given = AssumptionsInput([Table(tuple(map(tuple, udfs.LR_ASSUMPTIONS(rows, "T", FLAT))), "range")])
    lives = a_year(("M", 100, "pensioner"), ("M", 900, "pensioner"), ("F", 50, "widow"))
    records, rates = records_on_assumptions(Table(tuple(map(tuple, lives)), "range"), given, ScalingSettings())
    total = actual_expected(exposures_of(records), rates).rows[0]
    forces = -np.log(1 - np.array([1, 0.8, 1.2]) * 0.02 / 0.98**4)
    assert total.by_lives.expected == pytest.approx(forces.sum())
    assert total.by_amounts.expected == pytest.approx(forces @ [100, 900, 50])
    assert total.by_amounts.error == pytest.approx(math.sqrt(forces @ [1e4, 81e4, 2500]) / total.by_amounts.expected)


def test_a_tables_scale_runs_backwards_as_far_as_it_goes():
    scale = [["age", *range(2011, 2018)], *([age, 0.03, 0.02, 0.02, 0.01, 0.01, 0.01, 0.01] for age in range(55, 111))]
    q = read_model(udfs.LR_TABLE_MODEL(FLAT, scale, 1, 2014, 2020)).period_rates(Span(65, 65), Span(2009, 2015))[0]
    assert np.isnan(q[0])
    assert q[[1, 5, 6]] == pytest.approx([0.02 / (0.97 * 0.98**2 * 0.99), 0.02, 0.02 * 0.99])
