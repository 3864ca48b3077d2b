"""One run of a job from the command line: on files, or in a workbook."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from lrcore.base.declaration import Declared
from lrcore.base.errors import InputError
from lrcore.base.progress import Progress
from lrcore.data.files import source_file
from xl_addin.cli.parser import flag_of
from xl_addin.files import check_output
from xl_addin.jobs.example_data import run_screened
from xl_addin.jobs.job import Job, Outcome, Sources
from xl_addin.jobs.workbook.pages import workbook_pages

Files = Mapping[str, list[Path]]


def paths_in(files: Files) -> list[Path]:
    return [source_file(one) for paths in files.values() for one in paths]


def run_on_files(
    job: Job, settings: Declared, files: Files, is_demo: bool, out: Path | None, progress: Progress
) -> Outcome:
    """The outcome, saved as a new workbook if `out` is given."""
    if is_demo:
        outcome = job.run(settings, _example_sources(job, settings, files), progress)
    else:
        outcome = run_screened(job, settings, _checked(job, files), progress)
    if out:
        from xl_addin.report.xlsx import write_workbook

        progress("Writing the workbook", 0, 0)
        write_workbook(out, workbook_pages(job, outcome))
    return outcome


def run_in_workbook(
    job: Job, path: Path, flags: Mapping[str, Any], files: Files, out: Path | None, progress: Progress
) -> Outcome:
    """The outcome, saved in the workbook or else in its copy `out`. The job study runs whichever job it names."""
    from xl_addin.books.on_file import FileBook, FileHost
    from xl_addin.macros.run_study import run_study

    book = FileBook(path)
    if out and out.exists() and out.samefile(book.path):
        out = None
    if out:
        check_output(out, book.path.suffix.lower(), paths_in(files))
    outcome = run_study(FileHost(book, progress=progress), None if job.name == "study" else job, flags, files)
    book.save(out)
    return outcome


def _example_sources(job: Job, settings: object, files: Sources) -> Sources:
    """The built-in data with the user's files, which may add to it, as a plan does, but never replace part of it."""
    example = job.example_sources(settings, files)
    if both := [name for name in files if name in example]:
        raise InputError(f"--demo uses built-in data. Leave out either it or {flag_of(both[0])}.")
    return _checked(job, {**example, **files})


def _checked(job: Job, files: Sources) -> Sources:
    for item in job.inputs:
        # Built-in data comes with the tables that it names.
        given = files.get(item.name, ())
        count = len(given) if all(isinstance(one, Path) for one in given) else 1
        if item.required and not count:
            raise InputError(f"{flag_of(item.name)} FILE is missing. {item.help} To try built-in data, use --demo.")
        if count > item.most_files:
            raise InputError(f"{flag_of(item.name)} has {count} files but takes at most {item.most_files}.")
    return files
