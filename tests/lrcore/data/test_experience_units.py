"""What a heading, title or name says of deaths and exposures is applied, or the data is refused."""

import random
import re

import numpy as np
import pytest

from lrcore.base.errors import InputError
from lrcore.base.values import Span
from lrcore.data import Table, read_experience
from lrcore.data.source import Input
from lrcore.data.table import Merged

YEARS, AGES = Span(2015, 2018), Span(62, 81)
_ELAPSED, _AGE = np.meshgrid(np.arange(YEARS.size), np.array(AGES.values), indexing="ij")
EXPOSURES = np.round(30_000 * 0.95 ** (_AGE - 62) + 70 * _ELAPSED)
DEATHS = np.round(EXPOSURES * 0.012 * np.exp(0.1 * (_AGE - 65) - 0.02 * _ELAPSED))
M, Q = DEATHS / EXPOSURES, DEATHS / (EXPOSURES + DEATHS / 2)

# What the figures are called, their unit, and the figures.
DEATH_FORMS = [
    ("deaths", "thousands", DEATHS / 1e3),
    ("deaths", "'000s", DEATHS / 1e3),
    ("deaths", "per 1,000", M * 1e3),
    ("deaths", "per 100,000 population", M * 1e5),
    ("deaths", "per 1000 person-years", M * 1e3),
    ("death rate", "%", M * 100),
    ("death rate", "per cent", M * 100),
    ("mortality rate", "per 10,000", M * 1e4),
    ("mortality rate", "per 1,000 person-months", M * 1e3 / 12),
    ("mx", "\u2030", M * 1e3),
    ("qx", "%", Q * 100),
    ("qx", "per mille", Q * 1e3),
    ("probability of death", "per 100 000", Q * 1e5),
    ("1000qx", "", Q * 1e3),
    ("px", "", 1 - Q),
    ("survival probability", "percent", 100 * (1 - Q)),
    ("mu", "", M),
    ("force of mortality", "per 1,000", M * 1e3),
]
EXPOSURE_FORMS = [
    ("exposure", "in thousands", EXPOSURES / 1e3),
    ("exposure", "000s", EXPOSURES / 1e3),
    ("population", "'000", EXPOSURES / 1e3),
    ("population", "x 1,000", EXPOSURES / 1e3),
    ("population", "millions", EXPOSURES / 1e6),
    ("exposure", "months", EXPOSURES * 12),
    ("exposure", "person-months", EXPOSURES * 12),
    ("exposed to risk", "in days", EXPOSURES * 365.25),
    ("exposure", "weeks", EXPOSURES * 365.25 / 7),
    ("initial exposure", "thousands", (EXPOSURES + DEATHS / 2) / 1e3),
]


def long(columns, above=(), under=(), below=(), age=("age", 1), **names):
    cells = np.ndindex(DEATHS.shape)
    rows = [(YEARS.first + i, (AGES.first + j) * age[1], *(float(v[i, j]) for v in columns.values())) for i, j in cells]
    return Table((*above, ("year", age[0], *columns), *under, *rows, *below), names.pop("source", "a.csv"), **names)


def matrix(values, above=(), corner="age", below=(), **names):
    rows = [(age, *column) for age, column in zip(AGES.values, values.T.tolist(), strict=True)]
    return Table((*above, (corner, *YEARS.values), *rows, *below), names.pop("source", "b.csv"), **names)


def read(*tables, **choices):
    data = read_experience(tables, name="Book data", **choices)
    return data.select(data.ages, data.years)


def assert_true_figures(data):
    assert (data.years, data.ages) == (YEARS, AGES)
    np.testing.assert_allclose([data.deaths, data.exposures], [DEATHS, EXPOSURES], rtol=1e-9)


def placed(place, name, unit, values, is_deaths):
    """The sources, with one side in another form that is stated in one place."""
    other_name, other = ("exposure", EXPOSURES) if is_deaths else ("deaths", DEATHS)
    words = f"{name} ({unit})" if unit else name
    tidy = {name: values, other_name: other}
    tables = {
        "heading": lambda: long({words: values, other_name: other}),
        "bare heading": lambda: long({f"{name} {unit}".replace(" ", "_"): values, other_name: other}),
        "row under": lambda: long(tidy, under=[("", "", unit, "number")]),
        "row above": lambda: long(tidy, above=[("", "", unit, "")]),
        "title": lambda: long(tidy, above=[("Table 3",), (words.capitalize(),)]),
        "note": lambda: long(tidy, below=[(), (f"Note: {words}",)]),
    }
    if place in tables:
        return [tables[place]()]
    one = {
        "matrix title": lambda: matrix(values, above=[(f"{name.capitalize()} by age and year, {unit}",)]),
        "second line": lambda: matrix(values, above=[(name,), (f"Unit: {unit}",)]),
        "corner": lambda: matrix(values, corner=words),
        "sheet": lambda: matrix(values, source=f"b.xlsx#{words}", sheet=words),
        "file": lambda: matrix(values, source=f"{name} {unit}.csv".replace(" ", "_")),
        "unit column": lambda: with_unit_column(long({name: values}), unit),
    }[place]()
    return [one, matrix(other, source="c.csv")] if is_deaths else [matrix(other, source="c.csv"), one]


