"""A block is sent once for a column of formulas, and again whenever anything in it differs."""

import pytest

from tests.xl_addin.addin.excel import error
from xl_addin.addin.server import UNCHANGED

BLOCK = [["a", 0.0], [-1.0, 0.1]]


def echo(block):
    return repr((tuple(map(tuple, block)), "default"))


def test_a_repeated_block_is_sent_once(excel, windows):
    assert {excel.call("LR_ECHO", BLOCK) for _ in range(3)} == {echo(BLOCK)}
    assert [details[1] == UNCHANGED for _, details in windows.requests[-3:]] == [False, True, True]


@pytest.mark.parametrize(
    "changed",
    [
        [["A", 0.0], [-1.0, 0.1]],
        [["a", None], [-1.0, 0.1]],
        [["a", False], [-1.0, 0.1]],
        [["a", 0.0], [True, 0.1]],
        [["a", 0.0], ["-1", 0.1]],
        [["a", 0.0], [-1.0, 0.10000000000000002]],
        [["a", 0.0]],
        [["a"], [-1.0]],
        [["a", 0.0], [-1.0, 0.1], [2.0, 3.0]],
    ],
)
def test_any_change_is_sent(excel, changed):
    for block in (BLOCK, changed, BLOCK):
        assert excel.call("LR_ECHO", block) == echo(block)


def test_failures_and_restarts_keep_both_sides_in_step(excel, windows):
    for name in ("#N/A", "#N/A", "#REF!"):
        assert excel.call("LR_ECHO", [[1.0], [error(name)]]) == error(name)
    assert excel.call("LR_ROOT", BLOCK) == error("#VALUE!")
    assert excel.call("LR_ECHO", BLOCK) == echo(BLOCK)
    windows.kill()
    assert excel.call("LR_ECHO", BLOCK) == echo(BLOCK)
