"""Whether each member has a spouse, and that spouse's share, sex and age."""

import re
from typing import NamedTuple

import numpy as np

from lrcore.base.arrays import Flags, Floats
from lrcore.base.cohort import FINAL_AGE
from lrcore.base.declaration import no_effect
from lrcore.data.amounts import stated_period, yearly_amounts
from lrcore.data.labels import words
from lrcore.data.meanings import suggestion
from lrcore.data.member_pensions import amount_fields
from lrcore.data.member_rates import (
    as_fractions,
    assumption,
    otherwise,
    query_not_applicable,
    reject_outside,
)
from lrcore.data.member_settings import MemberSettings
from lrcore.data.people import SEXES, People
from lrcore.data.people_headings import SPOUSE, key_of
from lrcore.data.statuses import yes_or_no
from lrcore.data.table import text_of

_FRACTION = re.compile(r"(\d) ?[/\u2044] ?([1-9]\d?)(?:rds?|ths?)?")
_MIXED_PERCENTAGE = re.compile(r"(\d\d) ([12])/3 ?%")
_SHARE_WORDS = {"half": 1 / 2, "onehalf": 1 / 2, "onethird": 1 / 3, "twothirds": 2 / 3, "threequarters": 3 / 4}
_SHARE_WORDS |= dict.fromkeys(("none", "nil", "no", "n", "nospouse", "single", "singlelife"), 0.0)
_SHARE_SIGNS = {"½": 1 / 2, "⅓": 1 / 3, "⅔": 2 / 3, "¾": 3 / 4}
_SMALLEST_SHARE, _UNLIKELY_SHARE = 0.1, 0.01
_MARITAL = dict.fromkeys(("married", "m", "civilpartner", "civilpartnership", "partner", "partnered"), 1.0)
_MARITAL |= dict.fromkeys(("single", "s", "unmarried", "widowed", "widow", "widower", "w", "divorced", "d"), 0.0)
_UNKNOWN = ("unknown", "notknown")


class StatedSpouses(NamedTuple):
    """NaN where the file does not say."""

    flags: Floats
    sex: Floats
    age: Floats


class Spouses(NamedTuple):
    share: Floats
    married: Floats
    sex: Floats
    age: Floats
    assumptions: list[str]


def spouse_flags(people: People, settings: MemberSettings) -> Floats:
    """1 where the file says that there is a spouse, 0 where it says that there is none, and otherwise NaN."""
    if _is_bare(people) and "has spouse" not in people and _holds_flags(people):
        heading = people.heading("spouse percentage")
        people.rename("spouse percentage", "has spouse")
        if not settings.spouse_percentage and (people.each("has spouse", lambda cell: text_of(cell) == "1") > 0).any():
            raise people.error(
                f"{heading} seems to say who has a spouse, but not their share of the pension. Set spouse percentage. "
                f"If 1 means 100%, set meanings, as in '{heading.label} = spouse percentage'."
            )
    flags = people.coded("has spouse", _has_spouse, "yes or no", "{} X = yes")
    if not settings.spouse_percentage and "spouse percentage" not in people and "spouse pension" not in people:
        people.query(flags == 1, "there is a spouse, but no spouse's pension is valued. Set spouse percentage.")
    return flags


def _has_spouse(cell: object) -> float | None:
    answer = np.nan if key_of(cell) in _UNKNOWN else yes_or_no(cell)
    return _MARITAL.get(key_of(cell)) if answer is None else answer


def _is_bare(people: People) -> bool:
    """Whether the column of shares is headed only "Spouse", which leaves open what it holds."""
    if "spouse percentage" not in people:
        return False
    heading = people.heading("spouse percentage")
    is_explained = bool(heading.meaning or heading.unit.scale)
    return not is_explained and re.fullmatch(rf"{SPOUSE}|reversion", key_of(heading.text)) is not None


def _holds_flags(people: People) -> bool:
    """Whether the column of shares has nothing but 1 and 0, or yes and no."""
    if people.has_percent_signs("spouse percentage"):
        return False
    answers = people.each("spouse percentage", lambda cell: yes_or_no(cell) is not None or key_of(cell) in _UNKNOWN)
    return bool(answers.any() and answers[people.filled("spouse percentage")].all())


def worded_share(text: str) -> float | None:
    """The share that words such as 2/3, half or none give."""
    text = text_of(text).casefold()
    if fraction := _FRACTION.fullmatch(text):
        return int(fraction[1]) / int(fraction[2])
    if mixed := _MIXED_PERCENTAGE.fullmatch(text):
        return (int(mixed[1]) + int(mixed[2]) / 3) / 100
    return _SHARE_SIGNS.get(text, _SHARE_WORDS.get("".join(words(text))))


