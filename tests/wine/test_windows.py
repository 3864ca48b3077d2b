"""The installed wheel on Windows Python: the add-in's own VBA, xlwings' DLL and its COM server."""

import json
import time
from contextlib import closing, contextmanager
from pathlib import Path

import pytest

from tests.wine import environment
from tests.wine.environment import HOME, WineWindows, installed_addin, python
from tests.xl_addin.addin.every_function import check_errors_pass_on, check_example, every_function
from tests.xl_addin.addin.excel import Excel, error
from xl_addin.addin.target import dll_name
from xl_addin.macros import MACROS

DIRECT_CALL = """
import json
from lrcore.errors import InputError
from xl_addin.udfs.declaration import FUNCTIONS
def direct_call(name, arguments):
    try:
        return json.dumps(FUNCTIONS[name].call(*json.loads(arguments)), default=float)
    except InputError as refusal:
        return json.dumps({"refused": str(refusal)})
"""
RECORDING_MACRO = "import xl_addin.macros as m; m.run_in_excel = lambda name, workbook: workbook.Add('ran', name)"
TROUBLES = Path(__file__).with_name("troubles.py").read_text()


@pytest.fixture(scope="module")
def longevity(require):
    require(environment.is_set_up(), environment.NOT_SET_UP)
    with environment.installed_checkout():
        # In case an earlier run was stopped half-way.
        undone = python(TROUBLES, "undo")
        assert undone.returncode == 0, undone.stdout
        for aside in HOME.glob("*.aside"):
            aside.replace(aside.with_suffix(""))
        with environment.command_line() as run:
            yield run


@pytest.fixture(scope="module")
def addin(longevity):
    longevity("install")
    return installed_addin()


@contextmanager
def started_excel(addin):
    with closing(WineWindows()) as windows, pytest.MonkeyPatch.context() as monkeypatch:
        yield Excel(addin, windows, monkeypatch)


@contextmanager
def moved_away(path):
    aside = path.rename(f"{path}.aside")
    try:
        yield
    finally:
        aside.replace(path)


@pytest.fixture(scope="module")
def excel(addin):
    with started_excel(addin) as excel:
        yield excel


@pytest.fixture(scope="module")
def call_on_windows(excel):
    """With plain lists, in the server's Python: with another numpy and BLAS, an optimiser stops elsewhere."""

    def call(name, arguments):
        assert excel.why("Z1") == "No error."  # Starts the server.
        ask = excel.windows.xlwings.remote.invoke
        scope = ask("Dict", ["name", name, "arguments", json.dumps(arguments, default=float)])
        ask("Exec", [DIRECT_CALL, scope])
        return json.loads(ask("Var", [ask("Eval", ["direct_call(name, arguments)", scope])]))

    return call


@every_function
def test_the_function_gives_the_direct_result(excel, call_on_windows, name):
    check_example(excel, name, call_on_windows)
    check_errors_pass_on(excel, name)


def test_formulas_calculate_and_errors_are_explained(excel):
    excel.book.vba_get("Worksheets").vba_get("Add")
    excel.enter(A1="=LR_HEDGE_RATIO({2;4;8},{1;2;4})", A2='=LR_SURVIVAL("Café €",65,1)', A3="=1+A2")
    assert excel.value("A1") == pytest.approx(2)
    assert excel.value("A3") == error("#VALUE!")
    assert excel.why("A3").startswith("The error comes from A2. LR_SURVIVAL: model: 'Café €'")


def test_a_button_hands_its_macro_an_object_that_it_can_call_back(excel):
    name = next(iter(MACROS))
    assert excel.why("Z1") == "No error."  # Starts the server.
    excel.windows.xlwings.remote.invoke("Exec", [RECORDING_MACRO])
    excel.press("LongevityRunMacro", name)
    assert excel.messages == []
    assert excel.windows.workbook.remote.invoke("Item", ["ran"]) == name


def test_one_server_did_all_that_and_is_replaced_when_killed(excel):
    assert excel.why("Z1") == "No error."
    assert [launch.strip() for launch in excel.windows.launches] == [
        """"C:\\Café d'Or & Co\\pythonw.exe" -E -P -m xl_addin.addin.serve $(CLSID)"""
    ]
    excel.windows.kill_server()
    assert excel.why("Z1") == "No error."
    assert (len(excel.windows.launches), excel.messages) == (2, [])


def test_install_compiled_the_kernels_and_doctor_is_content(addin, longevity):
    assert list((environment.SITE_PACKAGES / "lrcore").rglob("*.nbc"))
    report = longevity("doctor")
    assert "The Python server answered" in report
    assert [line for line in report.splitlines() if line.startswith("warning")] == [
        "warning  Excel was not found on this computer."
    ]


def test_a_broken_install_fails_in_seconds(addin):
    with moved_away(environment.SITE_PACKAGES / "xl_addin/addin/serve.py"), started_excel(addin) as excel:
        started = time.perf_counter()
        assert excel.call("LR_SURVIVAL", "model", 65, 1) == error("#VALUE!")
        assert time.perf_counter() - started < 15
    assert "'longevity doctor'" in excel.messages[0]


def test_doctor_finds_real_faults(addin):
    with moved_away(HOME / dll_name(32)), moved_away(environment.SITE_PACKAGES / "xl_addin/addin/serve.py"):
        run = python(TROUBLES, "doctor", OneDrive="C:\\" + HOME.name)
    assert run.returncode == 1
    for fault in (
        f"{dll_name(32)}.",
        "cache is damaged",
        "is in OneDrive",
        "from starting programs",
        "macros that call Windows",
        "Trusted locations are turned off",
        "after a crash",
        "Store is present",
        "running without a window",
        "server does not answer",
    ):
        assert fault in run.stdout


def test_manual_start_then_uninstall(addin, longevity):
    """Last, because it leaves nothing installed."""
    try:
        assert "-m xl_addin.addin.serve\n" in longevity("install", "--manual-start")
        with started_excel(addin) as excel:
            assert "Start the Longevity server" in excel.why("A1")
            with environment.manual_server():
                excel.range("A1").vba_get("Select")
                for _ in range(100):
                    excel.press("LongevityExplainError")
                    if excel.messages[-1] == "No error.":
                        break
                    time.sleep(0.2)
            assert excel.messages[-1] == "No error."
    finally:
        assert "Removed" in longevity("uninstall")
    assert installed_addin() is None
