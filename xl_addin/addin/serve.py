"""The process behind the add-in: `python -m xl_addin.addin.serve [CLSID]`. Windows only."""

import logging
import os
import sys
from contextlib import suppress
from typing import Any

from xl_addin.addin.target import MANUAL_CLSID, log_path

_LOG_LIMIT_BYTES = 1_000_000


def connect(addin_fingerprint: str) -> list[Any]:
    """The add-in's first call. It gets a COM object of our own, because xlwings' CallUDF converts values:
    it would turn #N/A into a blank and an exception into text."""
    from win32com.client import Dispatch
    from win32com.server.util import wrap

    from xl_addin.addin.calls import VALUE_ERROR
    from xl_addin.addin.server import SUCCEEDED, Server
    from xl_addin.addin.sources import fingerprint

    if addin_fingerprint != fingerprint():
        return [VALUE_ERROR, "The add-in is from another version: close Excel and run 'longevity install'."]
    return [SUCCEEDED, wrap(Server(Dispatch))]


def main() -> None:
    # Windows would not let the user move or delete the folder that Excel happened to be in.
    os.chdir(sys.prefix)
    _send_output_to_log()
    import xlwings

    clsid = sys.argv[1] if len(sys.argv) > 1 else MANUAL_CLSID
    xlwings.serve(clsid)  # type: ignore[call-arg, unused-ignore]


def _send_output_to_log() -> None:
    """pythonw.exe has no standard streams, so a traceback would be lost."""
    path = log_path()
    with suppress(OSError):  # A log that cannot be written must not stop the formulas.
        path.parent.mkdir(parents=True, exist_ok=True)
        full = path.exists() and path.stat().st_size > _LOG_LIMIT_BYTES
        sys.stdout = sys.stderr = path.open("w" if full else "a", buffering=1, encoding="utf-8")
        logging.basicConfig(format="%(asctime)s %(message)s")


if __name__ == "__main__":
    main()
