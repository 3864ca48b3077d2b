"""Awkward tables and scales, each given as a file and as the cells that it opens to."""

import json
import math
import re
from pathlib import Path

import numpy as np
import pytest

from lrcore.base.errors import InputError
from lrcore.data import read_tables
from lrcore.data.rate_tables.improvements import read_improvement_scale
from lrcore.data.rate_tables.mortality import read_mortality_table
from tests.support import write_csv
from xl_addin.cli import main
from xl_addin.udfs import LR_EXPECTANCY, LR_LIFE_TABLE, LR_SIMULATION_NOTES, LR_SURVIVAL, LR_TABLE_MODEL

CASES = Path(__file__).parents[3] / "cases" / "tables"
AGES = range(60, 100)
Q = [round(0.008 * 1.1 ** (age - 60), 6) for age in AGES]


def cells(name):
    def value(text):
        return float(text) if re.fullmatch(r"[\d.]+", text) else text or None

    return [[value(text) for text in row] for row in read_tables(CASES / f"{name}.csv")[0].rows]


def column(heading, figures, *title):
    return [*([text] for text in title), ["Age", heading], *map(list, zip(AGES, figures, strict=False))]


def q_of(block):
    return {int(name[2:]): value for name, value in block if re.fullmatch(r"q \d+", name)}


def remarks(block):
    return " ".join(text for name, text in block if name.startswith(("warning", "note")))


def suggested(rows, improvements=None, *, match):
    """The block that follows from doing as the refusal says."""
    with pytest.raises(InputError, match=match) as refusal:
        LR_TABLE_MODEL(rows, improvements)
    return LR_TABLE_MODEL(
        rows, improvements, settings=re.search(r"set meanings, as in '(.*)'\.$", str(refusal.value))[1]
    )


BASE = cells("base_table_two_columns")
BASE_Q = {int(age): q for age, q in BASE[1:]}


def test_open_ended_ages_and_years_of_a_scale():
    name = "improvement_scale_last_year_headed_with_plus"
    scale = read_improvement_scale(CASES / f"{name}.csv")
    assert (scale.ages, scale.years) == ((60, 65), (2021, 2024))
    block = LR_TABLE_MODEL(BASE, cells(name), 1, 2020, 2026)
    assert 1 - LR_SURVIVAL(block, 55, 1) == pytest.approx(0.004 * 0.992 * 0.991 * 0.99 * 0.988**3)


@pytest.mark.parametrize(
    ("name", "ages"),
    [
        ("life_table_ages_as_one_year_intervals", range(95, 100)),
        ("life_table_units_row_under_headings", range(60, 66)),
        ("life_table_year_column_before_age", range(60, 66)),
    ],
)
def test_life_tables_are_read_whole(name, ages):
    found = q_of(LR_TABLE_MODEL(cells(name)))
    assert found == {age: BASE_Q[age] for age in ages} | ({100: 1} if 99 in ages else {})
    assert read_mortality_table(CASES / f"{name}.csv").values.ravel().tolist() == list(found.values())


def test_one_of_several_columns_of_q_must_be_named():
    rows = cells("table_with_several_q_columns_one_headed_plain_qx")
    assert q_of(suggested(rows, match=r"'qx\(2012\)', 'qy\(2012\)' and 'qx' could each"))[55] == 0.004
    assert q_of(LR_TABLE_MODEL(rows, settings="qy(2012) = q"))[55] == 0.0032
    assert q_of(LR_TABLE_MODEL(rows, settings=[["meanings", "column E = q"]]))[55] == 0.002
    with pytest.raises(InputError, match="nothing in the data matches"):
        LR_TABLE_MODEL(rows, settings="qz = q")


def test_survival_probabilities_are_converted_and_the_block_says_so():
    block = LR_TABLE_MODEL(cells("q_px"))
    assert q_of(block) == {65: 0.012, 66: 0.013}
    assert "q = 1 - p" in remarks(block)


