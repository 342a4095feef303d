"""Fryer's method: smooth each haul, then combine the hauls one length at a time, ŝ_h(l) ~ N(x_h θ_l, D_l + R_hl)."""

from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy import special

from selectivity.core.arrays import Array
from selectivity.core.parallel import run_chunks
from selectivity.data.trial import Counts
from selectivity.model.basis import Basis
from selectivity.model.between import restricted
from selectivity.model.resample import draw_apart, draw_hauls
from selectivity.model.share import CHUNK, Band, ShareCurve, ShareProblem, estimable, reach
from selectivity.model.share_pooled import Pool
from selectivity.model.smooth import HELD, Regression, fit_penalised
from selectivity.model.uncertainty import joint_level, t_quantile

FORMS = ("ok", "line", "constant")
_FISH_A_COEFFICIENT = 5
_MULTIPLIERS = 2000


class HaulCurves(NamedTuple):
    coefficients: Array
    covariance: Array
    form: Array  # positions in FORMS
    edf: Array
    dispersion: Array
    shortest: Array
    longest: Array

    def at(self, basis: Basis, lengths: Array) -> tuple[Array, Array]:
        """Lengths × hauls: ŝ_h(l), and its information 1 / R_hl, which is 0 where the haul does not cover l."""
        columns = basis(lengths)
        variance = np.einsum("hlp,lp->lh", columns @ self.covariance, columns)
        covers = (self.shortest <= lengths[:, None]) & (lengths[:, None] <= self.longest)
        return columns @ self.coefficients.T, covers / np.maximum(variance, 1e-12)


class AtLengths(NamedTuple):
    value: Array
    se: Array
    df: Array
    between: Array  # D_l
    hauls: Array
    influence: Array  # lengths × hauls: each haul's part in the error of the value


@dataclass(frozen=True)
class RemlShare(ShareCurve):
    problem: ShareProblem
    curves: HaulCurves
    draws: Array  # of the error in s, on the problem's grid
    level: float
    joint: float

    def combined(self, lengths: Array) -> AtLengths:
        return combine(*self.curves.at(self.problem.basis, lengths), self.problem.design[None], self.problem.at)

    def _band(self, lengths: Array) -> Band:
        value, se, df, _, hauls, _ = self.combined(lengths)
        if len(self.draws):
            grid = self.problem.grid()
            position = np.interp(lengths, grid, np.arange(len(grid))).round(9)
            before, after = (self.draws[:, step(position).astype(int)] for step in (np.floor, np.ceil))
            return self._percentiles(value, value + before + position % 1 * (after - before), hauls)
        near, far = (t_quantile(level, df) * se for level in (self.level, self.joint))
        return Band(value, se, value - near, value + near, value - far, value + far, hauls)


def fit_reml_share(problem: ShareProblem, level: float, replicates: int, seed: int, jobs: int) -> RemlShare:
    stiffness, grid = _haul_stiffness(problem), problem.grid()
    curves = smooth_hauls(problem.counts, problem.basis, stiffness)
    fitted = RemlShare(problem, curves, np.empty((0, len(grid))), level, level)
    combined = fitted.combined(grid)
    if not replicates:
        return replace(fitted, joint=_multiplier_level(combined, level, seed))
    size = CHUNK // (len(problem.design) * problem.basis.size * len(grid))
    work = partial(_replicates, problem, stiffness, grid)
    draws = np.concatenate(run_chunks("Bootstrap", work, replicates, size, seed, jobs)) - combined.value
    draws = draws[np.isfinite(draws).any(-1)]
    return replace(fitted, draws=draws, joint=joint_level(lambda position: draws[:, position], len(grid), level))


def _haul_stiffness(problem: ShareProblem) -> float:
    """The λ of every haul's spline.

    A haul left to choose for itself would flatten a bump that only the whole trial shows, and that bias does not
    average out. A haul has 1/H of the trial's information, so λ/H smooths it as much as λ smooths the trial;
    half of that leaves a bias that is small beside the bands.
    """
    if not problem.basis.is_spline:
        return 0.0
    return float(Pool.of(problem).fit().penalty.max()) / (2 * len(problem.design))


