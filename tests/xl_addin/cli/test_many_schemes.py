"""The command sweep on several schemes, here and on a cluster that the test starts."""

import json
import os
import pickle
import shutil
import sys
import time
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import nullcontext
from pathlib import Path

import pytest
from python_calamine import CalamineWorkbook
from xlsxwriter import Workbook

from lrcore import Settings, run_sweep
from lrcore.data.simulated.experience import simulated_experience
from tests.support import write_csv
from xl_addin.books.on_file import FileBook, FileHost
from xl_addin.cli import cluster, main, schemes
from xl_addin.cli.runs import run_on_files
from xl_addin.udfs.examples import data_by_sex

QUICK = ["--scenarios", "100", "--simulation", "parametric", "--swap-term", "10"]
CASES = ["--vary", "increase=0%|2%; seed=1|2"]
DATA = ["--reference", "reference.csv", "--book", "book.csv", *QUICK]


def members(count, pension):
    return [
        ["name", "sex", "age", "pension"],
        *([f"Planted{i}", "MF"[i % 2], 65 + i % 9, pension + i] for i in range(count)),
    ]


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    males = [row for row in data_by_sex(1) if row[-1] != "female"]
    tables = {"small": members(20, 1000), "large": members(400, 3000), "reference": data_by_sex(0), "book": males}
    for name, rows in tables.items():
        write_csv(tmp_path / f"{name}.csv", rows)


@pytest.fixture
def sweep(capsys):
    def run(*words, status=0):
        capsys.readouterr()
        assert main(["sweep", *words, "--json"]) == status
        printed = capsys.readouterr()
        return json.loads(printed.out) if printed.out else printed.err

    return run


def figures(scheme):
    return scheme["base"], scheme["cases"]


def sheet(path, name):
    with CalamineWorkbook.from_path(path) as book:
        return book.get_sheet_by_name(name).to_python()


def test_each_member_file_has_the_figures_of_its_own_sweep_and_a_workbook_that_verifies(sweep):
    found = sweep("--members", "small.csv", "large.csv", *DATA, *CASES, "--out", "all.xlsx")["schemes"]
    rows = {row[0]: row for row in reversed(sheet("all.xlsx", "Summary"))}
    for scheme, name in zip(found, ("small", "large"), strict=True):
        alone = sweep("--members", f"{name}.csv", *DATA, *CASES)
        assert (scheme["scheme"], figures(scheme)) == (name, figures(alone))
        shares = [case["risk_reduction"]["sd"] for case in (alone["base"], *alone["cases"])]
        best, error = alone["base"]["best_estimate"], alone["base"]["risk_reduction_standard_error"]["sd"]
        assert rows[name][1:6] == pytest.approx([best, shares[0], error, min(shares), max(shares)])
    assert sum(row[0] in ("small", "large") for row in sheet("all.xlsx", "Cases")) == 10
    assert main(["verify", "all - large.xlsx", "--members", "large.csv"]) == 0


def test_workbooks_keep_their_own_settings_and_a_faulty_scheme_costs_no_other(sweep):
    for lives in (500, 50_000):
        assert main(["demo", "--lives", str(lives), *QUICK[:4], "--out", f"{lives}.xlsx"]) == 0
    Path("broken.xlsx").write_text("not a workbook", encoding="utf-8")
    before = Path("500.xlsx").read_bytes()
    words = "500.xlsx", "broken.xlsx", "50000.xlsx", "--vary", "interest=3%"
    few, broken, many = sweep(*words, "--out", "all.xlsx", status=2)["schemes"]
    assert (few["settings"]["lives"], many["settings"]["lives"]) == (500, 50_000)
    assert "broken.xlsx" in broken["error"]
    assert "broken could not be run" in str(sheet("all.xlsx", "Summary"))
    assert Path("500.xlsx").read_bytes() == before
    sweep(*words, status=2)
    assert sheet("500.xlsx", "Cases (sweep)") == sheet("all - 500.xlsx", "Cases (sweep)")


