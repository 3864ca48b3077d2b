"""The amounts and terms of the tranches in a member file's rows."""

from dataclasses import dataclass

import numpy as np

from lrcore.base.arrays import Flags, Floats, Integers
from lrcore.base.declaration import no_effect
from lrcore.data.days import Days, decimal_year, decimal_years
from lrcore.data.increases import wording
from lrcore.data.member_guarantees import GUARANTEES, guarantee_ends, worded_years
from lrcore.data.member_increases import BLANK, IncreaseColumns
from lrcore.data.member_pensions import amount_fields, frequencies, yearly_pensions
from lrcore.data.member_rates import assumption, otherwise, take_worded
from lrcore.data.member_settings import MemberSettings
from lrcore.data.member_status import deferments
from lrcore.data.member_tranches import parts_of
from lrcore.data.people import People
from lrcore.data.plausible import ages
from lrcore.data.statuses import Status
from lrcore.data.tranches import Rises, Tranches


@dataclass(frozen=True, eq=False, repr=False)
class Benefits:
    """Arrays are by (row, tranche), but for `frequency`. `assumptions` says what the settings supplied."""

    amounts: Floats
    is_paid: Flags
    deferment: Floats
    increase: Integers
    revaluation: Integers
    guarantee: Floats
    frequency: Floats
    rises: Rises
    assumptions: list[str]

    @property
    def pension(self) -> Floats:
        return self.amounts.sum(axis=1)

    @property
    def latest_start(self) -> Floats:
        return np.where(self.is_paid, self.deferment, 0).max(axis=1)

    def earliest_start(self, first: Integers) -> Floats:
        """Of each life, at its `first` row."""
        earliest = np.where(self.is_paid, self.deferment, np.inf).min(axis=1)
        np.minimum.at(earliest, first, earliest.copy())
        return earliest

    def tranches(self, first: Integers, rows: Integers, spouse_share: Floats) -> Tranches:
        """Those that are paid, each owned by its life's `first` row."""
        row, column = np.nonzero(self.is_paid)
        found = Tranches(
            owner=first[row],
            rows=rows[row],
            pension=self.amounts[row, column],
            deferment=self.deferment[row, column],
            increase=self.increase[row, column],
            revaluation=self.revaluation[row, column],
            guarantee=self.guarantee[row, column],
            frequency=self.frequency[row],
            spouse_share=spouse_share[row],
        )
        return found[np.argsort(found.owner, kind="stable")]


