"""What users stored in format 1 still opens and means the same. Never regenerate these files; add newer ones."""

import json
from pathlib import Path

import pytest
from python_calamine import CalamineWorkbook

from xl_addin.cli import main
from xl_addin.udfs import LR_BOND_PRICE, LR_SURVIVAL

HERE = Path(__file__).parent
BLOCKS = json.loads((HERE / "blocks-format-1.json").read_text("utf-8"))


@pytest.mark.parametrize("name", BLOCKS["mortality"])
def test_a_stored_mortality_block_gives_the_same_survival(name):
    stored = BLOCKS["mortality"][name]
    assert LR_SURVIVAL(stored["block"], 65, 10, None, "book") == pytest.approx(stored["survival"], rel=1e-12)


@pytest.mark.parametrize("name", BLOCKS["rates"])
def test_a_stored_rate_block_gives_the_same_bond_price(name):
    stored = BLOCKS["rates"][name]
    assert LR_BOND_PRICE(stored["block"], 10) == pytest.approx(stored["price"], rel=1e-12)


def test_a_stored_study_runs_again_to_the_same_answer(tmp_path, capsys):
    stored = HERE / "study-format-1.xlsx"
    with CalamineWorkbook.from_path(stored) as book:
        summary = {row[0]: row[1] for row in book.get_sheet_by_name("Summary").to_python()}
    assert main(["study", str(stored), "--out", str(tmp_path / "again.xlsx"), "--json"]) == 0
    figures = json.loads(capsys.readouterr().out)
    assert figures["best_estimate"] == pytest.approx(summary["Best estimate"])
    assert figures["hedge_ratio"] == pytest.approx([summary["Swap, age 65, 10 years"]])
