"""Increases, spouses, statuses and dates in the words that administrators use."""

from datetime import date

import openpyxl
import pytest

from lrcore.base.errors import InputError
from tests.people_support import first_rises, members, records, said, suggested


def with_column(heading, *cells):
    return [["sex", "age", "pension", heading], *(["M", 70, 1000, cell] for cell in cells)]


@pytest.mark.parametrize(
    ("text", "rates"),
    [
        ("3%", (0.03, 0.03)),
        ("Fixed 2.5% p.a.", (0.025, 0.025)),
        ("Non-increasing", (0, 0)),
        ("CPI", (-0.01, 0.08)),
        ("RPI max 5%", (-0.01, 0.05)),
        ("CPI (capped at 2.5%)", (-0.01, 0.025)),
        ("RPI min 3% max 5%", (0.03, 0.05)),
        ("RPI, 3% min, 5% max", (0.03, 0.05)),
        ("LPI5", (0, 0.05)),
        ("LPI 2.5%", (0, 0.025)),
        ("LPI(0,2.5)", (0, 0.025)),
        ("lpi (3, 5)", (0.03, 0.05)),
    ],
)
def test_an_increase_at_low_and_high_inflation(text, rates):
    assert [first_rises(members(with_column("Increase", text), inflation=rate))[0] for rate in (-0.01, 0.08)] == list(
        rates
    )


@pytest.mark.parametrize("text", ["LPI", "RPI + 1%", "RPI-1%", "LPI(5,0)", "RPI max 0.05", "75% of CPI", "Statutory"])
def test_an_unclear_increase_is_refused_and_can_be_explained(text):
    with pytest.raises(InputError, match="Row 2: the increase is not understood"):
        members(with_column("Increase", text), inflation=0.03)
    assert first_rises(members(with_column("Increase", text), f"Increase {text} = LPI2.5", inflation=0.03)) == [0.025]


@pytest.mark.parametrize(
    ("heading", "cells"),
    [("Increase (bp)", (300, 0)), ("Increase factor", (1.03, 1)), ("Increase", (3, "nil")), ("Increase", ("RPI", 0))],
)
def test_units_of_increases(heading, cells):
    assert first_rises(members(with_column(heading, *cells), inflation=0.03)) == [0.03, 0]


def test_unlikely_increases_and_an_idle_inflation_are_warned_of():
    text = said(members(with_column("increase", 0.03, 0.15, -0.01), inflation=0.03))
    assert "rows 3-4, the increase is below 0% or above 10%" in text
    assert "'inflation' has no effect" in text


@pytest.mark.parametrize(
    ("heading", "cells", "means"),
    [
        ("Spouse", ("Y", "N"), ""),
        ("Married?", (True, False), ""),
        ("Spouse's pension (%)", (50, 0), ""),
        ("Reversion", ("half", "single life"), ""),
        ("Marital status", ("Married", "Widowed"), "Marital status = has spouse"),
        ("Spouse Pen", (500, 0), "Spouse Pen = spouse pension"),
    ],
)
def test_ways_to_give_a_spouse(heading, cells, means):
    file = members(with_column(heading, *cells), means, spouse_percentage=0.5)
    assert file.members.spouse_share.tolist() == [0.5, 0]


def test_a_flag_is_certain_whatever_the_proportion_married():
    file = members(with_column("Has spouse", 1, None), spouse_percentage=0.5, married=0.8)
    assert file.members.married.tolist() == [1, 0.8]


def test_a_spouses_columns_under_one_label():
    rows = [["Member", "", "", "Spouse", ""], ["Sex", "Age", "Pension", "Sex", "Age"], ["M", 70, 1, "M", 61]]
    found = members(rows, spouse_percentage=0.5).members
    assert (found.age[0], found.spouse_sex[0], found.spouse_age[0]) == (70, 0, 61)