def test_a_force_of_mortality_is_converted_once_the_user_says_which_kind():
    b, c = 0.008, 1.1
    exact = [1 - math.exp(-b * c ** (age - 60) * (c - 1) / math.log(c)) for age in AGES]
    at_exact_ages = column("mu", [b * c ** (age - 60) for age in AGES])
    assert list(q_of(LR_TABLE_MODEL(at_exact_ages, settings="mu = force at exact age")).values()) == pytest.approx(
        exact[:-1], rel=1e-3
    )
    over_the_year = column("\u03bcx", [-math.log(1 - q) for q in exact])
    assert list(q_of(suggested(over_the_year, match="force of mortality")).values()) == pytest.approx(exact)


def test_q_by_age_and_year_is_a_table_and_not_a_scale():
    grid = cells("projected_q_by_age_and_year")
    for years in ((None, None), (None, 2025), (2025, 2025)):
        assert LR_EXPECTANCY(LR_TABLE_MODEL(grid, None, None, *years), 65) == pytest.approx(21.21, abs=0.005)
    assert "start of 2025" in remarks(LR_TABLE_MODEL(grid))
    later = LR_LIFE_TABLE(LR_TABLE_MODEL(grid, None, 0.5, None, 2029), 55)
    assert [row[1] for row in later[1:4]] == pytest.approx([grid[1][5] / 2, grid[2][6] / 2, grid[3][6] / 2])
    for multiple, title in ((1, "Scale"), (100, "Scale, percent"), (0.01, "Scale"), (1e4, "Scale in basis points")):
        rescaled = [[title], grid[0], *([age, *(multiple * q for q in row)] for age, *row in grid[1:20])]
        with pytest.raises(InputError, match="rise steadily with age"):
            LR_TABLE_MODEL(BASE, rescaled, 1, 2024, 2025)


def test_a_scale_improves_one_year_of_a_grid_and_never_all():
    grid = cells("projected_q_by_age_and_year")
    block = LR_TABLE_MODEL(grid, 0.02, 1, 2026, 2028)
    assert 1 - LR_SURVIVAL(block, 55, 1) == pytest.approx(0.00394 * 0.98**2)
    with pytest.raises(InputError, match="already allows for improvement"):
        LR_TABLE_MODEL(grid, 0.02)
    with pytest.raises(InputError, match="start in 2025, after the valuation year"):
        LR_TABLE_MODEL(grid, None, 1, None, 2024)


def test_a_select_table_offers_its_ultimate_rates_at_their_attained_ages():
    rows = cells("select_and_ultimate_grid")
    assert q_of(suggested(rows, match="select table")) == {age: BASE_Q[age] for age in range(62, 92)}
    rows[0][0] = "Age"
    with pytest.raises(InputError, match="attained age or age at entry"):
        LR_TABLE_MODEL(rows, settings="Duration 3+ = ultimate")
    assert min(q_of(LR_TABLE_MODEL(rows, settings="Duration 3+ = ultimate; Age = attained age"))) == 60
    assert min(q_of(LR_TABLE_MODEL(rows, settings="Duration 3+ = ultimate; Age = age at entry"))) == 62


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        (column("q", [100 * q for q in Q]), "look like percent"),
        (column("q", [1000 * q for q in Q]), "look like per 1,000"),
        (column("rate", [1e5 * q for q in Q]), "look like per 100,000"),
        (column("q per 1,000", Q), "look like fractions"),
        (column("q per 1,000", [1e5 * q for q in Q]), "look like per 100,000"),
        (column("Ours", [1 - q for q in Q]), "look like survival probabilities"),
        (column("M", Q), "could be males"),
        (column("px", Q), "look like death probabilities"),
        (column("Ours", 1e5 * np.cumprod([1, *(1 - q for q in Q)])), "look like survivors"),
        (column("Survival", np.cumprod([1, *(1 - q for q in Q)])), "starts at 1"),
        ([["Age", "Males", "Females"], *([age, q, q / 2] for age, q in zip(AGES, Q, strict=True))], "no single column"),
        (
            [
                ["Sex", "Age", "q"],
                *([sex, age, q / n] for n, sex in enumerate("MF", 1) for age, q in zip(AGES, Q, strict=True)),
            ],
            "each of 'M' and 'F'",
        ),
    ],
)
def test_the_remedy_that_a_refusal_suggests_gives_the_right_table(rows, cause):
    assert list(q_of(suggested(rows, match=cause)).values())[:39] == pytest.approx(Q[:39])


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        (column("ex", [25 - i / 2 for i in range(40)]), "not death probabilities"),
        (column("Improvement", [0.015] * 40), "improvement rates, not death probabilities"),
        (column("Rate", [0.015] * 40, "Our improvements"), "an improvement scale"),
        (column("Rate", np.linspace(0.02, 0.001, 40)), "no higher in old age"),
        (cells("improvement_scale_last_year_headed_with_plus"), "never rises with age"),
        (column("Monthly q", [q / 12 for q in Q]), "for a month"),
        ([["Age", "q"], ["60-64", 0.04], ["65-69", 0.07]], "row 2: '60-64' is a band"),
        ([["Age", "q"], ["Young", 0.004], [61, 0.01], [62, 0.02]], "row 2: 'Young' is not a whole age"),
        ([*column("q", Q), *column("q", Q)], "row 42: 'Age' is not a whole age"),
        ([["By year of birth"], ["Age", 1960, 1961], [60, 0.01, 0.01], [61, 0.02, 0.02]], "years of birth"),
        ([["Age", 2020, 2025], [60, 0.01, 0.01], [61, 0.02, 0.02]], "'2025' breaks the run of years"),
        ([["Age", 1990, 1991], [60, 0.01, 0.01], [61, 0.02, 0.02]], "Say which starts today"),
    ],
)
def test_what_is_no_table_of_q_is_refused_with_its_cause(rows, cause):
    with pytest.raises(InputError, match=cause):
        LR_TABLE_MODEL(rows)


