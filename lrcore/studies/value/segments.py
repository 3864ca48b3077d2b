"""The best estimate in parts, none so small that it would point to a person."""

from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple, TypeVar

import numpy as np

from lrcore.base.arrays import Flags, Floats, Integers
from lrcore.cashflows.members.kinds import LifeKind
from lrcore.data.member_totals import runs_of_enough
from lrcore.data.people import SEXES
from lrcore.mortality.assumptions.row import DEFERRED, DEPENDANT, PENSIONER
from lrcore.studies.value.valuation import SchemeValue

T = TypeVar("T")
_STATUSES = {DEFERRED: "deferred members", PENSIONER: "pensioners", DEPENDANT: "dependants"}


class Segment(NamedTuple):
    """`pensions` is yearly. `own` and `spouses` are the values of the members' pensions and of their spouses'."""

    name: str
    members: int
    pensions: float
    own: float
    spouses: float
    best_estimate: float
    duration: float


def segments(value: SchemeValue) -> list[Segment]:
    """By sex and status, within the categories and pension bands that the assumptions tell apart."""
    kinds, members, grid = value.kinds, value.scheme.members, value.scheme.grid

    def group(numbers: Integers) -> Integers:
        kind = kinds.kind(numbers)
        none = np.zeros_like(kind.retirement)
        if not value.scheme.has_pensions:
            # A cash-flow file does not say who is deferred, nor whether a band has more than one person.
            return kinds.number(LifeKind(kind.sex, none + PENSIONER, none, none, none))
        return kinds.number(kind._replace(retirement=none))

    of_members, of_cohorts = group(kinds.of(members)[0]), group(grid.kind_numbers)
    own, spouses = (flows * value.discount for flows in value.flows_by_cohort)
    lives = members.lives * (members.pension > 0)
    paid = {int(number): round(lives[of_members == number].sum()) for number in np.unique(of_members)}
    # A small group joins its own sex and status if it can.
    alike = groupby(paid, lambda number: kinds.kind(np.array(number))[:2])
    parts = [tuple(run) for _, numbers in alike for run in _joined({number: paid[number] for number in numbers})]
    found = []
    for run in _joined({part: sum(paid[number] for number in part) for part in parts}):
        numbers = [number for part in run for number in part]
        inside, cohorts = np.isin(of_members, numbers), np.isin(of_cohorts, numbers)
        name = "; with ".join(_name(value, kinds.kind(np.array(part))) for part in run)
        own_values, spouses_values = own[cohorts].sum(axis=0), spouses[cohorts].sum(axis=0)
        found.append(_segment(name[0].upper() + name[1:], value, inside, own_values, spouses_values))
    return found


def whole_scheme(value: SchemeValue) -> Segment:
    own, spouses = (flows.sum(axis=0) * value.discount for flows in value.flows_by_cohort)
    total = _segment("All members", value, slice(None), own, spouses)
    return total._replace(best_estimate=value.best_estimate, duration=value.duration)


def _segment(name: str, value: SchemeValue, chosen: Flags | slice, own: Floats, spouses: Floats) -> Segment:
    """From present values by time."""
    total = float((own + spouses).sum())
    duration = float(np.arange(len(own)) @ (own + spouses)) / total if total else float("nan")
    members = value.scheme.members
    pensions = float(members.pension[chosen].sum()) if value.scheme.has_pensions else float("nan")
    return Segment(
        name, round(members.lives[chosen].sum()), pensions, float(own.sum()), float(spouses.sum()), total, duration
    )


def _joined(counts: dict[T, int]) -> list[list[T]]:
    """Neighbouring groups, joined until each has enough pensions."""
    groups = list(counts)
    return [groups[run.start : run.stop] for run in runs_of_enough(list(counts.values()))]


def _name(value: SchemeValue, kind: LifeKind) -> str:
    """Of groups that have one sex and status."""
    if not value.scheme.has_pensions:
        return f"{SEXES[kind.sex[0]]} members"
    who = f"{SEXES[kind.sex[0]]} {_STATUSES[kind.status[0]]}"
    return ", ".join([who, *group_words(value, kind.band.tolist(), kind.category.tolist())])


def group_words(value: SchemeValue, bands: Sequence[int], categories: Sequence[int]) -> list[str]:
    """The categories and the pensions that these kinds of life span, where those set them apart."""
    assumptions, words = value.kinds.assumptions, []
    labels = ["other categories", *(f"category {label}" for label in assumptions.category_labels)]
    if len(set(categories)) < len(labels):
        words.append(" and ".join(labels[category] for category in sorted(set(categories))))
    limits = [*assumptions.pension_limits.tolist(), 0.0]
    lowest, highest = limits[min(bands)], limits[max(bands) + 1]
    span = [f"from {lowest:,.0f}" if lowest else "", f"below {highest:,.0f}" if highest else ""]
    return [*words, f"pension {' '.join(filter(None, span))}"] if any(span) else words
