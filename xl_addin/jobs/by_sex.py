"""Deaths and exposures of both sexes as one input table."""

from collections.abc import Mapping

from lrcore.data import Experience
from lrcore.data.people import SEXES
from lrcore.data.simulated import simulated_experience
from xl_addin.jobs.job import SourcedRows
from xl_addin.jobs.mortality_inputs import experience_rows


def rows_by_sex(data: Mapping[str, Experience], group: str | None = None) -> SourcedRows:
    tables = [experience_rows(one, sex, group) for sex, one in data.items()]
    rows = [tables[0].rows[0], *(row for table in tables for row in table.rows[1:])]
    return SourcedRows(rows, " and ".join(dict.fromkeys(table.source for table in tables)))


def simulated_by_sex() -> tuple[SourcedRows, SourcedRows]:
    """The reference and the book."""
    reference, book = (rows_by_sex({sex: simulated_experience(sex)[place] for sex in SEXES}).rows for place in (0, 1))
    return SourcedRows(reference, "simulated national population"), SourcedRows(book, "simulated pension scheme")