@pytest.mark.parametrize("rate", [0.5, -0.5, 0.2, 1.5, "25%", "3000 bp"])
def test_one_rate_beyond_belief_is_refused(rate):
    with pytest.raises(InputError, match="beyond belief"):
        LR_TABLE_MODEL(BASE, rate)


@pytest.mark.parametrize("rate", [0.015, "1.5%", "1.5% p.a.", "150 bp"])
def test_one_rate_may_carry_its_unit(rate):
    assert dict(LR_TABLE_MODEL(BASE, rate))["improvement"] == 0.015


def test_a_scale_in_unstated_percent_is_refused_until_it_is_stated():
    block = suggested(BASE, column("Rate", [0.8] * 40), match="80% a year at age 60 is beyond belief")
    assert dict(block)["improvement 60"] == 0.008


def test_cells_formatted_as_percent_are_not_divided_again():
    block = LR_TABLE_MODEL(column("q (%)", Q), column("Improvement (%)", [0.015] * 40))
    assert (q_of(block)[60], dict(block)["improvement 60"]) == (0.008, 0.015)
    assert remarks(block).count("make sense only as the fractions") == 2


def test_the_user_can_vouch_for_a_very_heavy_table():
    rows = [["Age", "q"], *([age, 0.03 + age / 1e4] for age in range(20, 40))]
    with pytest.raises(InputError, match=r"times as heavy.*say 'fractions'"):
        LR_TABLE_MODEL(rows)
    assert q_of(LR_TABLE_MODEL(rows, settings="title = fractions"))[20] == 0.032


@pytest.mark.parametrize(
    "rows",
    [
        *(
            column(heading, Q)
            for heading in ("Survivors", "Lives", "Air Force", "1 - px", "qx (no improvement)", 2020.0)
        ),
        *(column("Rate", Q, title) for title in ("Survival model", "Weekly paid staff", "Widows and other survivors")),
        column("Deaths per 1,000", [1000 * q for q in Q]),
        column("1000 q(x)", [1000 * q for q in Q]),
        column("1-qx", [1 - q for q in Q]),
        [*column("q", [1000 * q for q in Q]), [], ["Rates are per 1,000."]],
        [*column("q", Q), ["Total", 0.9]],
        [["Scaling", 0.95], [], *column("q", Q)[1:]],
        [["Entry age", "qx"], *column("q", Q)[:0:-1]],
        [["Age from", "Age to", "qx"], *([age, age + 1, q] for age, q in zip(AGES, Q, strict=True))],
        [["Age", "Year", "qx"], *([age, 1965 + age, q] for age, q in zip(AGES, Q, strict=True))],
        [[None, "age", "qx"], *([age - 60, age, q] for age, q in zip(AGES, Q, strict=True))],
    ],
)
def test_other_ways_to_write_the_same_table(rows):
    assert q_of(LR_TABLE_MODEL(rows)) == pytest.approx(dict(zip(AGES, Q, strict=True)))


