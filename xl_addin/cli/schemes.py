"""The command sweep on several member files or workbooks. Each is swept just as it would be alone."""

import argparse
import re
import sys
import threading
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from lrcore.base.errors import Cancelled, InputError
from lrcore.base.memory import remembering
from lrcore.base.progress import Progress
from lrcore.base.values import listed
from lrcore.data.files import read_tables, source_file
from xl_addin.cli.runs import Files, paths_in, run_in_workbook, run_on_files
from xl_addin.cli.terminal import everything_in, progress_bar, show_json, show_warnings
from xl_addin.files import check_output
from xl_addin.jobs.job import Job
from xl_addin.jobs.members_input import MEMBERS
from xl_addin.jobs.sweep import schemes as side_by_side
from xl_addin.jobs.sweep.schemes import SweptScheme
from xl_addin.report.xlsx import write_workbook

SOME_NOT_RUN = 2
# On a cluster. Each is read and written here, so this bounds the memory.
_AT_ONCE = 8


class _Scheme(NamedTuple):
    """`path` is its member file or its workbook, and `out` any new workbook for its results."""

    name: str
    path: Path
    out: Path | None


def has_several_schemes(options: argparse.Namespace, files: Files) -> bool:
    return bool(options.other_workbooks) or len(files.get(MEMBERS.name, ())) > 1


def run_schemes(options: argparse.Namespace, job: Job, given: Mapping[str, Any], files: Files) -> int:
    """A scheme that cannot be run costs no other its results, but the status says so."""
    if options.workbook and MEMBERS.name in files:
        raise InputError("Give several workbooks, each with its own members, or else --members and no workbook.")
    schemes = _schemes(options, files)
    if not options.workbook and "lives" in given:
        raise InputError(
            "--lives would give every scheme the same sampling risk. Put each cash-flow file in a workbook of its own, "
            "from 'longevity new sweep', set its lives there, and sweep the workbooks."
        )
    # Here, so that a faulty flag is one error and not one for each scheme.
    settings = job.settings_for_example(given) if options.demo else job.settings(**given)
    saved: list[Path] = []

    def swept(scheme: _Scheme, progress: Progress) -> SweptScheme:
        try:
            if options.workbook:
                outcome = run_in_workbook(job, scheme.path, given, files, scheme.out, progress)
            else:
                own = {**files, MEMBERS.name: [scheme.path]}
                outcome = run_on_files(job, settings, own, options.demo, scheme.out, progress)
        except (InputError, Cancelled) as error:
            return SweptScheme(scheme.name, error=str(error))
        if path := scheme.out or (scheme.path if options.workbook else None):
            saved.append(path)
        return SweptScheme(scheme.name, outcome, saved=path)

    try:
        results = (_in_turn if options.scheduler is None else _together)(schemes, swept)
    except KeyboardInterrupt:
        if saved:
            print(f"Only {listed(saved, 'and')} had been saved. The other workbooks are as they were.", file=sys.stderr)
        raise
    if options.out and saved:
        write_workbook(options.out, side_by_side.pages(results))
        saved.append(options.out)
    _show(results, options.json, saved)
    return SOME_NOT_RUN if any(one.error for one in results) else 0


def _schemes(options: argparse.Namespace, files: Files) -> list[_Scheme]:
    """Each with a name of its own, and with every destination checked before any work is done."""
    paths = [options.workbook, *options.other_workbooks] if options.workbook else files[MEMBERS.name]
    if twice := [path for i, path in enumerate(paths) if path.resolve() in map(Path.resolve, paths[:i])]:
        raise InputError(f"{twice[0]} is given twice. Leave one out.")
    schemes: list[_Scheme] = []
    for path in paths:
        file = source_file(path)
        has_namesake = any(one.stem == file.stem and one.parent != file.parent for one in map(source_file, paths))
        folder = f"{file.resolve().parent.name} " if has_namesake else ""
        name = stem = re.sub(r'[#<>"|]', " ", folder + file.stem + str(path).removeprefix(str(file)))
        count = 1
        while name.casefold() in (one.name.casefold() for one in schemes):
            count += 1
            name = f"{stem} {count}"
        suffix = path.suffix.lower() if options.workbook else ".xlsx"
        schemes.append(
            _Scheme(name, path, options.out and options.out.with_name(f"{options.out.stem} - {name}{suffix}"))
        )
    if options.out:
        inputs = [*paths_in(files), *map(source_file, paths)]
        check_output(options.out, ".xlsx", inputs)
        earlier = _named_by(options.out)
        for out in filter(None, (one.out for one in schemes)):
            check_output(out, out.suffix, inputs)
            # The user did not name this file, so it may be one of their own.
            if out.exists() and out.name not in earlier:
                raise InputError(
                    f"A scheme's results would replace {out}, which no earlier {options.out.name} names as its own. "
                    "Move that file, or choose another --out."
                )
    return schemes


def _named_by(overview: Path) -> list[str]:
    with suppress(InputError):
        return side_by_side.own_workbooks(read_tables(overview)[0].rows)
    return []


Sweeper = Callable[[_Scheme, Progress], SweptScheme]


def _in_turn(schemes: Sequence[_Scheme], swept: Sweeper) -> list[SweptScheme]:
    results = []
    # Schemes on the same data can share their scenarios.
    with remembering(), progress_bar() as progress:
        for number, scheme in enumerate(schemes, 1):
            progress(f"Scheme {number} of {len(schemes)}: {scheme.name}", 0, 0)
            results.append(swept(scheme, progress))
    return results


def _together(schemes: Sequence[_Scheme], swept: Sweeper) -> list[SweptScheme]:
    """Several at a time, so that the cluster has work while this machine reads and writes."""
    is_stopped, pool, results = threading.Event(), ThreadPoolExecutor(_AT_ONCE), []

    def unless_stopped(activity: str, done: int, total: int) -> None:
        if is_stopped.is_set():
            raise KeyboardInterrupt

    try:
        with progress_bar() as progress:
            progress("Running the schemes", 0, len(schemes))
            for result in pool.map(lambda scheme: swept(scheme, unless_stopped), schemes):
                results.append(result)
                progress("Running the schemes", len(results), len(schemes))
    finally:
        is_stopped.set()
        pool.shutdown(wait=False, cancel_futures=True)
    return results


def _show(results: Sequence[SweptScheme], as_json: bool, saved: Sequence[Path]) -> None:
    warnings = side_by_side.warnings(results)
    if as_json:
        each = [
            {"scheme": one.name, **(everything_in(one.outcome) if one.outcome else {"error": one.error})}
            for one in results
        ]
        show_json({"schemes": each, "warnings": warnings})
    else:
        for one in results:
            if one.outcome:
                print(f"\n{one.name}: {one.outcome.summary}")
        print(f"\n{side_by_side.summary(results)}\n", flush=True)
    show_warnings(warnings)
    unsaved = "Add --out FILE.xlsx for workbooks." if any(one.outcome for one in results) else "Nothing was saved."
    print(*([f"Saved {path}" for path in saved] or [unsaved]), sep="\n", file=sys.stderr if as_json else sys.stdout)
