"""Members on their own assumptions, against published factors, plain sums and a simulation of every life."""

import csv
from itertools import product

import numpy as np
import pytest

from lrcore import InputError
from lrcore.cashflows.members.pensions import Pensions
from lrcore.cashflows.members.values import assumed_values
from lrcore.cashflows.settings import ValueSettings
from lrcore.data import Table
from lrcore.mortality.assumptions.basis import Lives
from lrcore.mortality.assumptions.reader import AssumptionsInput, read_assumptions
from lrcore.mortality.assumptions.row import PENSIONER
from lrcore.mortality.assumptions.stored import fingerprint
from lrcore.rates.curves import flat_rate
from lrcore.scenarios.views import AsAssumed
from lrcore.studies.value.expectancies import expectancies
from lrcore.studies.value.segments import segments
from lrcore.studies.value.sensitivities import sensitivities
from lrcore.studies.value.valuation import DisclosureSettings, value_scheme
from tests.support import write_csv
from xl_addin.jobs.assumptions_input import assumption_rows


def table(rows, sheet=""):
    return Table(tuple(map(tuple, rows)), sheet or "the range", sheet=sheet)


def q(age):
    return 1 - np.exp(-0.01 * 1.1 ** (age - 65))


def improvement(age, year):
    return 0.02 - 0.0001 * age + 0.0005 * (min(year, 2030) - 2020)


SHEETS = {
    "Life": [["age", "q"], *([age, q(age)] for age in range(50, 121))],
    "Work": [["age", "q"], *([age, q(age) / 2] for age in range(18, 81))],
    "Scale": [["age", *range(2011, 2031)], *([x, *(improvement(x, y) for y in range(2011, 2031))] for x in range(121))],
    "Grid": [["age", 2030, 2031], *([age, q(age), 0.99 * q(age)] for age in range(50, 121))],
}


def assumptions(*rows):
    """Each row is a dict of its filled columns."""
    headings = list(dict.fromkeys(name for row in rows for name in row))
    own = table([headings, *([row.get(name) for name in headings] for row in rows)])
    return AssumptionsInput([own, *(table(cells, name) for name, cells in SHEETS.items())])


def valued(members, *rows, interest=0.03, **settings):
    settings = DisclosureSettings(**{"valuation_date": "2025-01-01", "frequency": 1} | settings)
    return value_scheme(table(members), assumptions(*rows), flat_rate(interest), settings)


def annuity(rates, interest=0.03):
    return float(np.cumprod(1 - np.array(rates)) @ (1 + interest) ** -np.arange(1.0, len(rates) + 1))


def soa_category(case):
    return f"{case['base']} {case['scale']} {case['approach']}"


def soa_rows(cases, folder):
    """Employee rates in deferment, and wherever the others have no such age."""
    rows = [["sex", "status", "category", "table", "improvements", "base year"]]
    for (label, case), sex in product({soa_category(case): case for case in cases}.items(), ("male", "female")):
        scale = "MP-2021.csv" if case["scale"] == "MP-2021" else f"{case['scale']}_{sex}.xml"
        employee, retiree = (f"{case['base']}_{kind}_{sex}.xml" for kind in ("employee", "retiree"))
        survivor = {"2": ["dependant"], "3": ["spouse", "dependant"]}.get(case["approach"], [])
        tables = {"deferred": employee, "pensioner": retiree}
        tables |= dict.fromkeys(survivor, f"Pub-2010_survivor_{sex}.xml") | {"": employee}
        for status, name in tables.items():
            rows.append([sex, status, label, folder / name, folder / scale, case["base"][-4:]])
    return rows


def test_the_216_factors_of_the_society_of_actuaries(shared, tmp_path):
    """MP-2021 report, Tables 1.1, 4.1 and E.1; Pub-2010 report, Tables D.7 to D.9."""
    with (shared / "expected" / "soa_annuities.csv").open(encoding="utf-8") as file:
        cases = list(csv.DictReader(file))
    errors = []
    for year in ("2018", "2021"):
        of_year = [case for case in cases if case["year"] == year]
        basis = AssumptionsInput([write_csv(tmp_path / f"{year}.csv", soa_rows(of_year, shared / "data" / "tables"))])
        settings = ValueSettings(valuation_date=f"{year}-01-01", timing="advance")
        for interest in {case["interest"] for case in of_year}:
            members, printed = [["sex", "age", "pension", "category", "retirement age", "spouse percentage"]], []
            for case in (case for case in of_year if case["interest"] == interest):
                terms = [None, "100%"] if case["approach"] else [62, "0%"]
                members.append([case["sex"], int(case["age"]), 1, soa_category(case), *terms])
                printed.append(float(case["value"]))
            errors += list(assumed_values(table(members), basis, flat_rate(float(interest)), settings)[1] - printed)
    assert len(errors) == 216
    assert np.abs(errors).max() < 0.0001


