"""The `longevity` command."""

import argparse
import atexit
import gc
import importlib
import io
import sys
from collections.abc import Sequence
from importlib.metadata import version

from lrcore.base.errors import Cancelled, InputError
from xl_addin.addin import commands as addin_commands
from xl_addin.cli.parser import Parser, did_you_mean, prepared
from xl_addin.jobs.catalogue import ENTRIES
from xl_addin.jobs.text import wrapped

BAD_INPUT = 2
_DEMO = "A basis-risk study on built-in simulated data."
_WORKBOOK_COMMANDS = {
    "new": "Make a workbook with a job's input sheets, to fill in and run.",
    "hand-over": "Save a copy of a workbook that needs no add-in.",
    "verify": "Run a workbook again and name any input or figure that differs.",
}


def _parser(command: str) -> argparse.ArgumentParser:
    parser: argparse.ArgumentParser = Parser(
        prog="longevity",
        description="Longevity for Excel: mortality models, longevity derivatives and index hedging.",
        epilog="Start with 'longevity demo'. Each command has its own --help.",
    )
    parser.add_argument("--version", action="version", version=f"longevity {version('longevity-xl')}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", dest="command")
    jobs = {"demo": _DEMO} | {name: entry.help for name, entry in ENTRIES.items()}
    for name, help in (jobs | _WORKBOOK_COMMANDS).items():
        subparser = commands.add_parser(name, help=help, description=help, allow_abbrev=False)
        # Only the command in hand is imported: that is quicker, and the doctor must run even if NumPy is broken.
        if name == command:
            module = "job_commands" if name in jobs else "workbook_commands"
            importlib.import_module(f"xl_addin.cli.{module}").configure(subparser, name)
    addin_commands.register(commands)
    if command and not command.startswith("-") and command not in commands.choices:
        suggestion = did_you_mean(command, commands.choices)
        raise InputError(f"'{command}' is not a command.{suggestion} 'longevity --help' lists them.")
    return parser


def _options(words: Sequence[str]) -> argparse.Namespace:
    parser = _parser(words[0])
    options, unknown = parser.parse_known_args(words)
    if "job" in options:
        from xl_addin.cli.job_commands import explain_stray_words

        explain_stray_words(options, unknown)
    if unknown:
        command = " ".join(filter(None, ["longevity", options.command]))
        raise InputError(
            f"'{' '.join(unknown)}' was not expected. Put a value or a file name that has spaces in double quotes, "
            f"or see '{command} --help'."
        )
    if "run" not in options:
        parser.error("the command is missing")
    return options


def main(arguments: Sequence[str] | None = None) -> int:
    # A large file makes millions of cells that all stay in use, and the collector would search them again and again.
    gc.set_threshold(100_000)
    # And once more on the way out, when nothing is left to gain.
    atexit.register(gc.freeze)
    # Once Linux's allocator has freed a block this large, it reuses smaller ones and stops asking the system for each.
    bytes(33_000_000)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # A console's code page may lack a character of the user's file names.
            stream.reconfigure(errors="replace")
    try:
        words = prepared(sys.argv[1:] if arguments is None else arguments)
        if not words:
            _parser("").print_help()
            return 0
        options = _options(words)
        return options.run(options)
    except InputError as error:
        message = f"Error: {error}"
        print(wrapped(message) if sys.stderr.isatty() else message, file=sys.stderr)
        return BAD_INPUT
    except Cancelled as remedy:
        print(f"Nothing was changed. {remedy}", file=sys.stderr)
        return BAD_INPUT
    except KeyboardInterrupt:
        print("Stopped.", file=sys.stderr)
        return 130
