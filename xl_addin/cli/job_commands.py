"""A command for each job, with a flag for each of its inputs and settings."""

import argparse
import csv
import itertools
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from lrcore.base.errors import InputError
from lrcore.base.values import listed
from xl_addin.cli.curve_files import BASES, with_curves_read
from xl_addin.cli.parser import did_you_mean, flag_of
from xl_addin.cli.runs import Files, paths_in, run_in_workbook, run_on_files
from xl_addin.cli.terminal import progress_bar, show
from xl_addin.files import check_output, replacing
from xl_addin.jobs.catalogue import JOBS
from xl_addin.jobs.job import Job


def configure(parser: argparse.ArgumentParser, command: str) -> None:
    job = JOBS["study" if command == "demo" else command]
    parser.add_argument(
        "--out", type=Path, metavar="FILE.xlsx", help="Save a results workbook, replacing any file of that name."
    )
    parser.add_argument("--json", action="store_true", help="Print the results as one JSON object.")
    parser.set_defaults(run=_run, job=job, export=None)
    if job.export:
        name, help = job.export
        parser.add_argument(flag_of(name), dest="export", type=Path, metavar="FILE.csv", help=help)
    if command == "demo":
        parser.usage = "longevity demo [options]"
        parser.set_defaults(demo=True, workbook=None)
    else:
        parser.usage = f"longevity {command} [WORKBOOK.xlsx] [options]"
        _add_inputs(parser, job)
    if command == "sweep":
        _add_many_schemes(parser)
    _add_settings(parser, job)


def explain_stray_words(options: argparse.Namespace, unknown: Sequence[str]) -> None:
    """Raise an error for a flag that the job lacks, or for a word that was taken for the workbook and is none."""
    job: Job = options.job
    inputs = [item.name for item in job.inputs if item.name in options]
    flags = [flag_of(name) for name in (*job.settings.declared(), *inputs, "out", "json", "demo")]
    flags += ["--scheduler"] if "scheduler" in options else []
    for flag in (word.partition("=")[0] for word in unknown if word.startswith("-")):
        if options.command == "demo" and flag in [flag_of(item.name) for item in job.inputs]:
            raise InputError(f"The demo uses built-in data. To give {flag}, write 'study' in place of 'demo'.")
        others = [other.name for other in JOBS.values() if flag in map(flag_of, other.settings.declared())]
        if options.workbook and others:
            raise InputError(f"{flag} is a setting of {listed(others)}. Use that command on the workbook.")
        raise InputError(
            f"{flag} is not an option of {options.command}.{did_you_mean(flag, flags)} "
            f"'longevity {options.command} --help' lists them."
        )
    for workbook in filter(None, (options.workbook, *getattr(options, "other_workbooks", ()))):
        if workbook.suffix.lower().startswith((".xl", ".ods")):
            continue
        files = f"A data file goes after its flag, as in {flag_of(inputs[0])} FILE. " if inputs else ""
        raise InputError(
            f"'{workbook}' follows no flag, so it should be a workbook whose name ends in .xlsx. {files}"
            "A value that has spaces goes in double quotes, and a range is written as in 60-89."
        )


def _add_inputs(parser: argparse.ArgumentParser, job: Job) -> None:
    group = parser.add_argument_group("inputs")
    group.add_argument(
        "workbook",
        type=Path,
        nargs="?",
        metavar="WORKBOOK.xlsx",
        help="Take the settings and data from this workbook, and write the results into it (or into a copy, with "
        "--out). 'longevity new' makes one.",
    )
    for item in job.inputs:
        several = " One table, or two files: deaths, then exposures." if item.most_files == 2 else ""
        group.add_argument(
            *map(flag_of, filter(None, (item.name, item.alias))),
            type=Path,
            nargs="+",
            # Each is a scheme, which a second --members must not drop.
            action="extend" if (job.name, item.name) == ("sweep", "members") else "store",
            metavar="FILE",
            help=(item.help + several).replace("%", "%%"),
        )
    group.add_argument("--demo", action="store_true", help="Use built-in simulated data instead.")


