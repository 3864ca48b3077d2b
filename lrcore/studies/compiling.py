"""Compiling every kernel ahead of its first use."""

from lrcore.base.progress import silent
from lrcore.data.simulated.experience import simulated_experience
from lrcore.data.table import Table
from lrcore.mortality.readers import Populations
from lrcore.studies.settings import SchemeSettings
from lrcore.studies.setup import Inputs
from lrcore.studies.study import FEWEST_SCENARIOS, study_of
from lrcore.timeseries.kalman import load_filter


def compile_kernels() -> None:
    """Load the kernels from the disk cache, or compile them. A small scheme's study calls all but one."""
    members = Table((("sex", "age", "pension"), *(("M", 65 + i, 1000) for i in range(10))), "simulated members")
    study_of(Inputs(Populations(*simulated_experience()), members=members), SchemeSettings(scenarios=FEWEST_SCENARIOS))
    load_filter(silent)