def test_a_last_column_of_long_term_rates_can_be_given_its_year():
    scale = [["Age", 2021, 2022, "Long-term"], [60, 0.01, 0.01, 0.015], [61, 0.01, 0.01, 0.015]]
    with pytest.raises(InputError, match="'improvements: Long-term = 2023'"):
        LR_TABLE_MODEL(BASE, scale, 1, 2020, 2025)
    block = LR_TABLE_MODEL(BASE, scale, 1, 2020, 2025, "improvements: Long-term = 2023")
    assert dict(block)["improvement 60 in 2023"] == 0.015


def test_a_scale_may_have_gaps_in_years_that_play_no_part():
    years = ["Age", 2019, 2020, 2021, 2022]
    scale = [["Annual fall in qx"], years, [60, None, 0.03, 0.01, 0.005], [61, 0.02, 0.03, 0.02, 0.005]]
    block = LR_TABLE_MODEL(BASE, scale, 1, 2020, 2023)
    assert 1 - LR_SURVIVAL(block, 61, 1) == pytest.approx(BASE_Q[61] * 0.98 * 0.995**2)


def test_a_percentage_in_a_title_is_not_a_unit():
    block = LR_TABLE_MODEL(column("q", Q, "BP scheme: 95% of PM 60"), column("Rate", [0.015] * 40, "Long-term 1.5%"))
    assert block == LR_TABLE_MODEL(column("q", Q), column("Rate", [0.015] * 40))


def test_the_unlikely_is_warned_of_by_row():
    slipped = [q / 10 if age == 70 else q for age, q in zip(AGES, Q, strict=True)]
    block = LR_TABLE_MODEL(column("q", slipped, "Males"), column("Rate", [0.01, 0.1, 0.01], "Females"))
    assert "age 70 (row 13" in remarks(block)
    assert "10% a year at age 61 (row 4)" in remarks(block)
    assert "The table is for males, but the improvement rates are for females" in remarks(block)


def test_a_block_with_rates_beyond_belief_keeps_its_meaning_and_is_warned_of():
    block = [*LR_TABLE_MODEL(BASE), ["improvement", 0.5]]
    assert LR_SURVIVAL(block, 55, 2) == pytest.approx((1 - 0.004) * (1 - 0.004399 / 2))
    notes = LR_SIMULATION_NOTES(block, [["age"], [60]], "swap", [["scenarios", 5]])
    assert "unlikely: 50% a year" in remarks(notes)


def test_a_job_takes_a_table_shows_what_it_read_and_verifies(tmp_path, capsys):
    records = [["sex", "entry age", "exit age", "died"], *[["M", 60, 62, 0]] * 50, ["M", 60, 61.5, 1]]
    table = [["Age", "Ours", "Theirs"], *([age, 1000 * q, 900 * q] for age, q in zip(AGES, Q, strict=True))]
    results = tmp_path / "results.xlsx"
    command = ["exposures", "--records", str(write_csv(tmp_path / "records.csv", records))]
    command += ["--parameters", str(write_csv(tmp_path / "females.csv", table))]
    assert main(command) == 2
    assert "parameters: Ours = q" in " ".join(capsys.readouterr().err.split())
    assert main([*command, "--meanings", "parameters: Ours = q per 1,000", "--json", "--out", str(results)]) == 0
    found = json.loads(capsys.readouterr().out)
    assert found["actual_expected"][0]["expected"] == pytest.approx(-51 * math.log(0.992) - 50.5 * math.log(0.9912))
    assert "At 65, q is 0.012884" in json.dumps(found)
    assert any("for females, but is used for males" in warning for warning in found["warnings"])
    assert main(["verify", str(results), *command[1:3]]) == 0
