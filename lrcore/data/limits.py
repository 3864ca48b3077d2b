"""Limits on the size of an input, set well above real use so that a wrong file is refused quickly."""

from lrcore.errors import InputError

MAX_FILE_BYTES = 200_000_000
MAX_UNPACKED_BYTES = 1_000_000_000
MAX_ROWS = 2_000_000
MAX_CELLS = 30_000_000


def check_size(source: str, size: int, limit: int, unit: str) -> None:
    if size > limit:
        raise InputError(
            f"{source}: {size:,} {unit} is over the limit of {limit:,}. "
            "Copy the rows and columns that are needed to a new file."
        )
