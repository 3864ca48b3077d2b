"""What both calibrations check in their results."""

from collections.abc import Iterable

import numpy as np

from lrcore.base.errors import InputError
from lrcore.mortality.gaussian.model import GaussianModel


def curve_warnings(model: GaussianModel, ages: Iterable[int]) -> list[str]:
    """For the first of the ages whose survival curve turns upward too soon."""
    try:
        for age in ages:
            model.curve(age).survival(np.array([float(max(model.max_age - age, 0))]))
    except InputError as error:
        return [str(error)]
    return []
