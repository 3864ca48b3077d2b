"""What a table says about itself in its title, its sheet's name and its file's name."""

import re
from dataclasses import dataclass

from lrcore.data.labels import Role, words
from lrcore.data.table import Table, text_of

_HMD_TITLE = re.compile(
    r"(.*?)[,\s]*(Deaths|Exposure to risk|Death rates|Population size|Life tables|Life expectancy[\w ]*)"
    r"[,\s]*\((period|cohort|abridged|[15]-year|Lexis)",
    re.IGNORECASE,
)
_EDITION = re.compile(r"Last modified: ?(\d+[ -]\w+[ -]\d+)", re.IGNORECASE)
_RATES = r"(death|mortality) rates?|mx"
_PROBABILITIES = r"qx|death probabilit\w+|probabilit\w+ of (death|dying)"
_MENTIONS = {
    Role.RATE: _RATES,
    Role.PROBABILITY: _PROBABILITIES,
    Role.DEATHS: r"deaths?",
    Role.INITIAL: r"initial (exposures?|exposed|etr)",
    Role.EXPOSURE: r"exposures?|exposed|etr",
    Role.POPULATION: r"(?<!total )(?<!civilian )(?<!reference )(?<!book )populations?|pops?",
}
_SCALED = re.compile(r"\b(thousands|millions|000s|per (1|10|100) ?000|per (thousand|mille))\b")
_YEAR_END = re.compile(r"\b(1(st)? jan(uary)?|jan(uary)? 1(st)?|31(st)? dec(ember)?)\b")

LIFE_TABLE = (
    "this is a life table, which holds neither actual deaths nor exposures. Give the deaths and "
    "exposures behind it, such as Deaths_1x1.txt and Exposures_1x1.txt of the Human Mortality Database."
)
_POPULATION_COUNT = (
    "this is a count of the population at the turn of each year, not the exposure to risk during it. "
    "Give exposures (Exposures_1x1.txt in the Human Mortality Database) or mid-year populations."
)
_COHORT = (
    "these figures are by year of birth (cohort), not by calendar year. "
    "Give the period files Deaths_1x1.txt and Exposures_1x1.txt."
)


@dataclass(frozen=True)
class Title:
    """`population` and `edition` come from the title line of a Human Mortality Database file."""

    role: Role | None
    sex: str | None
    population: str
    edition: str
    objection: str | None
    is_scaled: bool


def read_title(table: Table, header: int) -> Title:
    text = " ".join(filter(None, (text_of(cell) for row in table.rows[:header] for cell in row)))[:2000]
    hmd = _HMD_TITLE.match(text)
    # A sheet's name says more than its workbook's, which covers the other sheets too.
    clues = [" ".join(words(clue)) for clue in (hmd[2] if hmd else text, table.sheet or table.source)]
    role = next(filter(None, map(_role, clues)), None)
    edition = _EDITION.search(text)
    objection = None
    if hmd and hmd[2].casefold().startswith("life"):
        objection = LIFE_TABLE
    elif hmd and hmd[3].casefold() == "cohort":
        objection = _COHORT
    elif role == Role.POPULATION and (
        hmd or _YEAR_END.search(clues[0]) or re.search(r"\bPopulation5?\.txt$", table.source)
    ):
        objection = _POPULATION_COUNT
    return Title(
        role=role,
        sex=next(filter(None, map(_sex, clues)), None),
        population=hmd[1] if hmd else "",
        edition=edition[1] if edition else "",
        objection=objection,
        is_scaled=_SCALED.search(clues[0]) is not None,
    )


def _role(clue: str) -> Role | None:
    """The one kind of figure that a title mentions, if it mentions just one."""
    found = []
    for role, pattern in _MENTIONS.items():
        clue, count = re.subn(rf"\b({pattern})\b", "", clue)
        if count:
            found.append(role)
    return found[0] if len(found) == 1 else None


def _sex(clue: str) -> str | None:
    male, female = (bool(re.search(rf"\b({names})\b", clue)) for names in ("males?|men", "females?|women"))
    return None if male == female else "male" if male else "female"
