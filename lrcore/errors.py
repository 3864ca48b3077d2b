"""Failures that a user can put right. Each message names the place and the remedy."""

from collections.abc import Iterator
from contextlib import contextmanager


class InputError(ValueError):
    """Data, a setting or an argument cannot be used."""


class FitError(InputError):
    """A model has no trustworthy fit to the data."""


class Cancelled(Exception):
    """The user said no, or closed a dialog."""


@contextmanager
def located(place: str) -> Iterator[None]:
    """Put `place` in front of the message of any InputError raised inside."""
    try:
        yield
    except InputError as error:
        error.args = (f"{place}: {error}",)
        raise
