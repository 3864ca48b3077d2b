"""The words of a mortality table: headings, sexes, ages and years."""

import re
from collections.abc import Mapping
from enum import StrEnum
from typing import NamedTuple, TypeVar

from lrcore.base.values import Span
from lrcore.data.dates import date_of
from lrcore.data.multipliers import mortality_unit
from lrcore.data.table import text_of

T = TypeVar("T")

AGES = Span(0, 130)
YEARS = Span(1700, 2200)


class Role(StrEnum):
    """What a column holds."""

    YEAR = "year"
    AGE = "age"
    SEX = "sex"
    GROUP = "group"
    DEATHS = "deaths"
    RATE = "death rates"
    PROBABILITY = "death probabilities"
    FORCE = "forces of mortality"
    SURVIVAL = "survival probabilities"
    EXPOSURE = "exposures"
    INITIAL = "initial exposures"
    POPULATION = "populations"
    UNNAMED = "values"


# Each in order of preference, for a table that has several.
RATE_ROLES = (Role.RATE, Role.PROBABILITY, Role.FORCE, Role.SURVIVAL)
DEATH_ROLES = (Role.DEATHS, *RATE_ROLES)
EXPOSURE_ROLES = (Role.EXPOSURE, Role.INITIAL, Role.POPULATION)

SEX_SPELLINGS = {
    "male": {"m", "male", "males", "man", "men"},
    "female": {"f", "w", "female", "females", "woman", "women"},
    "total": {"t", "total", "both", "bothsexes", "all", "persons", "allpersons", "people", "unisex"},
}
_SEX_OF_WORD = {word: sex for sex, spellings in SEX_SPELLINGS.items() for word in spellings}

# Whole headings only: "expected deaths" and "population (thousands)" must not pass for the real thing.
_EXPOSURE = r"(exposures?|exposed|expos?|etr|ext|ex|e)((to|at)risk)?"
_UNIT = r"((person|life|man)?years|lives|count)?"
_HEADINGS = {
    Role.YEAR: r"(calendar|cal|observation|exposure|registration)?(years?|yr)(ofdeath|t)?|"
    r"period|time(period)?",
    Role.AGE: r"(attained|single(yearof)?)?ages?(x|in|atdeath|last|lastbirthday|group|band)?(years)?|x",
    Role.SEX: r"(sex|gender)(mf|fm)?",
    Role.GROUP: r"(sub|socioeconomic)?group(name|id)?|d?imd|(d?imd|deprivation)?(quintile|decile)|"
    r"(scheme|book|segment|portfolio|section|country|region)(name|id)?|popname",
    Role.DEATHS: r"(numberof|noof|num|no|n|actual|observed|registered)?(deaths?|dths?|died|dead)"
    r"(counts?|lives|n|dx|number)?|dxt?|d",
    Role.RATE: r"(central|crude)?(death|mortality)?rates?(mx)?|mxt?",
    Role.PROBABILITY: r"qxt?|q|initial(death|mortality)?rates?|deathprobability|"
    r"probabilityof(death|dying)(qx?)?|(death|mortality)rates?qx?",
    Role.FORCE: r"(mu|\u03bc)(xt?)?|forceofmortality(mux?)?|hazard(rates?)?|(mortality|death)?intensit(y|ies)",
    Role.SURVIVAL: r"pxt?|survival(probabilit(y|ies)|rates?)(px)?|probabilityofsurvival",
    Role.EXPOSURE: rf"(central)?{_EXPOSURE}(central|c)?{_UNIT}|exc|ecx?|pyrs|"
    r"(person|life|member)?years(exposed|ofexposure|atrisk)|(person|life|member)years",
    Role.INITIAL: rf"initial{_EXPOSURE}{_UNIT}|{_EXPOSURE}initial",
    Role.POPULATION: r"(midyear)?(populations?|pops?|popn)(size|estimates?|count|midyear)?",
    Role.UNNAMED: r"values?|obsvalue|counts?|number|n",
}
# What may follow the unit of a rate, as in "deaths per 1,000 population".
_DENOMINATOR_WORDS = re.compile(r"\b(of|mid|years?|population|persons?|people|lives|life|members?|expos\w+)\b")
_AGE = re.compile(r"(?:aged? ?|[xy])?(>= ?|\u2265 ?)?(\d{1,3})(?:[.,]0+)?(?: ?(?:years?|yrs?))?(.*)")
_AND_OVER = re.compile(r"\+|plus|(and|or|&) ?(over|above|older|more|up)")
_YEAR = re.compile(r"(?:year ?|mid[- ]?|[xy])?(\d)[,. '\u2019]?(\d{3})(?:[.,]0+)? ?(?:\*+|[(\[][a-z]*[ \d]{0,3}[)\]])?")
_BAND = re.compile(r"(?:aged? ?)?\d{1,4} ?(?:[-/_\u2013\u2014]|to) ?\d{1,4}(?: years)?")
_TOTAL = re.compile(r"(\S+ )?(sub-? ?)?totals?\b.*|(all|sum)\b.*|tot")
_UNKNOWN = re.compile(r"(age )?(unk|unknown|not (stated|known))")