def test_a_merged_pension_is_not_paid_twice(tmp_path):
    book = openpyxl.Workbook()
    for row in with_column("increase", 0, 0):
        book.active.append(row)
    book.active.merge_cells("C2:C3")
    book.save(tmp_path / "file.xlsx")
    with pytest.raises(InputError, match="Row 3: the pension is missing"):
        members(tmp_path / "file.xlsx")


@pytest.mark.parametrize(
    ("heading", "cell", "subject", "assumed"),
    [
        ("Death notified", "x", "a date of death", "every row is valued as a living member"),
        ("Status", "7", "a status", "every row is valued as a living member"),
        ("Code", "Deceased", "a status", "every row is valued as a living member"),
        ("Spouse pension", 500, "a spouse's pension", "a spouse's pension is 0% of the member's"),
        ("Post97", 500, "a second pension", "the whole pension is taken from 'pension'"),
        ("NRD", "2030-01-01", "a date of retirement", "every pension is taken to be in payment"),
    ],
)
def test_an_unread_column_that_matters_says_what_was_assumed(heading, cell, subject, assumed):
    (warning,) = members(with_column(heading, cell)).warnings
    assert f"'{heading}' was not read, but looks like {subject}. Instead, {assumed}" in warning


def test_statuses_decide_who_is_paid_and_when():
    statuses = ["Ill-health retirement", "Deferred pensioner", "Widow(er)", "Active", "Transferred out", "Died"]
    rows = [["sex", "age", "pension", "nra", "Member status"], *(["M", 60, 1, 65, status] for status in statuses)]
    found = members(rows, spouse_percentage=0.5).members
    assert found.deferment.tolist() == [0, 5, 0, 5]
    assert found.spouse_share.tolist() == [0.5, 0.5, 0, 0.5]


def test_a_deferred_member_needs_a_retirement_age_or_date():
    rows = with_column("status", "Deferred")
    with pytest.raises(InputError, match="Row 2: the pension is deferred"):
        members(rows)
    dated = [[*rows[0], "Normal retirement date"], [*rows[1], "2022-01-01"]]
    assert members(dated, valuation_date="2020-01-01").members.deferment.tolist() == [2]


def test_deaths_count_up_to_the_valuation_date_and_the_dead_need_no_details():
    rows = with_column("DOD", None, "9999-12-31", "00/00/0000", "2020-01-01", "2019-12-31")
    file = members([*rows, [None, 140, "?", "2001-01-01"]])
    assert file.members.rows.tolist() == [2, 3, 4, 5]
    assert "row 5, the date of death is after the valuation date" in said(file)


def test_d_in_a_member_file_is_settled_by_the_other_columns_or_asked_about():
    rows = with_column("Status", "P", "D")
    with pytest.raises(InputError, match="Row 3: D under 'Status' could be") as refusal:
        members(rows)
    assert len(members(rows, suggested(refusal.value)[1]).members) == 1

    def beside(heading, *cells):
        return members([[*row, cell] for row, cell in zip(rows, (heading, *cells), strict=True)]).members

    assert len(beside("date of death", None, "2018-01-01")) == 1
    assert beside("retirement age", 72, 72).deferment.tolist() == [0, 2]


def test_dependants_who_all_have_a_date_of_death_are_not_dropped():
    with pytest.raises(InputError, match="could be the late member's"):
        members([["sex", "age", "pension", "status", "date of death"], ["F", 70, 1, "Spouse", "2010-01-01"]])


def test_sex_codes_are_refused_with_a_remedy_that_works():
    rows = [["Gender", "age", "pension"], [1, 70, 1], [2, 70, 1]]
    with pytest.raises(InputError) as refusal:
        members(rows)
    assert members(rows, *suggested(refusal.value)).members.sex.tolist() == [0, 1]


def born(heading, cell, **settings):
    return members([["sex", heading, "pension"], ["M", cell, 1]], **settings).members.age[0]