class BenefitColumns:
    """Made before the figures are read, since it takes the words out of its columns.

    `plain` and `percentages` are the fields whose figures it needs.
    """

    def __init__(self, people: People, settings: MemberSettings) -> None:
        self._people, self._settings, self._parts = people, settings, parts_of(people)
        self._increases = IncreaseColumns(people, settings)
        self._worded = {field: take_worded(people, field, worded_years) for field in GUARANTEES}
        retirement_ages = dict.fromkeys(["retirement age", *(part.retirement_age for part in self._parts)])
        self.plain = (*amount_fields(people), *retirement_ages, *GUARANTEES)
        self.percentages = self._increases.fields

    def starts(self, numbers: dict[str, Floats], dates: dict[str, Days], age: Floats) -> Floats:
        """The years to a tranche's own retirement age, or else the row's date or age, or NaN: (row, tranche)."""
        dated = self._years_until("retirement", dates["retirement date"])
        general = otherwise(dated, numbers["retirement age"] - age)
        stated = np.column_stack([numbers[part.retirement_age] for part in self._parts])
        is_impossible = ages.RETIREMENT_AGE.impossible(np.column_stack([stated, numbers["retirement age"]]))
        self._people.reject(
            is_impossible.any(axis=1) | (age + dated > ages.LATEST_RETIREMENT),
            f"the retirement age is not from 0 to {ages.LATEST_RETIREMENT}. Correct it, or clear it for a pension in "
            "payment.",
        )
        is_own = [part.retirement_age != "retirement age" for part in self._parts]
        return otherwise(np.where(is_own, stated - age[:, None], np.nan), general[:, None])

    def read(self, numbers: dict[str, Floats], dates: dict[str, Days], starts: Floats, status: Integers) -> Benefits:
        people, settings = self._people, self._settings
        frequency = frequencies(people)
        amounts = yearly_pensions(people, numbers, frequency, settings)
        is_paid = amounts > 0
        # A row without a pension keeps its first tranche, so that the member still counts.
        is_paid[:, 0] |= ~is_paid.any(axis=1)
        deferment = np.zeros_like(amounts)
        has_retirement = people.filled("retirement age") | people.filled("retirement date")
        for place, part in enumerate(self._parts):
            is_settled = has_retirement | people.filled(part.retirement_age) | ~is_paid[:, place]
            deferment[:, place] = deferments(people, status, starts[:, place], is_settled)

        payments = "payments" if settings.frequency > 1 else "payment"
        assumed = [assumption(frequency[people.counted], f"{settings.frequency} {payments} a year")]
        increase, revaluation = self._rules(numbers, is_paid & people.counted[:, None], deferment > 0, assumed)
        rises = self._increases.rises(increase, revaluation, is_paid)

        period, left = (otherwise(self._worded[field], numbers[field]) for field in GUARANTEES)
        dated = self._years_until("guarantee end", dates["guarantee end date"])
        stated_end = otherwise(dated[:, None], deferment + left[:, None])
        guarantee = guarantee_ends(people, period, stated_end, starts, deferment, status != Status.DEPENDANT, settings)
        if settings.guarantee:
            unstated = otherwise(period, stated_end[:, 0])[people.counted]
            assumed.append(assumption(unstated, f"a guarantee of {settings.guarantee:g} years from retirement"))
            people.warnings += [] if assumed[-1] else no_effect(["guarantee"], "where every row has its own")
        frequency = otherwise(frequency, settings.frequency)
        return Benefits(amounts, is_paid, deferment, increase, revaluation, guarantee, frequency, rises, assumed)

    def _rules(
        self, numbers: dict[str, Floats], is_valued: Flags, is_deferred: Flags, assumed: list[str]
    ) -> tuple[Integers, Integers]:
        """Each tranche's increase and revaluation: its own, the row's or the settings', which `assumed` then tells of.

        Without any revaluation, the increase holds in deferment too.
        """
        people, settings, columns = self._people, self._settings, self._increases
        fields = dict.fromkeys(["increase", "revaluation", *columns.fields])
        read = {field: columns.places(field, numbers) for field in fields}

        def given(field: str, general: str) -> Integers:
            return np.where(read[field] == BLANK, read[general], read[field])

        increase = np.column_stack([given(part.increase, "increase") for part in self._parts])
        revaluation = np.column_stack([given(part.revaluation, "revaluation") for part in self._parts])
        for place, part in enumerate(self._parts):
            if part.rule:
                increase[:, place] = columns.place_of(part.rule)
                people.note_unit(part.pension, f"rising by {part.rule}")
        is_blank = ((increase == BLANK) & is_valued).any(axis=1)[people.counted]
        assumed.append(assumption(np.where(is_blank, np.nan, 0), f"an increase of {wording(settings.increase)} a year"))
        if settings.revaluation is not None and ((revaluation == BLANK) & is_deferred & is_valued).any():
            assumed.append(f"A deferred pension with no revaluation of its own has {wording(settings.revaluation)}.")
        elif settings.revaluation is not None:
            people.warnings += no_effect(["revaluation"], "without a deferred pension that lacks its own")
        increase = columns.otherwise_setting(increase, "increase")
        revaluation = columns.otherwise_setting(revaluation, "revaluation")
        return increase, np.where((revaluation == BLANK) | ~is_deferred, increase, revaluation)

    def _years_until(self, what: str, day: Days) -> Floats:
        if np.isnat(day).all():
            return np.full(len(day), np.nan)
        if not (today := self._settings.valuation_date):
            raise self._people.error(f"{what} dates need the date of the file. Set valuation date, as in 2024-12-31.")
        return decimal_years(day) - decimal_year(today)
