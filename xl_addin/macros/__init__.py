"""What the ribbon's buttons do. Each works on a `Host`, so the command line runs the same code on a file."""

from typing import Any

from xl_addin.macros.catalogue import MACROS, Macro

__all__ = ["MACROS", "Macro", "run_in_excel"]


def run_in_excel(name: str, caller_workbook: Any) -> None:
    """Run a macro on a COM Workbook. It shows its own messages and leaves Excel's state as it found it."""
    from xl_addin.macros.in_excel import run

    run(MACROS[name], caller_workbook)
