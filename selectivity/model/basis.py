"""The smoothers of a catch comparison, as one kind of basis: a constant, a line, and then the bends."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from selectivity.core.arrays import Array

SMOOTHERS = ("spline", "poly1", "poly2", "poly3", "poly4")
SEGMENTS = 16  # of the spline. The penalty, not this number, sets its smoothness.


@dataclass(frozen=True)
class Basis:
    smoother: str
    shortest: float
    longest: float

    @property
    def is_spline(self) -> bool:
        return self.smoother == "spline"

    @property
    def size(self) -> int:
        return SEGMENTS + 3 if self.is_spline else int(self.smoother[-1]) + 1

    @property
    def penalised(self) -> Array:
        """The columns whose squared coefficients add up to the spline's roughness."""
        return (np.arange(self.size) >= 2) & self.is_spline

    def __call__(self, lengths: Array) -> Array:
        """Lengths × columns. Beyond the measured lengths, the row of the nearest end."""
        position = np.clip((lengths - self.shortest) / (self.longest - self.shortest), 0, 1)
        polynomials = np.polynomial.legendre.legvander(2 * position - 1, 1 if self.is_spline else self.size - 1)
        if not self.is_spline:
            return polynomials
        distance = np.abs(SEGMENTS * position[..., None] - np.arange(-1, SEGMENTS + 2))
        b_splines = (np.maximum(2 - distance, 0) ** 3 - 4 * np.maximum(1 - distance, 0) ** 3) / 6
        return np.concatenate([polynomials, b_splines @ _bends()], -1)


@cache
def _bends() -> Array:
    """Combinations of cubic B-splines whose second differences are orthonormal, so that the penalty is diagonal."""
    _, sizes, directions = np.linalg.svd(np.diff(np.eye(SEGMENTS + 3), 2, axis=0), full_matrices=False)
    return directions.T / sizes