def test_only_a_run_that_gave_results_replaces_files_and_only_its_own(sweep, capsys):
    words = "--members", "small.csv", "large.csv", *DATA, "--out", "all.xlsx", "--vary"
    Path("all - large.xlsx").write_bytes(b"mine")
    assert "would replace all - large.xlsx" in sweep(*words, "interest=1%", status=2)
    assert Path("all - large.xlsx").read_bytes() == b"mine"
    Path("all - large.xlsx").unlink()
    for rate in ("1%", "2%"):
        sweep(*words, f"interest={rate}")
        assert rate in str(sheet("all - large.xlsx", "Cases"))
    before = Path("all.xlsx").read_bytes()
    (warning,) = sweep(*words, "intrest=3%", status=2)["warnings"]
    assert warning.startswith("small and large could not be run")
    assert Path("all.xlsx").read_bytes() == before
    assert main(["verify", "all.xlsx"]) == 2
    assert "all - small.xlsx and all - large.xlsx" in capsys.readouterr().err


def test_the_overview_tells_namesakes_and_measures_apart_and_says_why_a_case_failed(sweep):
    for folder, objective in (("north", "sd"), ("south", "ES")):
        Path(folder).mkdir()
        assert main(["demo", "--objective", objective, *QUICK[:4], "--out", f"{folder}/plan.xlsx"]) == 0
    found = sweep("north/plan.xlsx", "south/plan.xlsx", "--vary", "book years=1950-1960", "--out", "all.xlsx")
    assert [one["scheme"] for one in found["schemes"]] == ["north plan", "south plan"]
    assert "measure risk in different ways" in str(sheet("all.xlsx", "Summary"))
    assert sheet("all.xlsx", "Cases")[-1][-1] == f"Not run: {found['schemes'][1]['cases'][0]['error']}"


def test_ctrl_c_says_what_had_been_saved(sweep, monkeypatch):
    def run(job, settings, files, *others):
        if files["members"] == [Path("large.csv")]:
            raise KeyboardInterrupt
        return run_on_files(job, settings, files, *others)

    monkeypatch.setattr(schemes, "run_on_files", run)
    said = sweep("--members", "small.csv", "large.csv", *DATA, *CASES, "--out", "all.xlsx", status=130)
    assert "Only all - small.xlsx had been saved" in said
    assert [path.name for path in Path().glob("all*")] == ["all - small.xlsx"]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--members", "small.csv", "./small.csv"], "is given twice"),
        (["a.xlsx", "b.xlsx", "--members", "small.csv"], "or else --members and no workbook"),
        (["a.xlsx", "small.csv"], "'small.csv' follows no flag"),
        (["--members", "small.csv", "large.csv", "--out", "absent/all.xlsx"], "does not exist"),
        (["--members", "small.csv", "large.csv", "--level", "7"], "not a confidence level"),
        (["--members", "small.csv", "--members", "large.csv", "--lives", "300"], "the same sampling risk"),
        (["--demo", "--scheduler", " "], "--scheduler is blank"),
    ],
)
def test_a_slip_is_refused_before_any_work(sweep, words, message):
    assert message in sweep(*words, status=2)


class Remote(ThreadPoolExecutor):
    """Runs what it is sent as another machine would: from its bytes, and where the files are not."""

    sent = b""

    def submit(self, work, *arguments):
        content, future, here = pickle.dumps(arguments), Future(), Path.cwd()
        self.sent += content
        os.chdir(here.parent)
        try:
            future.set_result(work(*pickle.loads(content)))
        finally:
            os.chdir(here)
        return future


def test_a_worker_needs_no_files_and_gets_no_names(sweep, monkeypatch):
    write_csv(Path("life.csv"), [["age", "qx"], *([age, min(0.006 * 1.09 ** (age - 60), 1)] for age in range(60, 121))])
    write_csv(Path("basis.csv"), [["table"], ["life.csv"]])
    words = "--members", "small.csv", "--assumptions", "basis.csv", *DATA, *CASES
    alone, remote = sweep(*words), Remote()
    monkeypatch.setattr(cluster, "cluster_at", lambda _: nullcontext(remote))
    assert figures(sweep(*words, "--scheduler", "elsewhere")) == figures(alone)
    assert b"small.csv" in remote.sent
    assert b"Planted" not in remote.sent


