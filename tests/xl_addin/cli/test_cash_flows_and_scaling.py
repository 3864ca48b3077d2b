"""A cash-flow file in place of members, and the scaling from the records to the scheme's risk."""

from dataclasses import replace

import numpy as np
import pytest

from lrcore.base.errors import InputError
from lrcore.data import Table, read_tables
from lrcore.data.simulated.members import END_DATE, simulated_members, simulated_records
from lrcore.mortality.assumptions.reader import AssumptionsInput
from lrcore.mortality.readers import Populations
from lrcore.studies.capital.assessment import assess_capital
from lrcore.studies.settings import SchemeSettings
from lrcore.studies.setup import Inputs
from lrcore.studies.study import study_of
from tests.support import write_csv
from tests.xl_addin.cli.test_assumptions import FILES, RISK, in_cells, run  # noqa: F401
from xl_addin import udfs
from xl_addin.udfs.examples import example_range

pytestmark = pytest.mark.slow

DAY = [["valuation date", "2024-12-31"]]
MEMBERS = simulated_members(100)


def table(rows):
    return Table(tuple(map(tuple, rows)), "range")


@pytest.fixture(scope="module")
def inputs():
    reference = Populations([table(example_range("reference_by_sex"))])
    return Inputs(reference, members=table(MEMBERS), assumptions=AssumptionsInput([table(in_cells())]))


def study(inputs, **settings):
    chosen = SchemeSettings(valuation_date="2024-12-31", reference_years="2005-2019", scenarios=120, **settings)
    return study_of(replace(inputs, _schemes={}), chosen)


@pytest.fixture(scope="module")
def base(inputs):
    return study(inputs)


def systematic(found):
    flows = found.portfolio.liability.expected_cash_flows(found.scenarios.simulated)
    return flows @ found.valuation.discount[: flows.shape[1]]


def test_members_and_their_exported_cash_flows_have_one_value_and_like_risks(inputs, base):
    scheme, flows = base.portfolio.liability, table(udfs.LR_CASH_FLOW_FILE(MEMBERS, in_cells(), DAY))
    found = study(replace(inputs, members=flows), lives=round(scheme.effective_members))
    assert found.best_estimate == pytest.approx(base.best_estimate, rel=1e-12)
    assert systematic(found).std() == pytest.approx(systematic(base).std(), rel=0.05)
    sampling = found.portfolio.liability.sampling_sd(found.valuation.world)
    assert sampling == pytest.approx(scheme.sampling_sd(base.valuation.world), rel=0.15)


@pytest.mark.parametrize("sex", "MF")
def test_the_settings_part_spouses_amounts_from_members_where_the_file_does_not(sex):
    rows = [["sex", "age", "pension"], [sex, 70, 1000]]
    spouses = [*DAY, ["spouse percentage", 0.5], ["married", 0.9], ["married females", 0.2]]
    totals = [
        [row[0], row[3]] for row in udfs.LR_CASH_FLOWS(rows, in_cells(), spouses) if isinstance(row[0], int | float)
    ]
    flows = [["sex", "age", "year", "expected amount"], *([sex, 70, *row] for row in totals)]
    found, expected = (
        dict(map(tuple, udfs.LR_VALUE(file, in_cells(), "3%", settings)))["Mortality 10% lower"]
        for file, settings in ((flows, [*spouses, ["lives", 10]]), (rows, spouses))
    )
    assert found == pytest.approx(expected, rel=1e-4)


def test_the_command_exports_cash_flows_that_every_job_takes_and_no_workbook_keeps(run, tmp_path):  # noqa: F811
    best = run("value", *FILES, "--export-cash-flows", "flows.csv", "--json")["best_estimate"]
    flows = ["--cash-flows", "flows.csv", "--lives", "30"]
    found = run("value", *flows, *FILES[2:], "--out", "out.xlsx", "--json")
    assert found["best_estimate"] == pytest.approx(best)
    assert [one["name"] for one in found["segments"]] == ["Male members", "Female members"]
    assert not any("payee" in row for sheet in read_tables(tmp_path / "out.xlsx") for row in sheet.rows)
    run("verify", "out.xlsx", "--members", "flows.csv")
    # Without assumptions, the model's central rates share the amounts out.
    alone = [*flows, *FILES[4:], *RISK, "--model", "Adaptive", "--younger-lives", "extend", "--json"]
    assert run("capital", *alone)["best_estimate"] == pytest.approx(best)
    assert "Set lives" in run("value", *flows[:2], *FILES[2:], status=2)


@pytest.mark.parametrize(
    ("years", "timing", "discounts"),
    [
        ((1, 2, 3), "end", [1, 2, 3]),
        ((2025, 2026, 2027), "start", [0, 1, 2]),
        ((1, 2, 3), "middle", [0.5, 1.5, 2.5]),
    ],
)
def test_the_best_estimate_is_the_amounts_discounted(years, timing, discounts):
    rows = [["Sex", "Age", "Year", "Amount"], *(["F", 70, year, 100] for year in years)]
    found = udfs.LR_VALUE(rows, in_cells(), "4%", [*DAY, ["lives", 50], ["cash flow timing", timing]])[0][1]
    assert found == pytest.approx(sum(100 / 1.04**time for time in discounts), rel=2e-4)


def test_ages_when_paid_are_refused():
    rows = [["sex", "age", "year", "cash flow"], *(["M", 65 + year, year, 100] for year in range(1, 40))]
    with pytest.raises(InputError, match="not the age when paid"):
        udfs.LR_VALUE(rows, in_cells(), "4%", [*DAY, ["lives", 50]])


def test_a_scaling_error_adds_its_own_risk_once_and_no_hedge_removes_it(inputs, base):
    found = study(inputs, scaling_error=0.1)
    added = systematic(found) - systematic(base)
    assert found.best_estimate == base.best_estimate
    assert (found.valuation.instruments == base.valuation.instruments).all()
    assert found.scaling_alone.sd == pytest.approx(added.std(), rel=0.15)
    changes = dict(map(tuple, udfs.LR_VALUE(MEMBERS, in_cells(), "1%", DAY)))
    spread = changes["Mortality 10% lower"] - changes["Mortality 10% higher"]
    # Those sensitivities scale q, which at the oldest ages moves the force of mortality by more.
    assert 0.9 * spread / 2 < found.scaling_alone.sd < spread / 2
    assert sum(found.risk_split.values()) == pytest.approx(1)
    assert found.risk_split["scaling"] == pytest.approx(added.var() / found.hedged.outcomes.var(), abs=0.15)
    with pytest.raises(InputError, match="each doubt the scheme's level"):
        study(inputs, scaling_error=0.1, book_spread=0.1)

    before, after = (assess_capital(one).figures for one in (base, found))
    assert after["one_year"].hedged > before["one_year"].hedged
    assert 0 < after["scaling_one_year"].hedged < after["scaling_run_off"].hedged / 2


def test_the_records_give_the_scaling_and_the_setting_to_carry(run, tmp_path):  # noqa: F811
    write_csv(tmp_path / "records.csv", records := simulated_records(400))
    command = ["exposures", "--records", "records.csv", *FILES[2:4], "--end-date", str(END_DATE), "--fewest-lives", "1"]
    found = run(*command, "--json")["scalings"][0]
    in_a_cell = udfs.LR_SCALING(records, in_cells(), None, [["end date", str(END_DATE)]])[1]
    assert np.array(in_a_cell[1:]) == pytest.approx(list(found.values())[1:])
    assert f"set scaling error to {found['error']:.1%}" in " ".join(run(*command, "--out", "out.xlsx").split())
    run("verify", "out.xlsx", "--records", "records.csv")
