"""In Excel, a run that changes only interest or the hedge finds its scenarios made. No other run takes them."""

import gc

import pytest

from lrcore import InputError
from lrcore.base.memory import Memory, remembering
from lrcore.cashflows.members.pensions import Pensions
from lrcore.mortality import sexes
from lrcore.mortality.fitted import Fitted
from lrcore.scenarios import kept
from tests.flow.conformance import MEMBERS, block, pairs, run_job
from xl_addin.books.on_file import FileBook, FileHost
from xl_addin.cli import main
from xl_addin.macros.run_study import run_button
from xl_addin.macros.study_sheets import read_inputs
from xl_addin.udfs import LR_SCHEME, LR_SIMULATE
from xl_addin.udfs.examples import example_range

BASE = {"scenarios": 60, "objective": "sd"}
SHORT, LONG = ([["type", "sex", "age", "term"], ["swap", "M", 60, term]] for term in (5, 60))


@pytest.fixture
def calls(monkeypatch):
    """A name for each simulation, and for each batch of members that is drawn."""
    made = []
    monkeypatch.setattr(sexes._SIMULATIONS, "_kept", {})

    def count(owner, name):
        method = getattr(owner, name)
        monkeypatch.setattr(owner, name, lambda *arguments: made.append(name) or method(*arguments))

    count(Fitted, "scenarios")
    count(Pensions, "drawn")
    return made


def lighter(rows):
    return [rows[0], *([year, age, 0.9 * deaths, *rest] for year, age, deaths, *rest in rows[1:])]


CHANGES = {
    "interest": ({"interest": 0.04}, {}, []),
    "instruments": ({}, {"instruments": LONG}, []),
    "benefits": ({"increase": 0.03}, {}, ["drawn"]),
    "members": ({}, {"members": [*MEMBERS[:-1], ["F", 75, 9999]]}, ["drawn"]),
    "seed": ({"seed": 77}, {}, ["drawn", "scenarios"]),
    "ages": ({"ages": "60-85"}, {}, ["drawn", "scenarios"]),
    "data": ({}, {"reference": lighter(example_range("reference_by_sex"))}, ["drawn", "scenarios"]),
    "assumptions": ({}, {"assumptions": example_range("assumptions")}, ["drawn", "scenarios"]),
}


@pytest.mark.parametrize(("job", "model"), [("capital", "Adaptive"), ("scheme", "CBD")])
@pytest.mark.parametrize("change", CHANGES)
def test_a_later_run_has_the_figures_of_a_first_and_repeats_only_what_it_must(job, model, change, calls):
    def run(settings, tables):
        usual = {"members": MEMBERS, "reference": example_range("reference_by_sex"), "instruments": SHORT}
        return str(run_job(job, BASE | {"model": model} | settings, **usual | tables).figures)

    settings, tables, repeated = CHANGES[change]
    with remembering():
        run({}, {})
        calls.clear()
        again = run(settings, tables)
    assert sorted(set(calls)) == repeated
    assert again == run(settings, tables)


def test_formulas_share_scenarios_even_with_a_longer_contract(calls):
    data = example_range("reference"), example_range("book")
    plan = [["age", "lives", "term"], [65, 1000, 5]]
    for rate, term in ((0.01, 5), (0.02, 25)):
        LR_SIMULATE("M7-M5", plan, [["type", "term"], ["swap", term]], pairs(scenarios=61, interest=rate), *data)
    assert calls == ["scenarios"]
    for rate in (0.01, 0.02):
        LR_SCHEME(
            MEMBERS, example_range("reference_by_sex"), None, pairs(scenarios=61, interest=rate, model="Adaptive")
        )
    assert calls[1:] == ["scenarios", "scenarios", "drawn", "drawn"]


def test_two_blocks_of_one_model_do_not_share():
    jumpy = [[name, 4 * value if name.startswith("period covariance") else value] for name, value in block("CBD")]
    with remembering():
        calm, wild = (
            run_job("study", BASE | {"simulation": "parametric"}, parameters=one) for one in (block("CBD"), jumpy)
        )
    assert wild.figures["unhedged_risk"]["sd"] == pytest.approx(2 * calm.figures["unhedged_risk"]["sd"], rel=0.05)


def test_the_run_study_button_finds_its_scenarios_made(calls, tmp_path):
    assert main(["demo", "--scenarios", "62", "--out", str(tmp_path / "study.xlsx")]) == 0
    host = FileHost(FileBook(tmp_path / "study.xlsx"))
    run_button(host)
    before = host.book.read("Summary")
    calls.clear()
    host.book.set_value(read_inputs(host.book).entry("interest").cell, 0.04)
    run_button(host)
    assert (calls, host.book.read("Summary") == before) == ([], False)


def test_memory_keeps_what_was_used_last_and_only_while_remembering():
    memory, made = Memory(10, lambda size: size), []

    def use(*sizes):
        for size in sizes:
            memory.recalled(size, lambda size=size: made.append(size) or size)

    use(1, 1)
    with remembering():
        use(1, 2, 3, 4, 1, 20, 4, 1, 3)
    assert made == [1, 1, 1, 2, 3, 4, 20, 3]


@pytest.mark.parametrize("setting", ["interest", "scaling_error"])
def test_what_is_kept_stops_growing_as_a_setting_is_changed_again_and_again(setting):
    tables = {"members": MEMBERS, "reference": example_range("reference_by_sex")}
    counts = []
    with remembering():
        for step in range(1, 9):
            run_job("scheme", BASE | {setting: step / 100}, assumptions=example_range("assumptions"), **tables)
            gc.collect()
            counts.append(sum(map(len, kept._KEPT.values())))
    assert 0 < counts[-1] <= counts[4]


def test_true_is_refused_as_a_pension_even_after_a_run_with_1():
    def run(pension, interest):
        settings = pairs(scenarios=61, interest=interest, model="Adaptive")
        return LR_SCHEME([*MEMBERS, ["F", 75, pension]], example_range("reference_by_sex"), None, settings)

    run(1.0, 0.01)
    with pytest.raises(InputError, match="is not a number"):
        run(True, 0.02)
