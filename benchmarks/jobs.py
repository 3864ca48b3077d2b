"""Whole jobs, from process start to the saved workbook, in samples of pystmomo's residual bootstrap.

    pip install ".[benchmark]"
    python -m benchmarks.jobs

Each job has 5,000 scenarios and as many fresh ones, on simulated data. It needs Linux or macOS.
"""

import compileall
import os
import subprocess
import sys
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

import lrcore
import xl_addin
from benchmarks.bootstrap import SETTINGS, floor_time, medians, pystmomo_timer, scenario_timer
from benchmarks.common import best_time, verdict
from benchmarks.members import measured, save
from lrcore.data.simulated.experience import simulated_experience
from lrcore.data.simulated.members import VALUATION_DATE, simulated_members
from lrcore.mortality.apc.fit import Fit, fit
from xl_addin.jobs.mortality_inputs import simulated_by_sex

ROUNDS = 5


def scheme(members: int, model: str) -> list[str]:
    files = ["--members", f"{members}.csv", "--reference", "reference.csv", "--book", "book.csv"]
    return ["scheme", *files, "--valuation-date", VALUATION_DATE, "--ages", "50-89", "--model", model]


# Each job's command, and its target in samples.
JOBS = {
    "longevity demo": (["demo"], 45),
    "scheme, 2,000 members, M7-M5": (scheme(2000, "M7-M5"), 150),
    "scheme, 2,000 members, Adaptive": (scheme(2000, "Adaptive"), 100),
    "scheme, 100,000 members, Adaptive": (scheme(100_000, "Adaptive"), 150),
}
# What no job can do without: Python, NumPy, and numba with one compiled kernel loaded.
_START = "from lrcore.base.progress import silent; import lrcore.scenarios.survivors as s; s.load_survivors(silent)"


def write_files(folder: Path) -> None:
    """Other figures than the built-in example's, which a job would stop to recognise row by row."""
    generator = np.random.default_rng(1)
    for population, data in simulated_by_sex().items():
        headings, *rows = data.rows
        redrawn = [[year, age, generator.poisson(deaths), lives + 0.5, sex] for year, age, deaths, lives, sex in rows]
        save(folder / f"{population}.csv", [headings, *redrawn])
    headings, *members = simulated_members(200_000)
    for count in (2000, 100_000):
        save(folder / f"{count}.csv", [headings, *members[-count:]])


def main() -> None:
    # As pip does when it installs.
    for package in (lrcore, xl_addin):
        compileall.compile_dir(package.__path__[0], quiet=1)
    fitted = fit(*simulated_experience(), SETTINGS)
    with tempfile.TemporaryDirectory() as name:
        write_files(Path(name))
        _time_scenarios(fitted)
        _time_jobs(Path(name), pystmomo_timer(fitted, 30))


def _time_scenarios(fitted: Fit) -> None:
    timers = pystmomo_timer(fitted), scenario_timer(SETTINGS, 2), scenario_timer(SETTINGS, 1)
    theirs, two, one = medians(*timers, rounds=25)
    del os.environ["NUMBA_NUM_THREADS"]
    print(f"A pystmomo sample takes {theirs * 1e3:.1f} ms, and an M7-M5 scenario {two * 1e6:.1f} us on two threads.")
    print(f"On one thread a scenario takes {one / floor_time(fitted):.0f} times its floor.")
    verdict("An M7-M5 scenario, two threads", f"1/{theirs / two:,.0f}", "1/1,000", theirs / two >= 1000)
    verdict("Two threads over one", f"{one / two:.2f}", ">= 1.85", one / two >= 1.85)


def _time_jobs(folder: Path, sample: Callable[[], float]) -> None:
    memory = {}

    def job(label: str) -> float:
        (folder / "results.xlsx").unlink(missing_ok=True)
        seconds, _, memory[label] = measured(folder, [*JOBS[label][0], "--out", "results.xlsx"])
        return seconds

    def start() -> float:
        return best_time(lambda: subprocess.run([sys.executable, "-c", _START], check=True), 1)

    timers = [start, *(partial(job, label) for label in JOBS)]
    # Compiles whatever is missing.
    timers[2]()
    # A machine's pace changes from second to second, so each run is set against the samples on either side of it.
    seconds, samples, before = np.empty((ROUNDS, len(timers))), np.empty((ROUNDS, len(timers))), sample()
    for place in np.ndindex(seconds.shape):
        seconds[place], after = timers[place[1]](), sample()
        samples[place], before = seconds[place] / ((before + after) / 2), after
    (floor, *ratios), (_, *times) = np.median(samples, axis=0), np.median(seconds, axis=0)
    print(f"The floor, which is starting Python with NumPy and numba, is {floor:.0f} samples.")
    for (label, (_, target)), ratio, took in zip(JOBS.items(), ratios, times, strict=True):
        verdict(label, f"{ratio:.0f}", f"<= {target}", ratio <= target)
        print(f"    {took:.1f} s; {ratio / floor:.1f} times the floor; {memory[label]:.2f} GB")
    verdict("The most memory", f"{max(memory.values()):.2f} GB", "< 1 GB", max(memory.values()) < 1)


if __name__ == "__main__":
    main()