def test_the_expectancies_of_ag2024(shared, tmp_path):
    rows = [[sex, shared / "data" / "tables" / f"AG2024_{sex}.csv"] for sex in ("male", "female")]
    write_csv(tmp_path / "basis.csv", [["sex", "table"], *rows])
    members, settings = (
        table([["sex", "age", "pension"], ["M", 70, 1]]),
        DisclosureSettings(valuation_date="2024-12-31"),
    )
    value = value_scheme(members, AssumptionsInput([tmp_path / "basis.csv"]), flat_rate(0.02), settings)
    assert [one.today for one in expectancies(value)] == pytest.approx([20.554, 23.429], abs=0.001)


def test_a_column_of_the_societys_workbook_is_named_in_brackets(shared, tmp_path):
    folder = shared / "data" / "tables"
    book = f"{folder / 'pub-2010-amount-mort-rates.xlsx'}#PubG-2010"

    def rates(name, scale):
        write_csv(
            tmp_path / "basis.csv", [["sex", "table", "improvements", "base year"], ["F", name, folder / scale, 2010]]
        )
        read = read_assumptions([tmp_path / "basis.csv"])
        return read.death_probabilities(
            Lives(*np.array([[1], [PENSIONER], [0], [-1]])), np.arange(50, 120), np.array(2040)
        )

    in_workbooks = rates(f"{book} [Healthy Retiree]", "scale-mp-2020-rates.xlsx")
    assert in_workbooks == pytest.approx(rates(str(folder / "PubG-2010_retiree_female.xml"), "MP-2020_female.xml"))


def improved(age, year, base=2015):
    later = np.prod([1 - improvement(age, one) for one in range(base + 1, year + 1)])
    return later / np.prod([1 - improvement(age, one) for one in range(year + 1, base + 1)])


@pytest.mark.parametrize(("day", "year", "share"), [("2012-01-01", 2012, 0), ("2027-03-31", 2027, 0.25)])
def test_scaling_rating_and_improvements_against_a_plain_sum(day, year, share):
    row = {"table": "Life", "improvements": "Scale", "base year": 2015, "scaling": "90%", "age rating": -2}

    def in_year(age, when):
        return 0.9 * q(age - 2) * improved(age, when)

    rates = [
        1 - (1 - in_year(age, year + time)) ** (1 - share) * (1 - in_year(age, year + time + 1)) ** share
        for time, age in enumerate(range(70, 120))
    ]
    value = valued([["sex", "age", "pension"], ["M", 70, 1]], row, valuation_date=day)
    assert value.best_estimate == pytest.approx(annuity(rates), rel=1e-12)


def test_the_disclosed_expectancies_against_a_plain_sum():
    value = valued(
        [["sex", "age", "pension"], ["M", 70, 1]], {"table": "Life", "improvements": "Scale", "base year": 2015}
    )

    def years_left(at_65):
        rates = np.array([q(age) * improved(age, at_65 + age - 65) for age in range(65, 120)])
        return 0.5 + np.cumprod(1 - rates).sum()

    males = expectancies(value)[0]
    assert (males.today, males.in_20_years) == pytest.approx((years_left(2025), years_left(2045)))


def test_the_first_row_that_matches_and_covers_the_age_holds():
    rows = [
        {"category": "Senior Staff", "table": "Life", "scaling": 0.6},
        {"pension from": 100, "pension below": 200, "table": "Life", "scaling": 0.7},
        {"status": "deferred", "table": "Work"},
        {"status": "pensioner", "table": "Life"},
        {"table": "Work", "scaling": 0.8},
        {"status": "dependant", "sex": "F", "table": "Life", "scaling": 1.2},
    ]
    members = [
        ["sex", "age", "pension", "category", "status", "retirement age"],
        ["M", 70, 100, "senior-staff", "pensioner", None],
        ["M", 70, 100, "other", "pensioner", None],
        ["M", 70, 200, None, "pensioner", None],
        ["M", 60, 1, None, "deferred", 63],
        ["M", 48, 1, None, "pensioner", None],
        ["M", 70, 1, None, "dependant", None],
        ["F", 79, 1, None, "dependant", None],
    ]
    old = q(np.arange(70, 120))
    expected = [
        100 * annuity(0.6 * old),
        100 * annuity(0.7 * old),
        200 * annuity(old),
        np.prod(1 - q(np.arange(60, 63)) / 2) / 1.03**3 * annuity(q(np.arange(63, 120))),
        annuity([0.4 * q(48), 0.4 * q(49), *q(np.arange(50, 120))]),
        annuity(old),
        annuity([0.4 * q(79), 0.4 * q(80), *np.minimum(1.2 * q(np.arange(81, 120)), 1)]),
    ]
    _, values = assumed_values(table(members), assumptions(*rows), flat_rate(0.03), ValueSettings(frequency=1))
    assert values == pytest.approx(expected, rel=1e-12)


