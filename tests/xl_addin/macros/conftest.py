import shutil
import sys

import pytest

from tests.xl_addin.macros import support
from xl_addin.cli import main
from xl_addin.jobs.catalogue import ENTRIES, Entry


@pytest.fixture
def longevity(capsys):
    """Runs a command, checks its exit status and returns all that it printed."""

    def run(*arguments, status=0):
        result, output = main([str(argument) for argument in arguments]), capsys.readouterr()
        assert result == status, output
        return output.out + output.err

    return run


@pytest.fixture
def sums(tmp_path, longevity, monkeypatch):
    """A new workbook for a job that is quick, and has an optional and a private input."""
    monkeypatch.setitem(sys.modules, "xl_addin.jobs.sums", support)
    for name in ("sum", "plus"):
        monkeypatch.setitem(ENTRIES, name, Entry("sums", name.upper(), "Adds."))
    longevity("new", "sum", "--out", tmp_path / "sum.xlsx")
    return tmp_path / "sum.xlsx"


@pytest.fixture(scope="session")
def finished_study(tmp_path_factory):
    path = tmp_path_factory.mktemp("study") / "study.xlsx"
    assert main(["new", "--out", str(path)]) == 0
    assert main(["study", str(path), "--scenarios", "200", "--level", "95%", "--simulation", "parametric"]) == 0
    return path


@pytest.fixture
def study(finished_study, tmp_path):
    return shutil.copy(finished_study, tmp_path / "study.xlsx")