@pytest.mark.parametrize(
    ("heading", "cell"),
    [
        ("dob", "02MAR1944"),
        ("dob", "02MAR1944:00:00:00"),
        ("dob", "2mar44"),
        ("dob", "16133"),
        ("Date of Birth (dd/mm/yyyy)", "02/03/1944"),
        ("DOB MM/DD/YY", "03/02/44"),
        ("Birth dt (ddmmyyyy)", 2031944),
    ],
)
def test_ways_to_write_a_date_of_birth(heading, cell):
    assert born(heading, cell) == born("dob", date(1944, 3, 2))


def test_a_century_that_could_be_either_is_queried():
    assert born("dob", "01-Jan-20") == born("dob", "1920-01-01")
    with pytest.raises(InputError, match="Row 2: the two-digit year under 'dob' could be in either century"):
        born("dob", "01-Jan-15")


def test_entry_settles_a_records_century():
    lives = records([["sex", "dob", "entry date", "dod"], ["F", "01-Jan-15", "01-Jan-80", "31-Dec-09"]]).lives
    assert (lives.birth[0], lives.entry[0], lives.exit[0]) == (1915, 1980, 2010)


def exits(heading, *codes):
    life = ["M", "1940-01-01", "2010-01-01", "2015-01-01"]
    return [["sex", "dob", "entry date", "exit date", heading], *([*life, code] for code in codes)]


def test_d_in_records_without_dates_of_death():
    assert records(exits("died", "D", "A")).lives.died.tolist() == [True, False]
    assert "D under 'status' is taken as a death" in said(records(exits("status", "D", "A")))
    with pytest.raises(InputError, match="could be deferred or deceased") as refusal:
        records(exits("status", "D", "P"))
    assert [records(exits("status", "D", "P"), means).lives.died[0] for means in suggested(refusal.value)] == [0, 1]


def test_reasons_for_leaving():
    rows = exits("Reason for exit", "Death", "Transfer out", "Trivial commutation")
    assert records([*rows, [*rows[1][:3], None, None]]).lives.died.tolist() == [True, False, False, False]


def test_a_pensioner_with_a_date_of_death_died():
    rows = [["sex", "dob", "entry date", "dod", "status"], ["M", "1940-01-01", "2010-01-01", "2015-01-01", "Pensioner"]]
    assert records(rows).lives.died.tolist() == [True]


def test_a_record_beyond_110_is_queried():
    rows = [["sex", "dob", "entry date", "dod"], ["M", "1901-01-01", "2010-01-01", None]]
    assert "row 2, a life is observed beyond age 110" in said(records(rows))


def test_dates_under_a_heading_that_asks_who_died():
    assert members(with_column("Deceased", "2018-01-01", None)).members.rows.tolist() == [3]
    assert records(exits("Died", "2015-01-01", None)).lives.died.tolist() == [True, False]


def test_a_fraction_with_a_percent_sign_is_queried_as_a_spouses_share():
    assert "row 2, the spouse's share is 1% or less" in said(members(with_column("spouse percentage", "0.5%", "50%")))


def test_a_count_of_dependants_is_no_percentage():
    with pytest.raises(InputError, match="looks like a count or a code"):
        members(with_column("Dependants", 2, 3))


@pytest.mark.parametrize(("title", "warning"), [("Deferred members", "in payment"), ("Widows", "spouses of their own")])
def test_a_title_that_names_a_status_is_not_passed_over(title, warning):
    assert warning in said(members([[title], *with_column("increase", 0)], spouse_percentage=0.5))


def record(left, death, status):
    headings = ["sex", "dob", "entry date", "exit date", "dod", "status"]
    return records([headings, ["M", "1940-01-01", "2010-01-01", left, death, status]])


def test_one_who_died_after_leaving_is_no_death():
    assert not record("2012-01-01", "2015-01-01", "Deceased").lives.died.any()


@pytest.mark.parametrize(
    ("left", "status", "fault"),
    [(None, "Transferred out", "has left, but"), ("2012-01-01", 1, "could be alive or dead")],
)
def test_a_status_that_the_dates_do_not_bear_out_is_refused(left, status, fault):
    with pytest.raises(InputError, match=fault):
        record(left, None, status)
