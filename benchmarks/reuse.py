"""A formula again with another interest rate, notional or instrument, against its first run in a warm process.

python -m benchmarks.reuse
"""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from benchmarks.common import best_time, verdict
from lrcore.data.simulated.members import VALUATION_DATE, simulated_members
from xl_addin.jobs.mortality_inputs import simulated_by_sex
from xl_addin.udfs import LR_SCHEME, LR_SIMULATE, LR_STUDY
from xl_addin.udfs.examples import example_range

Rows = list[list[Any]]
ROUNDS = 5


def swaps(term: int, notional: float | None, sexes: str) -> Rows:
    return [["type", "sex", "age", "term", "lower", "upper"]] + [
        ["swap", sex.strip(), 65, term, notional, notional] for sex in sexes
    ]


def main() -> None:
    reference, book, plan = (example_range(name) for name in ("reference", "book", "plan"))
    members, by_sex = simulated_members(), [table.rows for table in simulated_by_sex().values()]

    def scheme(model: str, settings: Rows, instruments: Rows) -> object:
        own = [["model", model], ["ages", "50-89"], ["valuation date", VALUATION_DATE]]
        return LR_SCHEME(members, *by_sex, settings + own, instruments)

    formulas: dict[str, tuple[str, Callable[[Rows, Rows], object]]] = {
        "LR_SIMULATE": (" ", lambda settings, held: LR_SIMULATE("M7-M5", plan, held, settings, reference, book)),
        "LR_STUDY": (" ", lambda settings, held: LR_STUDY(reference, book, settings, None, held)),
        "LR_SCHEME, M7-M5": ("MF", partial(scheme, "M7-M5")),
        "LR_SCHEME, Adaptive": ("MF", partial(scheme, "Adaptive")),
    }
    # The first run, and then each change to it.
    runs = {"": (0.01, 20, None), "interest": (0.02, 20, None), "notional": (0.02, 20, 1), "term": (0.02, 25, 1)}
    for name, (sexes, formula) in formulas.items():
        times = [
            [
                best_time(partial(formula, [["seed", 2 * seed], ["interest", rate]], swaps(*terms, sexes)), 1)
                for rate, *terms in runs.values()
            ]
            for seed in range(ROUNDS)
        ]
        first, *again = np.median(times, axis=0)
        for change, seconds in zip(list(runs)[1:], again, strict=True):
            share = seconds / first
            verdict(f"{name} ({first:.2f} s), with another {change}", f"{share:.2f}", "< 0.2", share < 0.2)


if __name__ == "__main__":
    main()