def smooth_hauls(counts: Counts, basis: Basis, stiffness: float) -> HaulCurves:
    """Each haul's smoother or, if it is too sparse or separated for that, a line or a constant."""
    hauls, step = np.arange(len(counts.first)), max(1, CHUNK // (counts.first.shape[-1] * basis.size))
    parts = [_smooth_some(counts.take(hauls[start : start + step]), basis, stiffness) for start in hauls[::step]]
    return HaulCurves(*map(np.concatenate, zip(*parts)))


def _smooth_some(counts: Counts, basis: Basis, stiffness: float) -> HaulCurves:
    fish, classes = counts.total.sum(-1), (counts.total > 0).sum(-1)
    columns, position = basis(counts.length), np.arange(basis.size)
    regression = Regression(columns, counts.first, counts.second, counts.offset)
    half = 0.5 * counts.total / fish[:, None]  # half a fish more in each gear gives every haul a constant
    padded = Regression(columns, counts.first + half, counts.second + half, counts.offset)
    start = np.zeros((len(fish), basis.size))
    best = fit_penalised(padded, HELD * (position >= 1), start)
    form, rows = np.full(len(fish), FORMS.index("constant")), np.arange(len(fish))
    for name, penalty in (("ok", stiffness * basis.penalised), ("line", HELD * (position >= 2))):
        free = int((penalty == 0).sum())
        tried = rows[(fish[rows] >= _FISH_A_COEFFICIENT * free) & (classes[rows] >= free)]
        if tried.size:
            found = fit_penalised(regression.take(tried), penalty, start[tried])
            for kept, new in zip(best, found):
                kept[tried[found.ok]] = new[found.ok]
            form[tried[found.ok]] = FORMS.index(name)
            rows = np.setdiff1d(rows, tried[found.ok])
    return HaulCurves(best.coefficients, best.covariance, form, best.edf, best.dispersion, *reach(counts))


def combine(values: Array, information: Array, design: Array, at: Array) -> AtLengths:
    """A meta-regression for each row of values. The design is one for all rows, or one for each."""
    (count, hauls), size = values.shape, len(at)
    covering = (information > 0).sum(-1)
    possible, rank = estimable(information > 0, design, at)
    rows = np.flatnonzero(possible & (covering - rank >= min(2, hauls - size)))
    value, se, between = np.full((3, count), np.nan)
    influence, df = np.zeros((count, hauls)), np.maximum(covering - rank, 1)
    if rows.size:
        x, weight = np.broadcast_to(design, (count, hauls, size))[rows], information[rows]
        # Made-up hauls of next to no information stand in for a factor's levels that do not cover the length.
        every_x = np.concatenate([x, np.broadcast_to(np.eye(size), (len(rows), size, size))], 1)
        every_weight, pull = np.pad(weight, ((0, 0), (0, size)), constant_values=1e-8), weight * values[rows]
        pull = np.pad(pull, ((0, 0), (0, size)))
        fit = restricted(every_weight[..., None, None], pull[..., None], every_x[:, :, None], np.array([[0.25]]))
        value[rows], between[rows] = np.where(fit.converged, fit.theta @ at, np.nan), fit.between[:, 0, 0]
        residual = values[rows] - np.einsum("rhq,rq->rh", x, fit.theta)
        precision = weight / (1 + weight * between[rows, None])
        influence[rows] = np.einsum("rhq,rq->rh", x, fit.covariance @ at) * precision * residual
        # Knapp and Hartung's factor, where the hauls scatter more than D_l + R_hl says.
        scatter = np.maximum(1, (precision * residual**2).sum(-1) / df[rows])
        se[rows] = np.where(fit.converged, np.sqrt(scatter * (fit.covariance @ at @ at)), np.nan)
    return AtLengths(value, se, df, between, covering, influence)


def _multiplier_level(combined: AtLengths, level: float, seed: int) -> float:
    """The pointwise level of the simultaneous band.

    Multiplying each haul's influence by one normal number gives a curve of errors, correlated as the hauls are.
    Further such curves stand for the doubt in the standard errors, and make it a curve of t statistics.
    """
    given = np.isfinite(combined.value)
    if not given.any():
        return level
    influence, df = combined.influence[given], int(min(np.median(combined.df[given]), 40))
    root = np.linalg.qr((influence / np.maximum(np.linalg.norm(influence, axis=1, keepdims=True), 1e-150)).T, "r")
    generator = np.random.default_rng(seed)
    squares = ((generator.standard_normal((_MULTIPLIERS, len(root))) @ root) ** 2 for _ in range(df + 1))
    largest = np.sqrt(next(squares) / (sum(squares) / df + 1e-300)).max(-1)
    return max(level, 2 * float(special.stdtr(df, np.quantile(largest, level))) - 1)


def _replicates(
    problem: ShareProblem, stiffness: float, grid: Array, generator: np.random.Generator, count: int
) -> Array:
    picks = draw_hauls(generator, problem.strata, count)
    curves = smooth_hauls(draw_apart(generator, problem.counts, picks.ravel()), problem.basis, stiffness)
    values, information = (part.reshape(-1, picks.shape[1]) for part in curves.at(problem.basis, grid))
    design = np.tile(problem.design[picks], (len(grid), 1, 1))
    return combine(values, information, design, problem.at).value.reshape(len(grid), count).T
