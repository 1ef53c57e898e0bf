"""y = factor * x^exponent, by least squares on the logarithms."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike


@dataclass(frozen=True)
class PowerLaw:
    factor: float
    exponent: float
    exponent_sem: float
    """From the points' scatter about the line, or from their own errors if that gives more."""

    def __str__(self) -> str:
        known = math.isfinite(self.exponent_sem)
        return f"power {self.exponent:.3g}" + (f" ± {self.exponent_sem:.2g}" if known else "")


def fit_power_law(x: ArrayLike, y: ArrayLike, errors: ArrayLike = np.nan) -> PowerLaw | None:
    """Through the points that are positive; None unless they lie at two places at least.

    All count alike, since the most precise point is seldom the one nearest the law.
    """
    x, y, errors = np.broadcast_arrays(*(np.asarray(own, float) for own in (x, y, errors)))
    kept = (x > 0) & (y > 0) & np.isfinite(x * y)
    across, up = np.log(x[kept]), np.log(y[kept])
    if len(set(across)) < 2:
        return None
    exponent, offset = np.polyfit(across, up, 1)
    weights = (across - across.mean()) / np.sum((across - across.mean()) ** 2)
    misses = up - offset - exponent * across
    scatter = np.sum(misses**2) / (len(up) - 2) if len(up) > 2 else np.nan
    own = np.sum((weights * errors[kept] / y[kept]) ** 2)
    variance = np.fmax(scatter * np.sum(weights**2), own)
    return PowerLaw(math.exp(offset), float(exponent), math.sqrt(variance))
