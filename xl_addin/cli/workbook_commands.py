"""The ribbon's macros as commands. Each imports what it needs only when it runs."""

import argparse
import sys
from pathlib import Path

from lrcore.base.values import choice, listed
from xl_addin.cli.parser import flag_of
from xl_addin.cli.terminal import progress_bar
from xl_addin.files import check_output
from xl_addin.jobs.catalogue import JOBS
from xl_addin.jobs.text import wrapped

DIFFERS = 1
_MOST_LINES = 12


def configure(parser: argparse.ArgumentParser, command: str) -> None:
    if command == "new":
        parser.set_defaults(run=_new)
        parser.add_argument("kind", nargs="?", default="study", metavar="JOB", help=f"{listed(JOBS)}. Default: study.")
        parser.add_argument("--out", type=Path, required=True, metavar="FILE.xlsx", help="The workbook to make.")
        parser.add_argument("--empty", action="store_true", help="Leave out the simulated example data.")
        return
    parser.add_argument("workbook", type=Path, metavar="WORKBOOK.xlsx", help="It is not changed.")
    if command == "hand-over":
        parser.set_defaults(run=_hand_over)
        parser.add_argument("--out", type=Path, metavar="FILE.xlsx", help="Default: 'WORKBOOK (handed over).xlsx'.")
        for flag, help in (
            ("--keep", "Pass this sheet on even if it seems to hold members. Repeat the flag for each sheet."),
            ("--leave-out", "Leave this sheet out, as if it held members. Repeat the flag for each sheet."),
        ):
            parser.add_argument(flag, action="append", default=[], metavar="SHEET", help=help)
        return
    private = {item.name: item for job in JOBS.values() for item in job.inputs if item.private}
    parser.set_defaults(run=_verify, private=list(private))
    for name, item in private.items():
        help = f"The file behind the private sheet '{item.sheet}', if that was left out."
        parser.add_argument(flag_of(name), type=Path, nargs="+", metavar="FILE", help=help)


def _new(options: argparse.Namespace) -> int:
    from xl_addin.books.on_file import FileHost
    from xl_addin.macros.new_study import new_study

    job = choice(options.kind, JOBS, "job")
    check_output(options.out, ".xlsx")
    host = FileHost(destination=options.out, answer=not options.empty)
    new_study(host, job)
    host.book.save()
    data = "" if options.empty or not job.inputs else ", with simulated example data"
    print(f'Saved {options.out}{data}. Fill it in, then run: longevity study "{options.out}"')
    return 0


def _hand_over(options: argparse.Namespace) -> int:
    from xl_addin.books.on_file import FileBook, FileHost
    from xl_addin.macros.hand_over import hand_over

    message = hand_over(FileHost(FileBook(options.workbook), options.out), options.keep, options.leave_out)
    print("\n".join(map(_wrapped, message.splitlines())))
    return 0


def _verify(options: argparse.Namespace) -> int:
    from xl_addin.books.on_file import FileBook, FileHost
    from xl_addin.jobs.workbook.audit import TOLERANCE
    from xl_addin.macros.verify import verify

    files = {name: getattr(options, name) for name in options.private if getattr(options, name)}
    with progress_bar() as progress:
        verdicts = verify(FileHost(FileBook(options.workbook), progress=progress), files)
    for verdict in verdicts:
        agreed = f"the inputs are unchanged, and {verdict.checked:,} figures agree with a fresh run to {TOLERANCE}."
        print(_wrapped(f"{verdict.title}: {agreed if verdict.agrees else 'DIFFERS from what was run.'}"))
        for heading, lines in (
            ("Inputs", verdict.inputs),
            ("Figures", verdict.figures),
            ("Result sheets", verdict.cells),
        ):
            if lines:
                more = [f"... and {len(lines) - _MOST_LINES:,} more."] if len(lines) > _MOST_LINES else []
                print(f"\n{heading}", *lines[:_MOST_LINES], *more, sep="\n  ")
        for note in verdict.notes:
            print(f"\n{_wrapped(note)}")
    return 0 if all(verdict.agrees for verdict in verdicts) else DIFFERS


def _wrapped(text: str) -> str:
    return wrapped(text) if sys.stdout.isatty() else text
