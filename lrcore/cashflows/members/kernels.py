"""A batch of scenarios' payments to members and spouses, in compiled loops along the scenarios.

`survival` has a row for each cohort and time, which `rows` (cohort, time) finds. Nobody is alive after a cohort's
time in `terms`. `flows` are by time and scenario.
"""

import numpy as np

from lrcore.base.arrays import Floats, Integers
from lrcore.base.kernels.compiler import helper, kernel
from lrcore.base.kernels.rows import add_multiple


@kernel
def accumulate(survival: Floats, rows: Integers, terms: Integers) -> None:
    """Turn each year's death probabilities, which stand in the row of its end, into survival."""
    for cohort in range(len(terms)):
        for time in range(1, terms[cohort] + 1):
            before, row = survival[rows[cohort, time - 1]], survival[rows[cohort, time]]
            for i in range(row.size):
                row[i] = before[i] * (1 - row[i])


@kernel
def add_expected(
    survival: Floats, rows: Integers, terms: Integers, own: Floats, couples: Integers, reversion: Floats, flows: Floats
) -> None:
    """Add the expected payments of the amounts `own` (cohort, time) and `reversion` (couple, time).

    `couples` has a row each for the cohorts of the member, of the spouse, and of the spouse as a dependant.
    """
    for cohort in range(len(terms)):
        for time in range(terms[cohort] + 1):
            add_multiple(flows[time], own[cohort, time], survival[rows[cohort, time]])
    widowed = np.empty(flows.shape[1])
    for couple in range(couples.shape[1]):
        member, spouse, dependant = couples[0, couple], couples[1, couple], couples[2, couple]
        last = _last_due(reversion[couple], max(terms[spouse], terms[dependant]))
        widowed[:] = 0
        for time in range(1, last + 1):
            amount, paid = reversion[couple, time], flows[time]
            alive, partner = survival[rows[member, time]], survival[rows[spouse, time]]
            if spouse == dependant:
                for i in range(paid.size):
                    paid[i] += amount * (1 - alive[i]) * partner[i]
                continue
            was_alive = survival[rows[member, time - 1]]
            before, after = survival[rows[dependant, time - 1]], survival[rows[dependant, time]]
            for i in range(paid.size):
                still_widowed = widowed[i] * after[i] / before[i] if before[i] > 0 else 0.0
                widowed[i] = still_widowed + (was_alive[i] - alive[i]) * partner[i]
            add_multiple(paid, amount, widowed)


@kernel
def add_drawn(
    survival: Floats,
    rows: Integers,
    terms: Integers,
    cohorts: Integers,
    fractions: Floats,
    married: Floats,
    own: Floats,
    reversion: Floats,
    uniforms: Floats,
    last_alive: Integers,
    flows: Floats,
) -> None:
    """Add the payments with every life drawn, and fill in each member's `last_alive` time (member, scenario).

    Each member has three lives: their own, their spouse's and the spouse's as a dependant. Those have a younger and an
    older of `cohorts` (member, life, 2), with `fractions` as the chance of the older. A life ends when its survival
    falls to its luck. `uniforms` (5, scenario, member) settle the member's cohort and luck, the marriage, and the
    spouse's cohort and luck.
    """
    count = flows.shape[1]
    draws, spouse = np.empty((5, count)), np.empty(count, np.int64)
    which, luck, marriage, spouse_which, spouse_luck = draws[0], draws[1], draws[2], draws[3], draws[4]
    for one in range(len(own)):
        has_spouse = married[one] > 0 and _last_due(reversion[one], len(flows) - 1) > 0
        for kind in range(5 if has_spouse else 2):
            for i in range(count):
                draws[kind, i] = uniforms[kind, i, one]
        lives, shares, member = cohorts[one], fractions[one], last_alive[one]
        _last_alive(survival, rows, terms, lives[0], shares[0], which, luck, member)
        if has_spouse and lives[1, 0] != lives[2, 0]:
            # The luck that is left, on the dependant's curve, once the spouse has lived to that anniversary.
            for i in range(count):
                widowed, side = min(member[i] + 1, len(flows) - 1), int(spouse_which[i] < shares[1])
                before, after = survival[rows[lives[1, side], widowed], i], survival[rows[lives[2, side], widowed], i]
                spouse_luck[i] = spouse_luck[i] * after / before if before > spouse_luck[i] else 1.0
        if has_spouse:
            _last_alive(survival, rows, terms, lives[2], shares[2], spouse_which, spouse_luck, spouse)
        last = 0
        for i in range(count):
            spouse[i] = spouse[i] if has_spouse and marriage[i] < married[one] else -1
            last = max(last, member[i], spouse[i])
        for time in range(last + 1):
            to_member, to_spouse, paid = own[one, time], reversion[one, time], flows[time]
            for i in range(count):
                if_widowed = to_spouse if spouse[i] >= time else 0.0
                paid[i] += to_member if member[i] >= time else if_widowed


@helper
def _last_due(amounts: Floats, latest: int) -> int:
    """The last time up to the `latest` that has an amount, or else 0."""
    while latest and not amounts[latest]:
        latest -= 1
    return latest


@helper
def _last_alive(
    survival: Floats,
    rows: Integers,
    terms: Integers,
    cohorts: Integers,
    fraction: float,
    which: Floats,
    luck: Floats,
    last: Integers,
) -> None:
    """Survival never rises, so the last time alive is the count of the times at which it is above the luck."""
    for i in range(last.size):
        last[i] = 0
    for time in range(1, max(terms[cohorts[0]], terms[cohorts[1]]) + 1):
        younger, older = survival[rows[cohorts[0], time]], survival[rows[cohorts[1], time]]
        for i in range(last.size):
            if_younger, if_older = younger[i], older[i]
            last[i] += (if_older if which[i] < fraction else if_younger) > luck[i]