def with_unit_column(table, unit):
    return Table(((*table.rows[0], "Unit"), *((*row, unit) for row in table.rows[1:])), table.source)


PLACES = (
    *("heading", "bare heading", "row under", "row above", "title", "note"),
    *("matrix title", "second line", "corner", "sheet", "file", "unit column"),
)


def test_any_unit_in_any_place_gives_the_same_figures_or_a_refusal():
    forms = [(*form, True) for form in DEATH_FORMS] + [(*form, False) for form in EXPOSURE_FORMS]
    generator, were_read = random.Random(12), 0
    for _ in range(150):
        place, (name, unit, values, is_deaths) = generator.choice(PLACES), generator.choice(forms)
        case = generator.choice([str, str.upper, str.title])
        try:
            data = read(*placed(place, case(name), case(unit), values, is_deaths))
        except InputError:
            continue
        assert np.allclose([data.deaths, data.exposures], [DEATHS, EXPOSURES], rtol=1e-9), (place, name, unit)
        were_read += 1
    assert were_read >= 140


@pytest.mark.parametrize(
    "table",
    [
        long({"deaths": DEATHS / 1e3, "exposure": EXPOSURES / 1e3}, above=[("Deaths and exposures (thousands)",)]),
        long({"deaths": DEATHS, "exposure": EXPOSURES / 1e3}, above=[("Figures in thousands",)]),
        long({"deaths": DEATHS, "exposure": EXPOSURES}, above=[("Exposure counted in months, and shown in years",)]),
        long({"deaths": DEATHS, "person-months": EXPOSURES * 12}),
        long({"deaths": DEATHS, "days at risk": EXPOSURES * 365.25}),
        long({"deaths": DEATHS, "exposure": EXPOSURES}, age=("Age (months)", 12)),
        long({"deaths": DEATHS, "exposure": EXPOSURES}, age=("age", 12), above=[("Exposure by age in months",)]),
        long({"deaths": DEATHS, "exposure": EXPOSURES}, age=("age", 12), under=[("", "months", "", "years")]),
        long({"deaths": DEATHS, "exposure": EXPOSURES, "exposure (000s)": np.round(EXPOSURES / 1e3)}),
        long({"deaths": DEATHS, "exposure": EXPOSURES, "mx": M * 1e3}, above=[("Death rates per 1,000",)]),
        long({"deaths": DEATHS, "exposure": EXPOSURES}, above=[("Exposure in the 12 months to December, 95% traced",)]),
        long({"deaths": DEATHS, "exposure": EXPOSURES}, below=[("Figures rounded to the nearest thousand",)]),
        long({"deaths": DEATHS, "exposure": EXPOSURES}, above=[("Source: initial exposure in months.csv",)]),
    ],
)
def test_tables_that_are_read_without_a_warning(table):
    assert_true_figures(data := read(table))
    assert data.warnings == ()


@pytest.mark.parametrize(
    "table",
    [
        long({"rate": Q, "exposure": EXPOSURES}, above=[("Mortality rates (qx)",)]),
        long({"deaths": DEATHS, "exposure": EXPOSURES + DEATHS / 2}, above=[("Deaths and initial exposures",)]),
        long({"deaths": DEATHS, "exposure": EXPOSURES + DEATHS / 2}, under=[("", "", "", "initial exposure")]),
        long({"qx (%)": Q, "exposure": EXPOSURES}),
        long({"qx (%)": Q, "exposure": EXPOSURES, "deaths": DEATHS}),
    ],
)
def test_the_title_explains_a_vague_heading_and_percent_is_applied_once(table):
    assert_true_figures(read(table))


def test_a_title_that_the_figures_rule_out_is_queried():
    data = read(long({"deaths": DEATHS, "exposure": EXPOSURES}, above=[("Exposure in thousands",)]))
    assert_true_figures(data)
    assert "the title mentions thousands, but the exposures do not look like that" in data.warnings[0]


