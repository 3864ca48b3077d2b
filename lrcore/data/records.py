"""Members' records of entry, exit and death, as the time for which each life was observed."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from lrcore.base.arrays import Flags, Floats, Integers
from lrcore.base.cohort import FINAL_AGE
from lrcore.data.amounts import yearly_amounts
from lrcore.data.categories import CATEGORY, categories_of
from lrcore.data.days import Days, decimal_year, decimal_years
from lrcore.data.faults import row_list
from lrcore.data.people import SEXES, People, digest
from lrcore.data.people_dates import read_days
from lrcore.data.plausible.ages import OBSERVED_AGE, OLDEST_LIKELY
from lrcore.data.record_columns import DATES, LIFE, MARKS, MEMBER_TYPE, NUMBERS, RECORD_LAYOUT, concerns
from lrcore.data.record_deaths import DEATH_CODES, DEATH_TIMES, forget_unknown_codes, read_codes
from lrcore.data.record_settings import RecordSettings
from lrcore.data.source import Source, Understood, report
from lrcore.data.statuses import Status, status_of
from lrcore.data.unread import warn_of_unread

_KINDS = "pensioner, deferred or dependant, also for those who have died or left"
_DAY = np.timedelta64(1, "D")
# Ages to two decimals may be this far from the dates that they came from.
_SLACK = 0.011


@dataclass(frozen=True, eq=False, repr=False)
class ObservedLives:
    """An entry for each life. Times are decimal calendar years; without dates, every birth is at time 0.

    `born` is the date of birth where that is known, and `amount` is NaN if the records have no pensions.
    For assumptions that go by them, `status` is a Status, or 0, and `category` a place among their labels, or -1.
    """

    sex: Integers
    born: Days
    birth: Floats
    entry: Floats
    exit: Floats
    died: Flags
    amount: Floats
    status: Integers
    category: Integers


@dataclass(frozen=True, eq=False)
class Records:
    lives: ObservedLives
    is_dated: bool
    source: str
    warnings: tuple[str, ...]

    @property
    def fingerprint(self) -> str:
        has_kinds = self.lives.status.any() or (self.lives.category >= 0).any()
        left_out = ("born",) if has_kinds else ("born", "status", "category")
        return digest(array for name, array in vars(self.lives).items() if name not in left_out)


def read_records(
    source: Source, settings: RecordSettings, categories: Sequence[str] = (), by_status: bool = False
) -> Records:
    """The part of each record that lies within the investigation. docs/exposures.md lists the columns.

    The kind of member is read for assumptions that go `by_status`, and the category for those that name `categories`.
    """
    kinds = ({"member type": MEMBER_TYPE} if by_status else {}) | ({"category": CATEGORY} if categories else {})
    people = People(source, replace(RECORD_LAYOUT, usual={**RECORD_LAYOUT.usual, **kinds}))
    if "pension, part 2" in people:
        raise people.error("records take one column of pensions. In the setting 'meanings', name only one.")
    people.take_for_dates("died", "death date")
    forget_unknown_codes(people)
    _enter_at_retirement(people, settings)
    people.reject_errors()
    marks = [mark for mark in MARKS if any(name + mark in people for name in LIFE)] or [""]
    every = list(dict.fromkeys(["", *marks]))
    date_fields = [name + mark for name in DATES for mark in every]
    dates = read_days(people, date_fields, settings.date_order, settings.end_date, "end date")
    numbers = people.numbers([name + mark for name in NUMBERS for mark in every])
    numbers |= {f"pension{mark}": yearly_amounts(people, f"pension{mark}", numbers[f"pension{mark}"]) for mark in every}
    is_dated = any("entry date" + mark in people for mark in every)
    if is_dated and settings.year:
        raise people.error("the records have dates, which give the years. Clear the setting 'year'.")
    if not is_dated and not any("entry age" + mark in people for mark in every):
        people.require("entry date", "entry age")
    if not is_dated and (settings.start_date or settings.end_date):
        raise people.error(
            "the records have no entry dates. Add them, or clear the settings 'start date' and 'end date'."
        )
    status = np.nan_to_num(people.coded("member type", _kind_of_member, _KINDS, "{} X = pensioner")).astype(np.int64)
    category = categories_of(people, categories)
    parts = [_Reader(people, mark, dates, numbers, is_dated, settings).lives(status, category) for mark in marks]
    people.raise_faults()
    people.warn_of_repeats("Each row counts as a separate life, so merge any that cover the same time.")
    warn_of_unread(people, concerns(people))

    joined = ObservedLives(
        *(np.concatenate(arrays) for arrays in zip(*(vars(part).values() for part in parts), strict=True))
    )
    lives = _within(joined, settings)
    if not len(lives.sex):
        raise people.error("nobody was observed for any time. Check the exits, and the start and end dates.")
    if unobserved := len(joined.sex) - len(lives.sex):
        people.warn(f"{unobserved:,} of {len(joined.sex):,} lives have no time within the investigation.")
    if not is_dated and not (lives.entry % 1).any() and not (lives.exit % 1).any():
        people.warn("every age is whole, and is taken as exact: a death at 70 ends the year of age 69.")
    report(source, _understood(people, joined, lives))
    return Records(lives, is_dated, people.source, tuple(people.warnings))


def _kind_of_member(cell: object) -> Status | None:
    """A word such as deceased would hide which kind of member died, and so is not one."""
    status = status_of(cell)
    return status if status in (Status.PENSIONER, Status.DEFERRED, Status.ACTIVE, Status.DEPENDANT) else None


def _enter_at_retirement(people: People, settings: RecordSettings) -> None:
    """Pensioners' records often have no other entry than the start of the pension."""
    if any(field.startswith("entry") for field in people.fields):
        people.forget("retirement date")
    elif "retirement date" in people:
        people.rename("retirement date", "entry date")
        if not settings.start_date:
            people.warn(
                f"each life is observed from {people.heading('entry date')}. If those who died before some date are "
                "not in the records, set start date to it, or mortality will be understated."
            )