def _add_many_schemes(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group(
        "many schemes",
        "Give several files after --members, or several workbooks. With --out, that workbook sets the schemes side by "
        "side, and each scheme's own is saved beside it, as 'FILE - name.xlsx'.",
    )
    group.add_argument("other_workbooks", type=Path, nargs="*", metavar="OTHER.xlsx", help="Further workbooks.")
    group.add_argument(
        "--scheduler", metavar="ADDRESS", help="Run the cases on the Dask cluster with this scheduler: tcp://HOST:8786."
    )


def _add_settings(parser: argparse.ArgumentParser, job: Job) -> None:
    group = parser.add_argument_group("settings")
    for name, help in job.settings.descriptions().items():
        from_file = " A curve's file is read too." if name in BASES and _takes_curve_files(job) else ""
        group.add_argument(flag_of(name), metavar="X", help=(help + from_file).replace("%", "%%"))


def _takes_curve_files(job: Job) -> bool:
    """The valuation date picks the curve from a publisher's file."""
    return {"valuation_date", *BASES} <= set(job.settings.declared())


def _run(options: argparse.Namespace) -> int:
    job: Job = options.job
    typed = vars(options)
    given = {name: typed[name] for name in job.settings.declared() if typed[name] is not None}
    if _takes_curve_files(job):
        given, remarks = with_curves_read(given)
        for remark in remarks:
            print(remark, file=sys.stderr)
    files = {item.name: typed[item.name] for item in job.inputs if typed.get(item.name)}
    if options.workbook and options.demo:
        raise InputError(f"--demo uses built-in data. Leave out either it or {options.workbook}.")
    if options.workbook and options.export:
        raise InputError(
            "Cash flows are exported from files given by their flags. In a workbook, use LR_CASH_FLOW_FILE."
        )
    if job.name != "sweep":
        return _run_one(options, job, given, files)
    from xl_addin.cli.cluster import cluster_at
    from xl_addin.cli.schemes import has_several_schemes, run_schemes
    from xl_addin.jobs.sweep.job import sweep_on

    with cluster_at(options.scheduler) as executor:
        run = run_schemes if has_several_schemes(options, files) else _run_one
        return run(options, sweep_on(executor), given, files)


def _run_one(options: argparse.Namespace, job: Job, given: Mapping[str, Any], files: Files) -> int:
    out = options.out
    if options.workbook:
        with progress_bar() as progress:
            outcome = run_in_workbook(job, options.workbook, given, files, out, progress)
        out = out or options.workbook
    else:
        settings = job.settings_for_example(given) if options.demo else job.settings(**given)
        if options.demo and not out:
            out = _unused_name("longevity-demo" if job.name == "study" else f"longevity-{job.name}")
        for path, suffix in ((out, ".xlsx"), (options.export, ".csv")):
            if path:
                check_output(path, suffix, paths_in(files))
        with progress_bar() as progress:
            outcome = run_on_files(job, settings, files, options.demo, out, progress)
    show(outcome, options.json)
    notes = [f"Saved {out}" if out else "Add --out FILE.xlsx for a workbook."]
    if options.export and outcome.exported:
        table = outcome.exported()
        with replacing(options.export) as path, path.open("w", newline="", encoding="utf-8") as file:
            csv.writer(file).writerows(table.rows)
        notes.append(f"Saved {options.export}. {table.source}")
    print(*notes, sep="\n", file=sys.stderr if options.json else sys.stdout)
    return 0


def _unused_name(stem: str) -> Path:
    """A free name: the user did not name this file, so it must not replace one that they may have worked in."""
    names = (Path(f"{stem}-{i}.xlsx" if i > 1 else f"{stem}.xlsx") for i in itertools.count(1))
    return next(name for name in names if not name.exists())