@pytest.mark.parametrize(
    ("exposures", "ages", "cause"),
    [(EXPOSURES * (_AGE != 70), AGES, "no exposure"), (EXPOSURES, Span(60, 81), "were asked for")],
)
def test_a_warning_about_the_file_survives_a_refusal_of_its_figures(exposures, ages, cause):
    table = long({"deaths": DEATHS, "exposure": exposures}, above=[("Exposure in thousands",)])
    with pytest.raises(InputError, match=f"{cause}.*the title mentions thousands"):
        read_experience([table], name="Book data").select(ages, YEARS)


@pytest.mark.parametrize(
    ("tables", "cause"),
    [
        ([long({"deaths": DEATHS, "exposure": EXPOSURES / 1e3})], "impossibly many"),
        ([long({"deaths": DEATHS, "exposure": EXPOSURES * 365.25})], "impossibly few"),
        ([long({"qx": Q * 100, "exposure": EXPOSURES})], "look like figures in percent"),
        ([long({"rate": M * 1e3, "exposure": EXPOSURES})], "look like figures per 1,000"),
        ([long({"qx": 1 - Q, "exposure": EXPOSURES})], "look like survival probabilities"),
        ([long({"px": Q, "exposure": EXPOSURES})], "look like death probabilities"),
        ([long({"px": 100 * (1 - Q), "exposure": EXPOSURES})], "look like figures in percent"),
        ([long({"deaths": DEATHS, "In force (000s)": EXPOSURES / 1e3})], "no exposure column"),
        ([long({"Claims per 1,000": M * 1e3, "exposure": EXPOSURES})], "no deaths column"),
        ([long({"deaths": DEATHS, "exposure": EXPOSURES}, age=("ALB", 1))], "no age column"),
        ([long({"deaths": DEATHS, "exposure": EXPOSURES}, age=("age", 12))], "unless it is months"),
        ([long({"deaths": DEATHS, "died": DEATHS + 1, "exposure": EXPOSURES})], "same thing twice"),
        ([long({"deaths": DEATHS, "exposure": EXPOSURES}, source="females.csv")], "file's name says female"),
        ([long({"deaths": DEATHS, "exposure": EXPOSURES}, above=[("Both sexes",)])], "title says total"),
        ([matrix(DEATHS, above=[("Expected deaths",)]), matrix(EXPOSURES)], "did not happen"),
        ([matrix(DEATHS, above=[("Deaths by age and year of birth",)]), matrix(EXPOSURES)], "by year of birth"),
        ([matrix(DEATHS), matrix(EXPOSURES, above=[("Lives at risk of death",)])], "this holds deaths"),
        ([matrix(DEATHS, above=[("Scotland",)]), matrix(EXPOSURES, sheet="UK pop")], "Scotland but.*United Kingdom"),
    ],
)
def test_a_refusal_gives_the_cause_and_meanings_that_work(tables, cause):
    with pytest.raises(InputError, match=cause) as refusal:
        read(*tables, sex="male")
    meanings = re.search(r"as in '(.*?)'\.", str(refusal.value))[1]
    assert_true_figures(read(*tables, sex="male", meanings=meanings))


def test_months_that_nothing_states_are_queried():
    table = long({"deaths": DEATHS, "exposure": EXPOSURES * 12})
    (warning,) = read(table).warnings
    assert "implausibly few" in warning
    assert_true_figures(read(table, meanings=re.search(r"as in '(.*?)'\.", warning)[1]))


@pytest.mark.parametrize(
    ("tables", "cause"),
    [
        ([long({"deaths": DEATHS, "exposure": EXPOSURES}, age=("age in months", 13))], "806 months is not a whole"),
        ([long({"monthly qx": Q / 12, "exposure": EXPOSURES})], "a month is given as the unit"),
        ([matrix(DEATHS), matrix(EXPOSURES * 4, above=[("Exposure in quarters",)])], "are in quarters"),
        ([matrix(M / 12, above=[("Monthly death rates",)]), matrix(EXPOSURES)], "not for a whole year"),
        ([long({"deaths": DEATHS, "exposure": EXPOSURES}, below=[("", "", 1, 2)])], "figures but no year"),
    ],
)
def test_other_refusals(tables, cause):
    with pytest.raises(InputError, match=cause):
        read(*tables)


@pytest.mark.parametrize(
    ("first", "second", "warning"),
    [
        ({"source": "uk_deaths.csv"}, {"above": [("England & Wales",)]}, "goes by a file's name"),
        ({"above": [("Deaths, Scheme A",)]}, {"above": [("Exposures, Scheme B",)]}, "'Scheme A' and the other"),
        ({"above": [("Deaths in Utopia",)]}, {"above": [("Exposures in Erewhon",)]}, "'Utopia' and the other"),
        ({"above": [("Deaths by age nearest birthday",)]}, {}, "taken as ages last birthday"),
        ({"above": [("Deaths by amounts",)]}, {}, "amounts of money"),
        ({"above": [("England and Wales",), ("Source: UK statistics",)]}, {"above": [("E&W",)]}, None),
        ({"above": [("Deaths in Utopia",)]}, {"above": [("Mid-Year Population Estimates, Utopia",)]}, None),
    ],
)
def test_what_two_titles_say(first, second, warning):
    warnings = read(matrix(DEATHS, **first), matrix(EXPOSURES, **second)).warnings
    assert [warning in text for text in warnings] == [True] if warning else warnings == ()


