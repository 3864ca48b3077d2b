"""The `longevity` command."""

import argparse
import io
import sys
from collections.abc import Sequence
from importlib.metadata import version
from textwrap import fill
from typing import NoReturn

from lrcore.errors import Cancelled, InputError
from xl_addin.addin import commands as addin_commands
from xl_addin.jobs.text import WIDTH

BAD_INPUT = 2


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message[:1].upper()}{message[1:]}. See '{self.prog} --help'.")


def _parser(doctor_only: bool) -> argparse.ArgumentParser:
    parser: argparse.ArgumentParser = _Parser(
        prog="longevity",
        description="Longevity for Excel: mortality models, longevity derivatives and index hedging.",
        epilog="Start with 'longevity demo'. Each command has its own --help.",
    )
    parser.add_argument("--version", action="version", version=f"longevity {version('longevity-xl')}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND")
    if not doctor_only:
        # These import NumPy, which may be the very thing that the doctor has to report as broken.
        from xl_addin.cli import job_commands, workbook_commands

        job_commands.register(commands)
        workbook_commands.register(commands)
    addin_commands.register(commands)
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # A console's code page may lack a character of the user's file names.
            stream.reconfigure(errors="replace")
    try:
        arguments = sys.argv[1:] if arguments is None else arguments
        parser = _parser(doctor_only=list(arguments[:1]) == ["doctor"])
        options, unknown = parser.parse_known_args(arguments)
        if unknown:
            from xl_addin.cli.job_commands import explain_unknown

            explain_unknown(options, unknown)
            parser.error(f"unrecognised arguments: {' '.join(unknown)}")
        if "run" not in options:
            parser.print_help()
            return 0
        return options.run(options)
    except InputError as error:
        message = f"Error: {error}"
        wrapped = fill(message, WIDTH, break_long_words=False, break_on_hyphens=False)
        print(wrapped if sys.stderr.isatty() else message, file=sys.stderr)
        return BAD_INPUT
    except Cancelled as remedy:
        print(f"Nothing was changed. {remedy}", file=sys.stderr)
        return BAD_INPUT
    except KeyboardInterrupt:
        print("Stopped.", file=sys.stderr)
        return 130