class RoleAndSex(NamedTuple):
    role: Role
    sex: str | None = None


class Age(NamedTuple):
    age: int
    is_open: bool = False


def words(cell: object) -> list[str]:
    """Lower-case words, also out of "MaleDeaths" and "pop_size"."""
    return re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text_of(cell)).casefold())


def plain(cell: object) -> str:
    """The cell's words, with one space between them."""
    return " ".join(words(cell))


def struck_out(patterns: Mapping[T, str], text: str) -> tuple[list[T], str]:
    """The names whose words the text has, and the rest of it. Each is struck out before the next is looked for."""
    found = []
    for name, pattern in patterns.items():
        text, count = re.subn(rf"\b(?:{pattern})\b", "", text)
        if count:
            found.append(name)
    return found, text


def sex_of(cell: object) -> str | None:
    return _SEX_OF_WORD.get("".join(words(cell)))


def heading_of(cell: object) -> RoleAndSex | None:
    """What a heading such as "Year", "Female" or "male deaths" announces."""
    if not isinstance(cell, str) or len(cell) > 100:
        return None
    parts = [word for word in words(cell) if word != "simulated"]
    if role := _role("".join(parts)):
        return RoleAndSex(role)
    if sex := sex_of(cell):
        return RoleAndSex(Role.UNNAMED, sex)
    for word in parts:
        role = _role("".join(other for other in parts if other != word))
        if word in _SEX_OF_WORD and role and role in DEATH_ROLES + EXPOSURE_ROLES:
            return RoleAndSex(role, _SEX_OF_WORD[word])
    return None


def measured_heading_of(cell: object) -> RoleAndSex | None:
    """What a heading announces that may also state a unit, such as "Exposure (000s)". The caller must apply that."""
    if not isinstance(cell, str) or len(cell) > 100:
        return None
    unit = mortality_unit(cell)
    if not unit.names:
        return heading_of(cell)
    wordings = [unit.rest, f"{unit.rest} years", f"years {unit.rest}"] if unit.duration else [unit.rest]
    if unit.scale.factor < 1:
        wordings.append(_DENOMINATOR_WORDS.sub("", unit.rest))
    if unit.duration and words(unit.rest)[:1] in (["person"], ["life"], ["member"]):
        wordings.append(" ".join(["person years", *words(unit.rest)[1:]]))
    heading = next(filter(None, map(heading_of, wordings)), None)
    if heading is None or heading.role in (Role.YEAR, Role.SEX, Role.GROUP):
        return None
    if heading.role == Role.AGE:
        return heading if unit.names == ["months"] else None
    if unit.scale.factor < 1 and heading.role in EXPOSURE_ROLES:
        return None
    return heading._replace(role=Role.RATE) if unit.scale.factor < 1 and heading.role == Role.DEATHS else heading


def _role(key: str) -> Role | None:
    return next((role for role, pattern in _HEADINGS.items() if re.fullmatch(pattern, key)), None)


def age_of(cell: object) -> Age | None:
    text = text_of(cell).casefold()
    if text in ("<1", "< 1", "under 1", "y_lt1"):
        return Age(0)
    match = _AGE.fullmatch(text)
    if not match or int(match[2]) > AGES.last or (match[3] and not _AND_OVER.fullmatch(match[3].strip())):
        return None
    return Age(int(match[2]), bool(match[1] or match[3]))


def age_in_months_of(cell: object) -> Age | None:
    """The age in years, where the months make whole years."""
    match = re.fullmatch(r"(\d{1,4})(?:[.,]0+)?(?: ?months)?(\+?)", text_of(cell).casefold())
    if not match or int(match[1]) % 12 or int(match[1]) // 12 > AGES.last:
        return None
    return Age(int(match[1]) // 12, bool(match[2]))


def year_of(cell: object) -> int | None:
    """A calendar year, also with a footnote mark or as a date in that year."""
    if match := _YEAR.fullmatch(text_of(cell).casefold()):
        year = int(match[1] + match[2])
    else:
        year = day.year if (day := date_of(cell)) else 0
    return year if year in YEARS.values else None


def is_band(cell: object) -> bool:
    return _BAND.fullmatch(text_of(cell).casefold()) is not None


def is_total(cell: object) -> bool:
    return _TOTAL.fullmatch(text_of(cell).casefold()) is not None


def is_unknown(cell: object) -> bool:
    return _UNKNOWN.fullmatch(text_of(cell).casefold()) is not None
