"""What a job shows in the terminal. Only results go to standard output."""

import json
import math
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

from lrcore.base.progress import Progress
from lrcore.data.source import Understood
from xl_addin.jobs.job import Outcome
from xl_addin.jobs.text import wrapped


@contextmanager
def progress_bar() -> Iterator[Progress]:
    """A line for each step of unknown length, and a bar for counted work that lasts."""
    from tqdm import tqdm

    bars: dict[str, Any] = {}

    def report(activity: str, done: int, total: int) -> None:
        for other in bars.keys() - {activity}:
            bars.pop(other).close()
        if not total:
            print(f"{activity}...", file=sys.stderr, flush=True)
            return
        if activity not in bars:
            # A log file gets a line now and then, not ten a second.
            interval = 0.1 if sys.stderr.isatty() else 5
            layout = "{desc} {percentage:3.0f}% |{bar:30}| {remaining} left"
            bars[activity] = tqdm(
                desc=activity,
                total=total,
                leave=False,
                delay=interval,
                mininterval=interval,
                bar_format=layout,
            )
        bars[activity].update(done - bars[activity].n)

    try:
        yield report
    finally:
        for bar in bars.values():
            bar.close()


def show(outcome: Outcome, as_json: bool) -> None:
    if as_json:
        show_json(everything_in(outcome))
    else:
        print(f"\n{outcome.summary}\n", flush=True)
        if outcome.understood:
            lines = [wrapped(f"  {one.name}: {one.headline}", "    ") for one in outcome.understood]
            print("Data as read", *lines, "", sep="\n", flush=True)
    show_warnings(outcome.warnings)


def everything_in(outcome: Outcome) -> dict[str, Any]:
    return {
        **outcome.figures,
        "settings": outcome.settings.as_cells(),
        "data_as_read": [_as_json(one) for one in outcome.understood],
        "warnings": list(outcome.warnings),
    }


def show_json(everything: dict[str, Any]) -> None:
    print(json.dumps(_without_nan(everything), indent=2, allow_nan=False))


def show_warnings(warnings: Iterable[str]) -> None:
    for warning in warnings:
        print(wrapped(f"Warning: {warning}", "  "), file=sys.stderr)


def _as_json(understood: Understood) -> dict[str, Any]:
    return {
        "input": understood.name,
        "source": understood.source,
        "summary": understood.headline,
        "facts": dict(understood.facts),
        "table": [dict(zip(understood.headings, row, strict=True)) for row in understood.rows],
    }


def _without_nan(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _without_nan(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_without_nan(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