def test_a_spouse_who_becomes_a_dependant_against_a_simulation_of_each_year():
    members = [["sex", "age", "pension", "spouse percentage", "spouse age"], ["M", 80.3, 1, "60%", 71.5]]
    rows = {"status": "dependant", "table": "Life", "scaling": 2}, {"table": "Life", "scaling": 0.7}
    value = valued(members, *rows)
    count, years, rng = 100_000, value.scheme.grid.years, np.random.default_rng(1)
    age, spouse_age = 80 + (rng.random(count) < 0.3), 71 + (rng.random(count) < 0.5)
    alive, spouse, paid = np.ones(count, bool), np.ones(count, bool), np.zeros((count, years + 1))
    for time in range(years):
        spouse &= (rng.random(count) > np.where(alive, 0.7, 2) * q(spouse_age + time)) & (spouse_age + time < 120)
        alive &= (rng.random(count) > 0.7 * q(age + time)) & (age + time < 120)
        paid[:, time + 1] = alive + 0.6 * (spouse & ~alive)
    simulated, grid = paid @ value.discount, value.scheme.grid
    assert value.best_estimate == pytest.approx(simulated.mean(), abs=3 * simulated.std() / count**0.5)
    assert sum(value.flows_by_cohort).sum(axis=0) == pytest.approx(value.cash_flows, abs=1e-6)

    curves, pensions = grid.curves(AsAssumed()), Pensions.of(value.scheme.members, grid, False)
    assert value.discount @ pensions.covariance(curves) @ value.discount == pytest.approx(simulated.var(), rel=0.02)
    many = Pensions.of(value.scheme.members[np.zeros(200, int)], grid, False)
    drawn = many.drawn(grid.survival(AsAssumed(), 250), rng) @ value.discount / 200
    assert drawn.mean() == pytest.approx(value.best_estimate, abs=3 * drawn.std() / 250**0.5)
    chances, gains = pensions.first_year(curves, value.discount[1:])
    outcomes = [simulated[np.isclose(paid[:, 1], amount)].mean() - simulated.mean() for amount in (1, 0.6, 0)]
    assert gains[:, 0] == pytest.approx(outcomes, abs=0.1)
    assert chances[1, 0] == pytest.approx(np.isclose(paid[:, 1], 0.6).mean(), abs=0.002)


MANY = [
    ["sex", "age", "pension", "spouse percentage", "increase"],
    *(["MF"[i % 2], 60.25 + i, 100 + 10 * i, "50%", "LPI5"] for i in range(24)),
]


def test_each_sensitivity_is_the_valuation_with_that_assumption_changed():
    def value(scaling=1, rate=0.01, **settings):
        row = {"table": "Life", "scaling": scaling, "improvements": rate, "base year": 2025}
        return valued(MANY, row, **{"inflation": "4.8%", "frequency": 12} | settings)

    base = value()
    found = {one.key: one.best_estimate for one in sensitivities(base)}
    assert found["mortality_lower"] == pytest.approx(value(0.9).best_estimate)
    assert found["improvements_higher"] == pytest.approx(value(rate=1 - 0.99 * 0.995).best_estimate)
    assert found["interest_lower"] == pytest.approx(value(interest=0.025).best_estimate)
    assert found["inflation_lower"] == pytest.approx(value(inflation="4.3%").best_estimate)
    assert found["inflation_higher"] == pytest.approx(value(inflation="5%").best_estimate)
    lighter = [value(scaling) for scaling in (0.92, 0.88)]
    gains = [expectancies(one)[0].today - expectancies(base)[0].today for one in lighter]
    a_year_longer = np.interp(1, gains, [one.best_estimate for one in lighter])
    assert found["expectancy_longer"] == pytest.approx(a_year_longer, rel=1e-4)
    slope = (value(interest=0.0299).best_estimate - value(interest=0.0301).best_estimate) / 0.0002
    assert base.duration == pytest.approx(1.03 * slope / base.best_estimate, rel=1e-5)