def test_a_column_that_the_user_names_beats_one_that_is_headed_so():
    table = long({"deaths": DEATHS + 5, "Verified": DEATHS, "exposure": EXPOSURES + 9, "IF": EXPOSURES * 12})
    assert_true_figures(read(table, meanings="Verified = deaths; IF = exposure in months; reference: x = age"))
    with pytest.raises(InputError, match="nothing in the data matches 'Verifeid = deaths'"):
        read(table, meanings="Verifeid = deaths")


def test_a_country_in_any_column_counts():
    rows = long({"value": DEATHS}).rows
    deaths = Table(((*rows[0], "Area"), *((*row, "Scotland") for row in rows[1:])), "a.csv")
    with pytest.raises(InputError, match="for Scotland but the exposures for Wales"):
        read(deaths, matrix(EXPOSURES, above=[("Wales",)]))


def test_sexes_in_a_row_above_the_headings():
    columns = {"Deaths": DEATHS + 1, "Exposure": EXPOSURES + 1, "deaths": DEATHS, "exposure": EXPOSURES}
    assert_true_figures(read(long(columns, above=[("", "", "Males", "", "Females")]), sex="female"))


def test_a_merged_year_holds_for_all_its_rows():
    header, *rows = long({"deaths": DEATHS, "exposure": EXPOSURES}).rows
    rows = [row if row[1] == AGES.first else ("", *row[1:]) for row in rows]
    merged = tuple(Merged(range(first, first + AGES.size), range(1)) for first in range(1, len(rows), AGES.size))
    assert_true_figures(read(Table((header, *rows), "a.xlsx", merged=merged)))


def test_a_sum_for_each_year_is_passed_over():
    totals = [(year, "", DEATHS[i].sum(), EXPOSURES[i].sum()) for i, year in enumerate(YEARS.values)]
    totals.append(("", 999, DEATHS.sum(), EXPOSURES.sum()))
    assert_true_figures(read(long({"deaths": DEATHS, "exposure": EXPOSURES}, below=totals)))


def test_populations_on_1_january_are_averaged_on_request():
    data = read(matrix(DEATHS), matrix(EXPOSURES - 35), meanings="title = population on 1 January")
    np.testing.assert_array_equal(data.exposures, EXPOSURES[:-1])


def test_eurostats_codes_and_flags():
    def bulk(*lines):
        return Table((("unit,sex,age,geo\\time", "2016 ", "2015 "), *(line.split("\t") for line in lines)), "a.tsv")

    deaths = bulk("NR,M,TOTAL,ZZ\t9\t9", "NR,M,Y_LT1,ZZ\t3 p\t2 ", "NR,M,Y1,ZZ\t: \t1 be", "NR,M,Y_OPEN,ZZ\t6\t6")
    lives = bulk(*(f"THS,M,{age},ZZ\t1.5\t1.25" for age in ("Y_LT1", "Y1", "Y_OPEN")))
    rows = read_experience([deaths, lives], name="Book data", meanings="title = mid-year population").table()
    assert rows[1:4] == [[2015, 0, 2, 1250], [2015, 1, 1, 1250], [2015, "2+", 6, 1250]]
    assert rows[4:6] == [[2016, 0, 3, 1500], [2016, 1, None, 1500]]


def test_what_was_understood():
    total = ("Total", "", DEATHS.sum(), EXPOSURES.sum() / 1e3)
    read(source := Input(long({"Dx": DEATHS, "Exposure (000s)": EXPOSURES / 1e3}, below=[total])))
    (understood,) = source.understood
    facts = dict(understood.facts)
    assert "the column 'Exposure (000s)' of a.csv, read as exposures in thousands" in facts["Exposures"]
    assert facts["Rows left out"].endswith("row 82.")
    assert [row[0] for row in understood.rows] == ["62 to 69", "70 to 79", "80 to 81", "All"]
    assert understood.rows[1][1:3] == pytest.approx((DEATHS[:, 8:18].sum(), EXPOSURES[:, 8:18].sum()))
    assert f"{DEATHS.sum():,.0f} deaths on {EXPOSURES.sum():,.0f} years" in understood.headline
