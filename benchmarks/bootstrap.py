"""A whole bootstrap scenario here, by the report's scheme in NumPy, and in pystmomo, in one run.

    pip install ".[benchmark]"
    python -m benchmarks.bootstrap

The data is the built-in simulated data, cut to the report's size: 30 ages, 34 and 13 years.
"""

import os
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from benchmarks.block_updates import fit_by_blocks
from benchmarks.common import best_time, verdict
from lrcore import Settings
from lrcore.base.arrays import Floats
from lrcore.base.parallel import thread_count
from lrcore.cashflows.contracts import LongevitySwap
from lrcore.cashflows.plan import Plan
from lrcore.cashflows.portfolio import Portfolio
from lrcore.data.simulated.experience import simulated_experience
from lrcore.mortality.apc.fit import Fit, fit
from lrcore.mortality.apc.kind import ready
from lrcore.mortality.apc.refitter import Refitter

SETTINGS = Settings(reference_years="1986-2019", book_years="2007-2019")
_PEAK_MEMORY = """import resource, sys
from xl_addin.cli import main
main(sys.argv[1:])
print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024))"""


def medians(*timers: Callable[[], float], rounds: int) -> list[float]:
    """The timers take turns, so that a slow spell of the machine falls on all alike."""
    return np.median([[timer() for timer in timers] for _ in range(rounds)], axis=0).tolist()


def scenario_timer(settings: Settings, threads: int, repeats: int = 1) -> Callable[[], float]:
    """Seconds per scenario: pseudo data, both refits, time series, projection, lives and present values."""
    portfolio = Portfolio(Plan.of_one(65, 25, 100_000), [LongevitySwap(65, 25)])
    fitted = ready(fit(*simulated_experience(), settings))

    def work() -> list[Floats]:
        os.environ["NUMBA_NUM_THREADS"] = str(threads)
        rates = settings.interest.rates
        return [portfolio.value(fitted.scenarios(25, settings), rates).liability for _ in range(repeats)]

    work()
    return lambda: best_time(work, 1) / repeats / settings.scenarios


def pystmomo_timer(fitted: Fit, samples: int = 10) -> Callable[[], float]:
    import pystmomo

    warnings.simplefilter("ignore")
    data = fitted.reference.data
    ages, years = np.array(data.ages.values), np.array(data.years.values)
    base = pystmomo.m7().fit(data.deaths.T.copy(), (data.exposures + data.deaths / 2).T.copy(), ages, years)

    def timer() -> float:
        seconds = best_time(lambda: pystmomo.residual_bootstrap(base, samples, seed=1), 1)
        # Its linear algebra leaves threads spinning for a moment, on a core that the next timer needs.
        time.sleep(0.2)
        return seconds / samples

    return timer


def report_time(fitted: Fit) -> float:
    assert fitted.book
    refitters, generator = (Refitter(fitted.reference), Refitter(fitted.book)), np.random.default_rng(1)
    deaths, book_deaths = (refitter.resampled_deaths(generator, 1)[0] for refitter in refitters)
    exposures, book_exposures = fitted.reference.data.exposures, fitted.book.data.exposures

    def scenario() -> tuple[np.ndarray, int]:
        eta, sweeps = fit_by_blocks(deaths, exposures, np.zeros(deaths.shape), reference=True)
        fit_by_blocks(book_deaths, book_exposures, eta[-len(book_deaths) :], reference=False)
        return eta, sweeps

    eta, sweeps = scenario()
    gap = np.abs(eta - refitters[0].refit(deaths[None]).eta[0]).max()
    print(f"The report's scheme takes {sweeps} sweeps, and its logit q is within {gap:.0e} of ours.")
    return best_time(scenario)


def floor_time(fitted: Fit) -> float:
    """One NumPy exp and log1p over a scenario's cells, on one thread."""
    assert fitted.book
    eta = np.tile(np.concatenate([fitted.reference.eta.ravel(), fitted.book.eta.ravel()]), 20)
    return best_time(lambda: np.log1p(np.exp(eta)), 200) / 20


def command(*arguments: str, **environment: str) -> str:
    start = ["-m", "xl_addin"] if os.name == "nt" else ["-c", _PEAK_MEMORY]
    run = subprocess.run(
        [sys.executable, *start, *arguments], env=os.environ | environment, capture_output=True, text=True, check=True
    )
    return run.stdout


def main() -> None:
    fitted = fit(*simulated_experience(), SETTINGS)
    threads = thread_count()
    report = report_time(fitted)
    theirs, ours, cae = medians(
        pystmomo_timer(fitted),
        scenario_timer(SETTINGS, threads),
        scenario_timer(replace(SETTINGS, model="CAE+Cohorts"), threads),
        rounds=25,
    )
    few, many = medians(
        scenario_timer(SETTINGS, threads, 10), scenario_timer(replace(SETTINGS, scenarios=50_000), threads), rounds=5
    )

    print(f"Per scenario on {threads} threads: M7-M5 {ours * 1e6:.0f} us, CAE+Cohorts {cae * 1e6:.0f} us")
    print(f"pystmomo {theirs * 1e3:.1f} ms; the report's scheme {report * 1e3:.1f} ms, {report / ours:.0f} times ours")
    verdict("CAE+Cohorts over M7-M5", f"{cae / ours:.2f}", "<= 3", cae / ours <= 3)
    verdict("50,000 scenarios over 5,000", f"{10 * many / few:.1f}", "<= 11", 10 * many / few <= 11)

    with tempfile.TemporaryDirectory() as folder:
        demo = "demo", "--out", f"{folder}/demo.xlsx"
        for label, seconds, limit in (
            ("First-ever demo, compiling", best_time(lambda: command(*demo, NUMBA_CACHE_DIR=folder), 1), 60),
            ("longevity --help", best_time(lambda: command("--help"), 5), 0.5),
        ):
            verdict(label, f"{seconds:.2f} s", f"< {limit} s", seconds < limit)
        if os.name != "nt":
            peak = int(command(*demo, "--scenarios", "50000").split()[-1]) / 1e6
            verdict("Peak memory of a 50,000-scenario demo", f"{peak:.0f} MB", "< 1 GB", peak < 1000)


if __name__ == "__main__":
    main()