def test_segments_add_up_and_none_is_smaller_than_five():
    value = valued(MANY, {"pension from": 310, "sex": "M", "table": "Life"}, {"table": "Life"}, inflation="2%")
    parts = segments(value)
    assert [(one.name, one.members) for one in parts] == [("Male pensioners", 12), ("Female pensioners", 12)]
    men = valued([MANY[0], *MANY[1::2]], {"table": "Life"}, inflation="2%")
    assert parts[0].best_estimate == pytest.approx(men.best_estimate)
    assert sum(one.best_estimate for one in parts) == pytest.approx(value.best_estimate)


LIFE = {"table": "Life"}


@pytest.mark.parametrize(
    ("rows", "settings", "message"),
    [
        ([LIFE | {"sex": "M"}], {}, "Row 3: no row of the assumptions covers a female pensioner. Add one"),
        ([LIFE | {"sex": "M"}], {"spouse_percentage": 0.5}, "Row 2: for the spouse, no row .* covers a female"),
        ([{"table": "Work"}], {}, "Row 2: no row of the assumptions covers a male pensioner above age 80. Add a row"),
        ([LIFE | {"age rating": -3}], {}, "Row 3: .* covers a female pensioner below age 53"),
        ([LIFE, {"table": "Lfe"}], {}, "row 3: there is no table named 'Lfe'. Put it on a sheet"),
        ([{"sex": "M"}], {}, "row 2: the table is missing"),
        ([LIFE | {"improvements": "1%"}], {}, "row 2: .* Enter it under base year"),
        ([LIFE | {"improvements": "Scale", "base year": 2005}], {}, "row 2: the improvements start in 2011"),
        ([LIFE | {"improvements": 1.5, "base year": 2005}], {}, "row 2: .*Enter 1.5% as"),
        ([LIFE | {"scaling": 95}], {}, "row 2: Column 'scaling': 95 is not"),
        ([{"table": "Scale"}], {}, "row 2: Scale, row .* Say so in brackets"),
        ([{"table": "Grid"}], {}, "row 2 of the assumptions start after the valuation date"),
        ([{"table": "Grid"}], {"valuation_date": None}, "Set valuation date"),
        ([LIFE | {"category": "A"}], {}, "no column is headed category"),
        ([LIFE], {"increase": "RPI"}, "Set inflation"),
    ],
)
def test_faults_name_the_row_and_the_remedy(rows, settings, message):
    with pytest.raises(InputError, match=message):
        valued([["sex", "age", "pension"], ["M", 70, 1], ["F", 52.5, 1]], *rows, **settings)


def test_a_row_that_holds_for_nobody_is_warned_of():
    value = valued([["sex", "age", "pension"], ["M", 70, 1]], LIFE, LIFE | {"sex": "M", "scaling": 0.9})
    assert [warning[:45] for warning in value.file.warnings] == ["Assumptions, row 3: no member or spouse is va"]


def test_stored_assumptions_read_back_the_same(tmp_path):
    by_sex = [
        [sex, x, y, improvement(x, y) * size]
        for sex, size in (("M", 1), ("F", 0.8))
        for x in range(50, 99)
        for y in (2016, 2017)
    ]
    write_csv(tmp_path / "scale.csv", [["sex", "age", "year", "improvement"], *by_sex])
    write_csv(
        tmp_path / "mx per 1000.csv", [["age", "mx per 1000"], *([x, 10 * 1.1 ** (x - 65)] for x in range(50, 105))]
    )
    write_csv(tmp_path / "grid.csv", SHEETS["Grid"])
    rows = [["spouse", "grid", None, None], [None, "mx per 1000.csv", "scale.csv", 2015], [None, "grid", "1.25%", 2031]]
    write_csv(tmp_path / "basis.csv", [["status", "table", "improvements", "base year"], *rows])
    read = read_assumptions([tmp_path / "basis.csv"], 2030)
    assert fingerprint(read_assumptions(assumption_rows(read).as_sources(), 2030)) == fingerprint(read)
    write_csv(tmp_path / "scale.csv", [["sex", "age", "year", "improvement"], *by_sex[:-1], ["F", 98, 2017, 0.0069601]])
    assert fingerprint(read_assumptions([tmp_path / "basis.csv"], 2030)) != fingerprint(read)
