"""The pooled fit: every haul follows the mean curve X_h θ."""

from dataclasses import dataclass

import numpy as np

from selectivity.core.arrays import Array, apply, covariance_from, transpose
from selectivity.model.between import coefficient_information
from selectivity.model.family import Family
from selectivity.model.likelihood import Cells, evaluate, is_determined
from selectivity.model.newton import maximise
from selectivity.model.solution import Solution


@dataclass(frozen=True)
class Merger:
    """Adds up the classes that agree in every key, and drops those with no fish. The likelihood keeps its shape."""

    order: Array
    starts: Array

    @classmethod
    def of(cls, has_fish: Array, *keys: Array) -> "Merger":
        where = np.flatnonzero(has_fish)
        columns = np.stack([np.broadcast_to(key, has_fish.shape).ravel()[where] for key in keys])
        order = np.lexsort(columns)
        changes = np.flatnonzero(np.diff(columns[:, order]).any(0)) + 1
        return cls(where[order], np.append(0, changes))

    def pick(self, key: Array) -> Array:
        return key.ravel()[self.order[self.starts]]

    def add(self, counts: Array) -> Array:
        """Replicates × hauls × classes, to replicates × merged classes."""
        return np.add.reduceat(counts.reshape(len(counts), -1)[:, self.order], self.starts, axis=1)

    def cells(self, cells: Cells) -> Cells:
        """One haul for each replicate."""
        length, offset = self.pick(cells.length)[None], self.pick(cells.offset)[None]
        return Cells(length, self.add(cells.first), self.add(cells.second), offset)[:, None]


@np.errstate(all="ignore")
def fit_pooled(family: Family, cells: Cells, design: Array, start: Array, unit: Array) -> Solution:
    """Maximum likelihood from each row of start. The log-likelihood lacks the binomial coefficients."""

    def objective(theta: Array, rows: Array) -> tuple[Array, Array, Array]:
        value, score, information = evaluate(family, cells.take(rows), apply(design, theta[:, None]))
        return value.sum(1), apply(transpose(design), score).sum(1), coefficient_information(design, information)

    count, size = start.shape
    best = maximise(objective, start, unit, family.bounds(size), tolerance=1e-9, iterations=150)
    covariance = covariance_from(best.information, best.held)
    if family.curve.has_shape:  # a δ that the data leave free does not spoil L50 and SR
        loose = ~(covariance[:, -1, -1] < 1e4)
        covariance[loose] = covariance_from(best.information[loose], np.arange(size) == size - 1)
    none = np.zeros((count, family.varying, family.varying))
    ok = best.converged & means_are_determined(family, cells, design, best.point, covariance)
    curves = apply(design, best.point[:, None])
    return Solution(best.point, covariance, best.value, ok, none, none, curves, np.full(count, size), covariance)


def means_are_determined(family: Family, cells: Cells, design: Array, theta: Array, covariance: Array) -> Array:
    """Whether the mean curve is determined at every haul's covariates, judged on the lengths of the whole trial."""
    trial = Cells(*(array[0].ravel() for array in vars(cells).values()))
    spread = design @ covariance[:, None] @ transpose(design)
    return np.all(is_determined(family, trial, apply(design, theta[:, None]), spread), axis=1)
