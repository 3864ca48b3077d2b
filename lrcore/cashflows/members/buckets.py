"""A scheme's members and spouses in buckets by sex and age, each of which an index cohort stands for."""

from typing import NamedTuple

import numpy as np

from lrcore.base.arrays import sums_by
from lrcore.base.cohort import FINAL_AGE, Cohort
from lrcore.data.member_totals import FEWEST_LIVES, runs_of_enough
from lrcore.data.members import Members
from lrcore.data.people import SEXES


class Bucket(NamedTuple):
    """`lives` counts members and spouses, and `pensions` is the members' own yearly amounts."""

    cohort: Cohort
    lives: int
    pensions: float


def index_cohort(age: int, sex: str, term: int, youngest: int) -> Cohort:
    """A cohort that is followed for `term` years, once it has reached `youngest`, the index's first age."""
    start = max(youngest - age, 0)
    return Cohort(age, min(start + term, max(FINAL_AGE - age, 1)), start, sex)


def buckets_of(members: Members, width: int, term: int, youngest: int) -> list[Bucket]:
    """The buckets of each sex in order of age. Each bucket's cohort has its mean age by pension."""
    spouses = members.has_spouse
    sexes = np.concatenate([members.sex, members.spouse_sex[spouses]])
    ages = np.concatenate([members.age, members.spouse_age[spouses]])
    amounts = np.concatenate([members.pension, (members.pension * members.spouse_share * members.married)[spouses]])
    lives = np.concatenate([members.lives, members.lives[spouses]])
    is_member = np.arange(len(ages)) < len(members)
    found = []
    for code, sex in enumerate(SEXES):
        chosen, bands = (sexes == code) & (amounts > 0), (ages // width).astype(np.int64)
        counts = sums_by(bands[chosen], lives[chosen], 0).tolist()
        for group in runs_of_enough(counts) if sum(counts) >= FEWEST_LIVES else ():
            inside = chosen & (bands >= group.start) & (bands < group.stop)
            age = min(round(float(np.average(ages[inside], weights=amounts[inside]))), FINAL_AGE - 1)
            cohort = index_cohort(age, sex, term, youngest)
            found.append(Bucket(cohort, round(lives[inside].sum()), float(amounts[inside & is_member].sum())))
    return found
