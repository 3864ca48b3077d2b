"""A member file's counts and pensions, to tie to the administrator's. No figure rests on only a few people."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lrcore.base.arrays import Flags, Floats, Integers, sums_by
from lrcore.base.values import listed
from lrcore.data.faults import row_list
from lrcore.data.people import SEXES, People
from lrcore.data.source import Understood
from lrcore.data.statuses import Status
from lrcore.data.tranches import Rises

# A total or a notional over fewer would come close to showing one person's pension.
FEWEST_LIVES = 5
_BAND = 10
_KINDS = ("in payment", "deferred", "dependant")
_WITHHELD = "withheld"


class Group(NamedTuple):
    """The members with any of some `codes`."""

    codes: list[int]
    chosen: Flags


def understood_members(
    people: People,
    first: Integers,
    sex: Floats,
    age: Floats,
    pension: Floats,
    status: Integers,
    deferment: Floats,
    rises: Rises,
) -> Understood:
    """The arrays have an entry for every row, also those that are left out. `first` is its life's first row."""
    is_first, pension = first == np.arange(len(first)), sums_by(first, pension, len(first))
    counted, paid = people.counted & is_first, pension > 0
    kind = np.select([status == Status.DEPENDANT, deferment > 0], [2, 1], 0)
    codes = [np.nan_to_num(values).astype(np.int64) for values in (sex, kind, age // _BAND)]

    def figures(chosen: Flags) -> list[str | float | None]:
        is_safe = not 0 < (chosen & paid).sum() < FEWEST_LIVES
        return [int(chosen.sum()), float(pension[chosen].sum()) if is_safe else _WITHHELD]

    rows: list[list[str | float | None]] = []
    for sexes in _groups(codes[0], counted, paid):
        label = listed([SEXES[code] for code in sexes.codes], "and").capitalize()
        for kinds in _groups(codes[1], sexes.chosen, paid):
            statuses = listed([_KINDS[code] for code in kinds.codes], "and")
            for bands in _groups(codes[2], kinds.chosen, paid):
                ages = f"{bands.codes[0] * _BAND} to {(bands.codes[-1] + 1) * _BAND - 1}"
                rows.append([label, statuses, ages, *figures(bands.chosen)])
        if (sexes.chosen != counted).any():
            rows.append([label, "all", "all", *figures(sexes.chosen)])
    valued = figures(counted)
    rows.append(["All valued", "all", "all", *valued])
    headline = f"{valued[0]:,} members" + (
        f" with pensions of {valued[1]:,.0f} a year" if valued[1] != _WITHHELD else ""
    )
    if not people.counted.all():
        left_out, everyone = figures(is_first & ~counted), figures(is_first)
        # Any two of the three totals give the third.
        if _WITHHELD in (left_out[1], valued[1]):
            everyone[1] = _WITHHELD
        rows += [["Left out", "dead or left", "all", *left_out], ["In the file", "all", "all", *everyone]]
        headline += f", and {left_out[0]:,} left out"
    return Understood(
        "Members",
        people.source,
        f"{headline}.",
        [*people.column_facts(), *_row_facts(people, is_first, sex, kind, status), *_linked_facts(rises)],
        ("Sex", "Status", "Ages", "Members", "Yearly pensions"),
        rows,
        ("@", "@", "@", "#,##0", "#,##0.00"),
    )


def _linked_facts(rises: Rises) -> list[tuple[str, str]]:
    return [
        (
            str(rule),
            f"Expected to rise by {rates[0]:.3%} in year 1, {rates[9]:.3%} in year 10 and {rates[29]:.3%} in year 30.",
        )
        for rule, rates in sorted(rises.linked.items(), key=lambda item: str(item[0]))
    ]


def runs_of_enough(lives: Sequence[float]) -> list[range]:
    """The places of neighbouring groups, joined until each run has enough lives; one run if all together fall short."""
    runs: list[range] = []
    start = 0
    for stop in range(1, len(lives) + 1):
        if sum(lives[start:stop]) >= FEWEST_LIVES:
            runs.append(range(start, stop))
            start = stop
    return [*runs[:-1], range(runs[-1].start if runs else 0, len(lives))]


def _groups(codes: Integers, among: Flags, paid: Flags) -> list[Group]:
    """Runs of neighbouring codes that each have enough pensions."""
    present = np.unique(codes[among]).tolist()
    pensions = [int((among & paid & (codes == code)).sum()) for code in present]
    runs = (present[run.start : run.stop] for run in runs_of_enough(pensions))
    return [Group(run, among & np.isin(codes, run)) for run in runs]


def _row_facts(people: People, is_first: Flags, sex: Floats, kind: Integers, status: Integers) -> list[tuple[str, str]]:
    def counts(names: tuple[str, ...], codes: Floats | Integers) -> str:
        found = [(name, int((codes[people.counted & is_first] == code).sum())) for code, name in enumerate(names)]
        return ", ".join(f"{count:,} {name}" for name, count in found if count)

    left_out = {
        "dead": people.rows[status == Status.DEAD].tolist(),
        "no pension due": people.rows[status == Status.LEFT].tolist(),
        "totals or notes": people.ending,
    }
    reasons = [f"{row_list(rows).capitalize()}: {reason}." for reason, rows in left_out.items() if rows]
    further = int((people.counted & ~is_first).sum())
    joined = f"{further:,} rows have the identifier, sex and birth of an earlier one, and are tranches of that life."
    return [
        ("Members valued", f"{counts(SEXES, sex)}; {counts(_KINDS, kind)}."),
        *([("Rows joined", joined)] if further else []),
        ("Rows left out", " ".join(reasons) or "None."),
        (
            "Small groups",
            f"A group of fewer than {FEWEST_LIVES} pensions joins its neighbour, or its total is withheld.",
        ),
    ]
