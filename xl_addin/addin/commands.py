"""The commands build-addin, install, uninstall and doctor. Each imports what it needs only when it runs."""

import argparse
import sys
from pathlib import Path

from lrcore.base.errors import InputError

ON_WINDOWS = sys.platform == "win32"


def register(subparsers: "argparse._SubParsersAction[argparse.ArgumentParser]") -> None:
    parsers = {}
    for name, run, summary in (
        ("build-addin", _build_addin, "Write the Excel add-in to a file, to review or sign it."),
        ("install", _install, "Add the formulas and the ribbon to Excel for Windows, for this user."),
        ("uninstall", _uninstall, "Remove the add-in from Excel."),
        ("doctor", _doctor, "Check the installation and say how to fix what is wrong."),
    ):
        parsers[name] = subparsers.add_parser(name, help=summary, description=summary)
        parsers[name].set_defaults(run=run)
    parsers["build-addin"].add_argument(
        "--out", type=Path, required=True, metavar="FILE.xlam", help="The file to write."
    )
    parsers["build-addin"].add_argument(
        "--python", metavar="PATH", help="The pythonw.exe that it starts (default on Windows: this Python)."
    )
    parsers["install"].add_argument(
        "--manual-start",
        action="store_true",
        help="Connect to a Python that you start yourself, where Excel may not start programs.",
    )


def _build_addin(args: argparse.Namespace) -> int:
    from xl_addin.addin.build import build_addin
    from xl_addin.files import check_output
    from xl_addin.runtime.target import Target, target_at, this_target

    check_output(args.out, ".xlam")
    target = this_target() if ON_WINDOWS else Target()
    if args.python is not None:
        target = target_at(args.python)
    build_addin(args.out, target)
    if target.python:
        print(f"Wrote {args.out}. It starts {target.python}.")
    else:
        print(f"Wrote {args.out}. It starts no Python: give --python, or run 'longevity install' on Windows.")
    return 0


def _install(args: argparse.Namespace) -> int:
    from xl_addin.addin.doctor import NEEDS_WINDOWS

    if not ON_WINDOWS:
        raise InputError(f"Nothing was installed. {NEEDS_WINDOWS}")
    from lrcore.studies.compiling import compile_kernels
    from xl_addin.addin.diagnosis import without_spills
    from xl_addin.addin.install import install
    from xl_addin.addin.machine import excel_without_spills
    from xl_addin.runtime.target import this_target

    target = this_target(args.manual_start)
    print("Compiling the calculations, so that the first formula does not freeze Excel...", flush=True)
    compile_kernels()
    print(f"Installed {install(target)}.")
    if excel := excel_without_spills():
        limits = without_spills(excel)
        print(f"Warning: {limits.text} {limits.fix}")
    if target.manual_start:
        print(f"Each time you log on, start Python with this, before Excel:\n  {target.server_command}")
    print("Restart Excel and press Self-test on the Longevity tab. If it fails, run 'longevity doctor'.")
    return 0


def _uninstall(args: argparse.Namespace) -> int:
    from xl_addin.addin.install import uninstall

    removed = uninstall() if ON_WINDOWS else None
    print(f"Removed {removed}." if removed else "The add-in is not installed.")
    print("To remove the Python package too, run 'python -m pip uninstall longevity-xl'.")
    return 0


def _doctor(args: argparse.Namespace) -> int:
    from xl_addin.addin.doctor import examine

    problems = 0
    for finding in examine(ON_WINDOWS):
        problems += finding.status == "problem"
        print(f"{finding.status:<8} {finding.text}", flush=True)
        if finding.fix:
            print(f"{'':<8} Fix: {finding.fix}", flush=True)
    noun = "problem" if problems == 1 else "problems"
    print(f"{problems} {noun} found." if problems else "No problems found.")
    return 1 if problems else 0
