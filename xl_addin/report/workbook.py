"""A job's outcome as a whole workbook."""

from xl_addin.jobs.job import Job, Outcome
from xl_addin.report.inputs import input_pages
from xl_addin.report.page import Page


def workbook_pages(job: Job, outcome: Outcome) -> list[Page]:
    """The answer first, then the settings, the other results, and the data."""
    summary, *results = outcome.pages()
    settings, data = input_pages(job, outcome.settings, outcome.tables)
    return [summary, settings, *results, *data]
