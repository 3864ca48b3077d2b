"""What a worksheet call costs: `python -m benchmarks.cell_calls`. Exits with 1 if a target is missed.

The COM figure needs .ci/wine-setup. It leaves out Excel's own work: reading the block for each cell, and the VBA
that compares it with the last one.
"""

import pickle
import sys
import time
from contextlib import closing

import pytest

from tests.wine import environment
from tests.xl_addin.addin.excel import Excel
from xl_addin.addin.server import SUCCEEDED, Server
from xl_addin.udfs.examples import example_range

CELLS = 1000
# Twenty ages by fifty terms, so that no two cells are the same call.
AGES_AND_TERMS = [(60.0 + cell % 20, (1 + cell // 20) / 5) for cell in range(CELLS)]


def in_python(block: list[list[object]], cases: list[tuple[float, float]]) -> float:
    server, seconds = Server(dispatch=lambda workbook: workbook), 0.0
    for age, term in cases:
        # COM delivers new objects for every call, so nothing can be recognised by its identity.
        fresh = pickle.loads(pickle.dumps(tuple(map(tuple, block))))
        started = time.perf_counter()
        status, content = server.Answer("calculate", ("LR_SURVIVAL", fresh, age, term, None, None))
        seconds += time.perf_counter() - started
        assert status == SUCCEEDED, content
    return seconds


def through_com(block: list[list[object]]) -> float:
    with environment.installed_checkout():
        installation = environment.longevity("install")
        assert installation.returncode == 0, installation.stdout
        with closing(environment.WineWindows()) as windows:
            excel = Excel(environment.installed_addin(), windows, pytest.MonkeyPatch())
            for term in (10, 20):
                assert 0 < excel.call("LR_SURVIVAL", block, 65, term) < 1
            # The VBA's call for the second cell of a column, repeated: the interpreter is too slow to make each.
            *receiver, (request, details) = windows.last_call
            seconds = 0.0
            for case in AGES_AND_TERMS:
                details["items"][2:4] = case
                reply, taken = windows.request(*receiver, [request, details])
                assert reply["items"][0] == SUCCEEDED, reply
                seconds += taken
            return seconds


def main() -> int:
    block = example_range("model")
    print(f"LR_SURVIVAL on a fitted block of {len(block)} by {len(block[0])} cells")
    figures = [
        (f"{CELLS:,} different cells, in Python", in_python(block, AGES_AND_TERMS), 2, "s"),
        ("one cached call, in Python", in_python(block, [(65.0, 10.0)] * CELLS) / CELLS * 1000, 1, "ms"),
    ]
    if environment.is_set_up():
        figures.append((f"{CELLS:,} different cells, through COM under Wine", through_com(block), 2, "s"))
    else:
        print(f"The COM figure {environment.NOT_SET_UP}.")
    for name, figure, target, unit in figures:
        verdict = "met" if figure < target else "MISSED"
        print(f"{name:<48}{figure:7.2f} {unit:<3} target {target} {unit}: {verdict}")
    return int(any(figure >= target for _, figure, target, _ in figures))


if __name__ == "__main__":
    sys.exit(main())