def _understood(people: People, read: ObservedLives, observed: ObservedLives) -> Understood:
    """The account of what was read, in counts alone: pensions are in the results, with thin cells averaged."""
    rows: list[list[str | float]] = []
    for label, codes in (*((sex.capitalize(), [code]) for code, sex in enumerate(SEXES)), ("All", [0, 1])):
        in_file, within = np.isin(read.sex, codes), np.isin(observed.sex, codes)
        counts = (in_file, in_file & read.died, within, within & observed.died)
        rows.append([label, *(int(chosen.sum()) for chosen in counts)])
    left_out = f"{row_list(people.ending).capitalize()}: totals or notes." if people.ending else "None."
    return Understood(
        "Records",
        people.source,
        f"{len(read.sex):,} lives, of which {len(observed.sex):,} were observed and {observed.died.sum():,} died.",
        [*people.column_facts(), ("Rows left out", left_out)],
        ("Sex", "Lives read", "Deaths read", "Lives observed", "Deaths observed"),
        rows,
        ("@", *["#,##0"] * 4),
    )


def _within(lives: ObservedLives, settings: RecordSettings) -> ObservedLives:
    start = decimal_year(settings.start_date) if settings.start_date else -np.inf
    end = _end_of_investigation(settings)
    entry, leaving = np.maximum(lives.entry, start), np.fmin(lives.exit, end)
    clipped = vars(lives) | {"entry": entry, "exit": leaving, "died": lives.died & ~(lives.exit > end)}
    return ObservedLives(**{name: array[leaving > entry] for name, array in clipped.items()})


def _end_of_investigation(settings: RecordSettings) -> float:
    return float(decimal_years(np.array([settings.end_date], "M8[D]") + _DAY)[0])


def _first(*choices: Floats) -> Floats:
    """For each life, the first that is known."""
    return np.select([~np.isnan(choice) for choice in choices], choices, np.nan)


