"""The numbers behind Longevity for Excel.

The names in __all__ are the Python interface. The modules beneath are internal and may change.
"""

from lrcore.data import Experience, read_experience
from lrcore.errors import FitError, InputError
from lrcore.settings.study import Settings
from lrcore.study import Study, run_study
from lrcore.sweep.run import CaseResult, run_sweep

__all__ = [
    "CaseResult",
    "Experience",
    "FitError",
    "InputError",
    "Settings",
    "Study",
    "read_experience",
    "run_study",
    "run_sweep",
]
