"""The one-year value-at-risk on 10,000 refits, on the built-in simulated data."""

from functools import partial

from benchmarks.common import best_time, verdict
from lrcore.data.simulated.experience import simulated_experience
from lrcore.mortality.apc.fit import fit
from lrcore.studies.capital.assessment import assess_capital
from lrcore.studies.compiling import compile_kernels
from lrcore.studies.settings import Settings
from lrcore.studies.study import Study, run_study

REFITS = 10_000
TARGET_SECONDS = 5


def one_year(study: Study) -> float:
    return assess_capital(study).figures["one_year"].hedged


def main() -> None:
    compile_kernels()
    data = simulated_experience()
    for model in ("M7-M5", "CAE+Cohorts"):
        settings = Settings(model=model, scenarios=REFITS, closure=True, term=55)
        study = run_study(*data, settings)
        seconds = best_time(partial(one_year, study))
        label = f"{model}: one-year VaR on {REFITS:,} refits, to age 120"
        verdict(label, f"{seconds:.2f} s", f"< {TARGET_SECONDS} s", seconds < TARGET_SECONDS)
        cold = best_time(partial(fit, *data, settings))
        print(f"  {REFITS * cold / seconds:,.0f} times as fast as fitting each from cold")
        print(f"  the study that sets the hedge takes {best_time(partial(run_study, *data, settings), 1):.2f} s more")


if __name__ == "__main__":
    main()