def spouse_shares(
    people: People, numbers: dict[str, Floats], worded: Floats, pensions: Floats, settings: MemberSettings
) -> Floats:
    """Each spouse's share of the pension, and NaN where the setting is to supply it."""
    shares = as_fractions(people, "spouse percentage", numbers["spouse percentage"], 1)
    shares = np.where(np.isnan(worded), shares, worded)
    if _is_bare(people) and 0 < np.nan_to_num(shares).max() < _SMALLEST_SHARE:
        heading = people.heading("spouse percentage")
        remedy = suggestion(f"{heading.label} = ignore' or '{heading.label} = spouse percentage")
        raise people.error(f"{heading} looks like a count or a code, not a share of the pension. {remedy}")
    people.query(
        (shares > 0) & (shares <= _UNLIKELY_SHARE), "the spouse's share is 1% or less. For a half, write 50% or 0.5."
    )
    if "spouse pension" in people:
        amounts = yearly_amounts(people, "spouse pension", numbers["spouse pension"])
        is_converted = not np.allclose(pensions, np.nansum([numbers[field] for field in amount_fields(people)], axis=0))
        if is_converted and not stated_period(people, "spouse pension"):
            label = people.heading("spouse pension").label
            remedy = suggestion(f"{label} = annual spouse pension' or '{label} = monthly spouse pension")
            raise people.error(f"the pension has a unit, but the spouse's pension has none. {remedy}")
        shares = np.divide(amounts, pensions, out=shares.copy(), where=~np.isnan(amounts) & (pensions > 0))
    reject_outside(people, "spouse percentage", shares, 0, 1)
    query_not_applicable(people, "spouse percentage", settings.spouse_percentage)
    return shares


def completed_spouses(
    people: People, sex: Floats, age: Floats, share: Floats, stated: StatedSpouses, settings: MemberSettings
) -> Spouses:
    """What the file says of each spouse, completed from the settings."""
    flags, stated_sex, spouse_age = stated
    assumed = [assumption(share[people.counted], f"a spouse's pension of {settings.spouse_percentage * 100:g}%")]
    share, has_age = otherwise(share, settings.spouse_percentage), ~np.isnan(spouse_age)
    _, females = settings.married_by_sex
    chance = np.where(sex == SEXES.index("female"), females, settings.married)
    _question_blanks(people, flags, (share > 0) & ~has_age, chance)
    married = np.where(has_age | (flags == 1), 1.0, chance)
    if settings.married_females is not None and not ((sex == 1) & (share > 0) & ~has_age & (flags != 1)).any():
        people.warnings += no_effect(["married_females"], "without a female member whose spouse is not known")
    has_spouse = share * married > 0
    spouse_sex = np.where(has_spouse, otherwise(stated_sex, 1 - sex), sex)
    # Nought for a couple of one sex.
    gap = settings.spouse_age_gap * (sex - spouse_sex)
    spouse_age = np.where(has_spouse, otherwise(spouse_age, np.clip(age + gap, 0, FINAL_AGE - 1)), age)
    if (ageless := (share > 0) & ~has_age & people.counted).any():
        who = f"{settings.married * 100:g}% of members have a spouse today,"
        if females != settings.married:
            who = f"{settings.married * 100:g}% of males and {females * 100:g}% of females have a spouse today,"
        assumed.append(
            f"Where a spouse's age is not given, {'the spouse is' if (flags[ageless] == 1).all() else who} of the "
            f"other sex unless stated, and a husband is {abs(settings.spouse_age_gap):g} years "
            f"{'older' if settings.spouse_age_gap >= 0 else 'younger'} than his wife."
        )
    return Spouses(share, married, spouse_sex, spouse_age, assumed)


def _question_blanks(people: People, flags: Floats, at_stake: Flags, chance: Floats) -> None:
    """Refuse blanks in a column that only ever says yes. If the setting married gives them a chance, warn instead."""
    if (flags == 1).any() and not (flags == 0).any():
        heading, blank = people.heading("has spouse"), at_stake & ~people.filled("has spouse")
        remedy = suggestion(f"{heading.label} blank = no' or '{heading.label} blank = unknown")
        doubt = f"a blank under {heading} could mean no spouse, or not known."
        people.reject(blank & (chance == 1), f"{doubt} {remedy}")
        people.query(blank & (chance > 0), f"{doubt} It is taken as not known. {remedy}")
