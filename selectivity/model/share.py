"""What both ways of fitting a catch comparison have in common. The share of the first gear is logistic(s(l))."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from selectivity.core.arrays import Array, apply, outer
from selectivity.data.trial import Counts
from selectivity.model.basis import Basis
from selectivity.model.uncertainty import from_draws, t_quantile

CHUNK = 1_000_000  # numbers in a working array
_MOST_LENGTHS = 200


@dataclass(frozen=True)
class ShareProblem:
    counts: Counts
    basis: Basis
    design: Array  # hauls × coefficients of the formula
    at: Array  # the row of the design at which the curve is wanted
    strata: Array  # within which hauls are drawn
    raised: bool

    @classmethod
    def of(
        cls, counts: Counts, smoother: str, design: Array, at: Array, strata: Array, raised: bool = False
    ) -> "ShareProblem":
        """With the design made orthonormal, so that neither a covariate's unit nor its coding changes the penalty."""
        lengths = counts.length[counts.total > 0]
        turn = np.linalg.inv(np.linalg.qr(design, "r")) * np.sqrt(len(design))
        return cls(counts, Basis(smoother, lengths.min(), lengths.max()), design @ turn, at @ turn, strata, raised)

    def grid(self) -> Array:
        """The measured lengths or, if they are very many, an even grid over them."""
        lengths = np.unique(self.counts.length[self.counts.total > 0])
        return lengths if len(lengths) <= _MOST_LENGTHS else np.linspace(lengths[0], lengths[-1], _MOST_LENGTHS // 2)


class Band(NamedTuple):
    """s(l) with its pointwise and simultaneous limits. NaN where the hauls cannot give it."""

    value: Array
    se: Array
    lower: Array
    upper: Array
    simultaneous_lower: Array
    simultaneous_upper: Array
    hauls: Array  # how many cover the length


class ShareCurve(ABC):
    """A fitted s(l)."""

    problem: ShareProblem
    draws: Array  # a row for each bootstrap replicate that could be fitted
    level: float
    joint: float  # the pointwise level at which the band holds the whole curve

    def band(self, lengths: Array) -> Band:
        step = max(1, CHUNK // max(len(self.draws), self.problem.design.size * self.problem.basis.size))
        parts = [self._band(lengths[start : start + step]) for start in range(0, len(lengths), step)]
        return Band(*map(np.concatenate, zip(*parts)))

    @abstractmethod
    def _band(self, lengths: Array) -> Band: ...

    def _percentiles(self, value: Array, draws: Array, hauls: Array) -> Band:
        draws = np.where(np.isfinite(value), draws, np.nan)
        limits = (value + self._widening() * (limit - value) for limit in from_draws(value, draws, self.joint)[2:])
        return Band(*from_draws(value, draws, self.level), *limits, hauls)  # type: ignore[call-arg]

    def _widening(self) -> float:
        """From normal to Student's t. The far percentiles of few hauls are much too near without it."""
        part = (self.problem.design @ self.problem.at) ** 2
        hauls = part.sum() ** 2 / (part**2).sum()  # that bear on the curve: those of its level, for a factor
        if hauls < 1.5:
            return 1.0
        df, level = max(1, hauls - len(np.unique(self.problem.strata))), min(self.joint, 0.999)
        return float(np.sqrt(hauls / df) * t_quantile(level, df) / t_quantile(level, np.inf))


def reach(counts: Counts) -> tuple[Array, Array]:
    """Each haul's shortest and longest fish, widened by the rounding of a length."""
    has_fish = counts.total > 0
    shortest, longest = np.where(has_fish, counts.length, np.inf), np.where(has_fish, counts.length, -np.inf)
    return shortest.min(-1) - 1e-9, longest.max(-1) + 1e-9


def estimable(used: Array, design: Array, at: Array) -> tuple[Array, Array]:
    """For each choice of hauls (a row of used): whether they tell of the curve at `at`, and the rank of their design."""
    sizes, axes = np.linalg.eigh(np.einsum("...h,...hab->...ab", used.astype(float), outer(design, design)))
    seen = sizes > 1e-9
    unseen = apply(axes.swapaxes(-1, -2), at) * ~seen
    return np.abs(unseen).max(-1) < 1e-6, seen.sum(-1)