def test_a_worker_gets_no_other_sheet_of_a_workbook_that_it_has_data_from(sweep, monkeypatch):
    sheets = {"Members": [["name", "sex", "age", "amt"], *members(20, 1000)[1:]], "Nation": data_by_sex(0)}
    with Workbook("scheme.xlsx") as book:
        for name, rows in sheets.items():
            added = book.add_worksheet(name)
            for number, row in enumerate(rows):
                added.write_row(number, 0, row)
    remote, files = Remote(), ["--members", "scheme.xlsx#Members", "--reference", "scheme.xlsx"]
    monkeypatch.setattr(cluster, "cluster_at", lambda _: nullcontext(remote))
    sweep(*files, "--meanings", "amt = pension", "--model", "CBD", *QUICK, *CASES, "--scheduler", "elsewhere")
    assert (b"scheme.xlsx" in remote.sent, b"Planted" in remote.sent) == (True, False)


def test_workbooks_that_run_together_ask_in_turn_and_by_name(monkeypatch, capsys):
    class Keyboard:
        def isatty(self):
            return True

        def readline(self):
            time.sleep(0.1)
            print("y", file=sys.stderr)
            return "y"

    assert main(["new", "--empty", "--out", "north.xlsx"]) == 0
    shutil.copy("north.xlsx", "south.xlsx")
    hosts = [FileHost(FileBook(Path(name))) for name in ("north.xlsx", "south.xlsx")]
    monkeypatch.setattr(sys, "stdin", Keyboard())
    capsys.readouterr()
    with ThreadPoolExecutor(2) as pool:
        list(pool.map(lambda host: host.confirm("It is yours.", ""), hosts))
    asked = sorted(capsys.readouterr().err.splitlines())
    assert asked == [f"{host.book.path}: It is yours. Replace? [y/N] y" for host in hosts]


def test_cases_that_an_executor_loses_are_run_here():
    class Lossy(ThreadPoolExecutor):
        def submit(self, work, *arguments):
            return super().submit(lambda: 1 / 0)

    arguments = *simulated_experience(), [{"seed": 2}, {"lives": 500}], Settings(scenarios=100, simulation="parametric")
    with Lossy() as executor:
        lost, kept = run_sweep(*arguments, executor=executor), run_sweep(*arguments)
    assert [one.risk_reduction for one in lost] == [one.risk_reduction for one in kept] != [{}, {}]


@pytest.mark.slow
@pytest.mark.parametrize("workers", [2, 1])
def test_a_worker_that_dies_during_a_case_loses_none(sweep, workers, tmp_path, monkeypatch):
    """With two, the other takes its cases. With one, no worker is left."""
    from distributed import Client, WorkerPlugin

    class DiesOnce(WorkerPlugin):
        def transition(self, key, start, finish, **_):
            if finish == "executing":
                try:
                    (tmp_path / "died").touch(exist_ok=False)
                except FileExistsError:
                    (tmp_path / "worked").touch()
                else:
                    time.sleep(0.2)
                    os._exit(1)

    async def never_restart(dask_worker):
        dask_worker.instantiate = dask_worker.close

    words = "--members", "small.csv", "large.csv", *DATA, *CASES
    monkeypatch.setattr(cluster, "PATIENCE_SECONDS", 2.0)
    with Client(n_workers=workers, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0") as client:
        client.register_plugin(DiesOnce())
        client.run(never_restart, nanny=True)
        found = sweep(*words, "--scheduler", client.scheduler.address)["schemes"]
        assert len(client.nthreads()) == workers - 1
        if workers == 1:
            assert "has no workers" in sweep(*words, "--scheduler", client.scheduler.address, status=2)
    assert [(tmp_path / name).exists() for name in ("died", "worked")] == [True, workers == 2]
    assert list(map(figures, found)) == list(map(figures, sweep(*words)["schemes"]))
