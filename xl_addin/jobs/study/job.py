"""The basis-risk study as a job."""

from lrcore.mortality.apc.from_tables import read_book, read_reference
from lrcore.progress import Progress
from lrcore.settings.study import Settings
from lrcore.study import run_study
from xl_addin.jobs.job import Job, Outcome, Sources
from xl_addin.jobs.mortality_inputs import BOOK, REFERENCE, experience_rows, simulated_rows
from xl_addin.jobs.study.figures import figures
from xl_addin.jobs.study.pages import pages
from xl_addin.jobs.study.wording import TITLE, summary


def _run(settings: Settings, sources: Sources, progress: Progress) -> Outcome:
    reference = read_reference(sources[REFERENCE.name], settings.sex)
    book = read_book(sources[BOOK.name], settings.sex, settings.group)
    study = run_study(reference, book, settings, progress=progress)
    assert study.fit.book
    tables = {
        REFERENCE.name: experience_rows(study.fit.reference.data, settings.sex),
        BOOK.name: experience_rows(study.fit.book.data, settings.sex, settings.group),
    }
    return Outcome(study.settings, tables, figures(study), summary(study), study.warnings, lambda: pages(study))


STUDY = Job(
    "study",
    TITLE,
    "How much of a scheme's longevity risk an index hedge removes, and what notional to buy.",
    Settings,
    (REFERENCE, BOOK),
    _run,
    example=lambda settings: simulated_rows(settings.sex),
)
