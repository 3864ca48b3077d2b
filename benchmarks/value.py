"""The valuation of 100,000 members with three tranches, and of ten times the members.

Each is the whole command in a process of its own, from CSV files to a workbook, and the first is the best of three.
It needs Linux or macOS.
"""

import tempfile
from pathlib import Path

from benchmarks.common import verdict
from benchmarks.members import MEMBERS, measured, save
from lrcore.data.simulated.assumptions import simulated_assumptions, simulated_tables
from lrcore.data.simulated.members import VALUATION_DATE, simulated_members

_TRANCHES = {"0%": 0.2, "LPI5": 0.5, "CPI max 2.5%": 0.3}


def with_tranches(count: int) -> list[list[object]]:
    _, *members = simulated_members(count)
    parts = [f"{word} {number}" for number in (1, 2, 3) for word in ("pension", "increase")]
    rows: list[list[object]] = [["member", "sex", "date of birth", "retirement age", "spouse percentage", *parts]]
    for member, sex, born, pension, retirement, _, share, _ in members:
        assert isinstance(pension, float)
        tranches = [cell for increase, part in _TRANCHES.items() for cell in (round(pension * part, 2), increase)]
        rows.append([member, sex, born, retirement, share, *tranches])
    return rows


def run(folder: Path, members: int) -> tuple[float, float, float]:
    save(folder / "members.csv", with_tranches(members))
    files = ["--members", "members.csv", "--assumptions", "assumptions.csv", "--out", f"{members}.xlsx"]
    prices = ["--interest", "4%", "--inflation", "3%", "--inflation-volatility", "1.5%"]
    return measured(folder, ["value", *files, "--valuation-date", VALUATION_DATE, *prices])


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for table, rows in {"assumptions": simulated_assumptions(), **simulated_tables()}.items():
            save(folder / f"{table}.csv", rows)
        seconds, processor, memory = min(run(folder, MEMBERS) for _ in range(3))
        verdict(f"100,000 members ({processor:.1f} s of processor time)", f"{seconds:.1f} s", "< 5 s", seconds < 5)
        verdict("Their peak memory", f"{memory:.2f} GB", "< 1 GB", memory < 1)
        longer, processor, memory = run(folder, 10 * MEMBERS)
        label = f"Ten times the members ({processor:.1f} s of processor, {memory:.2f} GB)"
        verdict(label, f"{longer / seconds:.1f} x", "<= 10 x", longer <= 10 * seconds)


if __name__ == "__main__":
    main()