@dataclass(frozen=True, eq=False)
class _Reader:
    """One life of each row: the only one, or the one with `mark`."""

    people: People
    mark: str
    dates: dict[str, Days]
    numbers: dict[str, Floats]
    is_dated: bool
    settings: RecordSettings

    def lives(self, status: Integers, category: Integers) -> ObservedLives:
        self._require_columns()
        sex, born = self._sex(), self.dates[self._name("date of birth")]
        entry_age, amount = self._number("entry age"), self._number("pension")
        if self.is_dated:
            entry = decimal_years(self.dates[self._name("entry date")])
            birth = _first(decimal_years(born), entry - entry_age)
            self._reject(~self._filled("entry date"), "the entry date is missing. Enter it.")
            self._reject(
                ~self._filled("date of birth", "entry age"), "there is no date of birth or entry age. Enter one."
            )
        else:
            born, birth, entry = np.full_like(born, "NaT"), np.zeros(len(born)), entry_age
            self._reject(~self._filled("entry age"), "the entry age is missing. Enter it.")
        leaving, died = self._ending(birth, entry)
        self._reject(entry < birth, "entry is before birth. Correct it.")
        self._reject(leaving < entry, "exit or death is before entry. Correct it.")
        self._reject(died & (leaving == entry), "death is at the moment of entry, with no time observed. Correct it.")
        oldest = np.fmax(np.fmin(leaving, _end_of_investigation(self.settings)), entry) - birth
        self._reject(
            OBSERVED_AGE.impossible(oldest), f"the life is observed beyond age {FINAL_AGE}. Look for a missing death."
        )
        self.people.query(
            OBSERVED_AGE.unlikely(oldest),
            f"a life is observed beyond age {OLDEST_LIKELY}. Look for a missing death, or a stand-in date of birth.",
        )
        self._reject(amount < 0, "the pension is negative. Correct it.")
        if self._filled("pension").any():
            self._reject(~self._filled("pension"), "the pension is missing. Enter it, or delete the whole column.")
        return ObservedLives(
            np.nan_to_num(sex).astype(np.int64), born, birth, entry, leaving, died, amount, status, category
        )

    def _require_columns(self) -> None:
        needs: list[tuple[str, ...]] = [
            ("date of birth", "entry age") if self.is_dated else ("entry date", "entry age")
        ]
        needs.append((*DEATH_TIMES, *DEATH_CODES))
        for alternatives in needs:
            self.people.require(*map(self._name, alternatives))
        if not self.is_dated and self._filled("exit date", "death date").any():
            self.people.require("entry date")

    def _sex(self) -> Floats:
        if self.mark:
            return np.full(len(self.people), float(SEXES.index(self.mark.strip(" ()"))))
        self.people.require("sex")
        self._reject(~self._filled("sex"), "the sex is missing. Enter M or F.")
        return self.people.sexes("sex")

    def _ending(self, birth: Floats, entry: Floats) -> tuple[Floats, Flags]:
        """When each life left, which is NaN if it has not; and whether by death."""
        codes, times = ([self._name(name) for name in names] for names in (DEATH_CODES, DEATH_TIMES))
        to_death = self._number("years to death")
        is_timed = self._filled("death date", "death age") | (np.nan_to_num(to_death) != 0)
        has_times = any(name in self.people for name in times)
        flag, by_status, has_left = read_codes(self.people, codes, is_timed if has_times else None)
        death = _first(
            decimal_years(self.dates[self._name("death date")] + _DAY),
            birth + self._number("death age"),
            # Some systems write 0 for those who did not die.
            np.where((to_death != 0) | (flag == 1), entry + to_death, np.nan),
        )
        has_death = ~np.isnan(death)
        if not has_times:
            # Those who are still there have no reason for leaving.
            stays = (self._name("exit reason") in self.people) & ~self._filled("exit date", "exit age")
            self._reject(~self._filled(*DEATH_CODES) & ~stays, "it is not said whether the life died. Enter 1 or 0.")
        by_age, by_time = birth + self._number("exit age"), entry + self._years_observed()
        stuck = (by_age == entry) & (by_time > entry) & ~has_death
        if stuck.any():
            self.people.warn(
                "for some who did not die, the exit age merely repeats the entry age. Their years observed are used."
            )
        self._reject(
            ~stuck & ~has_death & (abs(by_age - by_time) > _SLACK),
            "the exit age and the years observed disagree. Correct one.",
        )
        leaving = _first(decimal_years(self.dates[self._name("exit date")] + _DAY), by_time, by_age)

        late = death > leaving + 1e-9 + _SLACK * ~self._filled("death date")
        flag = np.where(late & by_status, np.nan, flag)
        self._reject(has_death & ~late & (flag == 0), "there is a death, but the life is marked as alive. Correct one.")
        self._reject(
            late & (flag == 1), "the life is marked as leaving by death, but died after the exit. Correct one."
        )
        if late.any():
            self.people.warn(f"a death after the exit is not counted, in {row_list(self.people.rows[late].tolist())}.")
        open_ended = ~self._filled("exit date", "exit age", "death date", "death age") & np.isnan(by_time) & ~has_death
        self._reject(open_ended & (flag == 1), "the life died, but it is not said when. Enter the date or age.")
        self._reject(open_ended & has_left, "the life has left, but it is not said when. Enter the date or age.")
        if not self.settings.end_date:
            remedy = "Set end date to the last day of the investigation." if self.is_dated else "Enter the exit age."
            self._reject(open_ended & (flag != 1), f"there is no exit or death. {remedy}")
        counted = has_death & ~late
        return np.where(counted, death, leaving), counted | (flag == 1)

    def _years_observed(self) -> Floats:
        """A couple's contract has one term, which a file may give for only one of the two."""
        own = self._number("years observed")
        others = [self.numbers.get(f"years observed{mark}", own) for mark in MARKS if self.mark not in ("", mark)]
        if others and np.isnan(own).all() and not np.isnan(others[0]).all():
            self.people.warn("the years observed are given for one of each couple, and are used for both.")
            return others[0]
        return own

    def _name(self, field: str) -> str:
        """A column without a mark serves both of a couple."""
        return field + self.mark if field + self.mark in self.people else field

    def _number(self, field: str) -> Floats:
        return self.numbers[self._name(field)]

    def _filled(self, *fields: str) -> Flags:
        return np.any([self.people.filled(self._name(field)) for field in fields], axis=0)

    def _reject(self, faulty: Flags, problem: str) -> None:
        self.people.reject(faulty, f"for the {self.mark.strip(' ()')}, {problem}" if self.mark else problem)
