"""The Kalman filter for three factors that are seen through independent errors."""

import math

from lrcore.arrays import Floats
from lrcore.scenarios.kernels.compiler import kernel

_LOG_TWO_PI = math.log(2 * math.pi)


@kernel
def kalman(data: Floats, measurement: Floats, transition: Floats, likelihoods: Floats, states: Floats) -> None:
    """Filter `data` (date, series), with NaN for gaps, under each of several systems.

    `measurement` is (system, series, 5): three loadings, the intercept and the error variance. `transition` is
    (system, date, 3, factor): the persistence, intercept and noise variance of the step into each date, from zero
    before the first. Taking the series one at a time needs no matrix inverse (Koopman and Durbin, 2000).
    """
    for system in range(len(likelihoods)):
        x0 = x1 = x2 = p00 = p01 = p02 = p11 = p12 = p22 = total = 0.0
        # One logarithm serves many variances, which are multiplied together while that is safe.
        product = 1.0
        for date in range(data.shape[0]):
            step = transition[system, date]
            a0, a1, a2 = step[0, 0], step[0, 1], step[0, 2]
            x0, x1, x2 = a0 * x0 + step[1, 0], a1 * x1 + step[1, 1], a2 * x2 + step[1, 2]
            p00, p11, p22 = a0 * a0 * p00 + step[2, 0], a1 * a1 * p11 + step[2, 1], a2 * a2 * p22 + step[2, 2]
            p01, p02, p12 = a0 * a1 * p01, a0 * a2 * p02, a1 * a2 * p12
            for series in range(data.shape[1]):
                if math.isnan(data[date, series]):
                    continue
                row = measurement[system, series]
                z0, z1, z2 = row[0], row[1], row[2]
                k0 = p00 * z0 + p01 * z1 + p02 * z2
                k1 = p01 * z0 + p11 * z1 + p12 * z2
                k2 = p02 * z0 + p12 * z1 + p22 * z2
                variance = z0 * k0 + z1 * k1 + z2 * k2 + row[4]
                surprise = data[date, series] - row[3] - (z0 * x0 + z1 * x1 + z2 * x2)
                precision = 1 / variance
                g0, g1, g2 = k0 * precision, k1 * precision, k2 * precision
                x0, x1, x2 = x0 + g0 * surprise, x1 + g1 * surprise, x2 + g2 * surprise
                p00, p01, p02 = p00 - g0 * k0, p01 - g0 * k1, p02 - g0 * k2
                p11, p12, p22 = p11 - g1 * k1, p12 - g1 * k2, p22 - g2 * k2
                total += _LOG_TWO_PI + surprise * surprise * precision
                product *= variance
                if not 1e-200 < product < 1e200:
                    total += math.log(product)
                    product = 1.0
            states[system, date, 0], states[system, date, 1], states[system, date, 2] = x0, x1, x2
        likelihoods[system] = -0.5 * (total + math.log(product))
