"""The best fit to the landings, and how well the landings fix it.

A value of an unknown is accepted while it raises the sum of squares by no more than t² times the variance of the
noise along the change that it makes in the prediction. Where the model is linear this is the sandwich interval; where
the prediction stops changing, it runs to the end of the search range and the unknown is only bounded.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from linkage.model.fishing import Fishing
from linkage.model.landings import LandingsModel, Prediction, Problem
from linkage.model.landings_noise import estimate_noise
from linkage.model.mesh_search import Minima, search
from selectivity.core.arrays import Array, square_root
from selectivity.model.uncertainty import t_quantile

# No landings are known better than this, relative to their size, when deciding whether an unknown is only bounded.
_LEAST_NOISE = 0.005
# Where the other unknowns are adjusted linearly, they are trusted to move about this far in log L50.
_TRUSTED_MOVE = 0.25
_STEP = 1e-6
GEAR_KEYS = ("sel", "fac", "kappa")


@dataclass(frozen=True)
class MeshFit:
    """Points, limits and errors are in log L50, with an entry for each unknown."""

    model: LandingsModel
    minima: Minima
    rivals: Array  # which minima fit about as well as the best
    best: Prediction  # without the axis of rows
    limits: Array  # (lower, upper) × unknowns; infinite on a side that is not bounded, NaN without a measure of noise
    t: Array
    df: float
    power: float
    covariance: Array  # of the unknowns and then each fleet's log f, from the noise in the landings
    response: Array  # unknowns × groups: how the unknowns move with the observed shares
    f_slopes: Array  # fleets × unknowns

    @property
    def point(self) -> Array:
        return self.minima.points[0]

    @property
    def bounded(self) -> Array:
        """Which unknowns have no estimate, only a bound or not even that."""
        return np.isinf(self.limits).any(0)

    @property
    def fleets(self) -> list[Fishing]:
        """The fleets as fitted."""
        problem = self.model.problem
        fleets = [replace(fleet, f=float(f)) for fleet, f in zip(problem.fleets, self.best.f)]
        for (at, part), l50 in zip(problem.unknown.items(), np.exp(self.point).tolist()):
            fleets[at] = fleets[at].with_l50(part, l50, problem.stock.length_unit)
        return fleets

    @cached_property
    def gear_slopes(self) -> Array:
        """(unknowns, then log f) × fleets × (log SEL, log(FAC − 1), κ), for the gears that have errors."""
        problem = self.model.problem
        slopes = np.zeros((len(self.covariance), len(problem.fleets), 3))
        for at, fleet in enumerate(problem.fleets):
            if fleet.selection is None or (fleet.selection.covariance is None and fleet.selection.draws is None):
                continue
            nudges = fleet.sel * (1 + _STEP), 1 + (fleet.fac - 1) * (1 + _STEP), fleet.kappa + _STEP
            for column, nudged in enumerate(nudges):
                fleets = list(problem.fleets)
                fleets[at] = replace(fleet, **{GEAR_KEYS[column]: nudged})
                moved = LandingsModel(replace(problem, fleets=fleets), self.model.grid).predict(self.point[None])
                shift = self.response @ (self.best.shares - moved.shares[0])
                slopes[:, at, column] = np.append(shift, self.f_slopes @ shift + _log_ratio(moved.f[0], self.best.f))
        return slopes / _STEP

    def landings_errors(self, generator: np.random.Generator, count: int) -> Array:
        """Draws × (unknowns, then log f), stretched on each side to match the limits. A bounded unknown is held."""
        size = len(self.point)
        if not np.isfinite(self.covariance).all():
            return np.zeros((count, len(self.covariance)))
        errors = generator.standard_normal((count, len(self.covariance))) @ square_root(self.covariance).T
        errors /= np.sqrt(generator.chisquare(self.df, (count, 1)) / self.df)
        linear = np.maximum(self.t.max() * np.sqrt(np.diag(self.covariance)[:size]), 1e-300)
        below, above = np.where(self.bounded, 0, np.abs(self.limits - self.point)) / linear
        errors[:, :size] *= np.where(errors[:, :size] < 0, below, above)
        return np.clip(errors, -3, 3)


def fit_landings(problem: Problem, level: float) -> MeshFit:
    model = LandingsModel(problem)
    minima = search(model)
    point, observed = minima.points[0], problem.landings.number
    best = Prediction(*(each[0] for each in model.predict(point[None], slopes=True)))
    fitted = best.shares / model.root_weights * model.pooled(observed)
    free_totals = (model.members if problem.split_f else model.pools) * fitted
    ways = np.concatenate([best.slopes / model.root_weights * model.pooled(observed), free_totals])
    noise = estimate_noise(observed, fitted, ways, model.members)
    least = (_LEAST_NOISE * np.maximum(fitted, 1e-3 * observed)) ** 2
    carry, f_by_numbers, f_slopes = _linearised(model, point, best)
    t = t_quantile(level, noise.df[model.owners])
    # Without a measure of noise there is no interval, but a bound can still be told from an estimate.
    cautious = _Profile(model, point, best, carry, np.fmax(noise.variance, least), np.where(np.isnan(t), 2.0, t))
    limits, rivals = cautious.limits(minima)
    if not (noise.variance >= least).all():
        measured = np.full_like(limits, np.nan)
        if np.isfinite(t).all():
            measured = _Profile(model, point, best, carry, noise.variance, t).limits(minima)[0]
        limits = np.where(np.isinf(limits).any(0), limits, measured)
    by_numbers = cautious.response @ carry
    by_numbers = np.concatenate([by_numbers, f_slopes @ by_numbers + f_by_numbers])
    covariance = by_numbers * noise.variance @ by_numbers.T
    df = float(noise.df[model.owners].min())
    return MeshFit(model, minima, rivals, best, limits, t, df, noise.power, covariance, cautious.response, f_slopes)


def _log_ratio(new: Array, old: Array) -> Array:
    return np.log(np.maximum(new, 1e-300) / np.maximum(old, 1e-300))


def _linearised(model: LandingsModel, point: Array, best: Prediction) -> tuple[Array, Array, Array]:
    """The slopes of (observed − predicted shares) and of log f in the observed numbers, and of log f in the point."""
    observed, fleets = model.problem.landings.number, len(best.f)
    together = model.pools.T @ model.pools
    carry = (np.diag(model.root_weights) - best.shares[:, None] * together) / model.pooled(observed)
    if not model.problem.split_f:
        return carry, np.zeros((fleets, len(observed))), np.zeros((fleets, len(point)))
    moved = model.predict(np.tile(point, (fleets, 1)), observed * (1 + _STEP * model.members))
    by_total = model.members / (observed @ model.members.T @ model.members) / _STEP
    f_slopes = _log_ratio(model.predict(point + _STEP * np.eye(len(point))).f, best.f).T / _STEP
    return carry - (moved.shares - best.shares).T @ by_total, _log_ratio(moved.f, best.f).T @ by_total, f_slopes


class _Profile:
    """The sum of squares along each unknown, with the others adjusted linearly."""

    def __init__(
        self, model: LandingsModel, point: Array, best: Prediction, carry: Array, variance: Array, t: Array
    ) -> None:
        self.model, self.point, self.best, self.t = model, point, best, t
        self.spread = carry * np.sqrt(variance)  # the observed shares' covariance is spread @ spread.T
        self.errors = best.shares - model.relative(model.problem.landings.number)
        size = len(point)
        ridge = self._noise_along(best.slopes, (best.slopes**2).sum(1)) / _TRUSTED_MOVE**2
        information = best.slopes @ best.slopes.T
        information += np.diag(ridge + 1e-12 * np.diag(information) + 1e-200)
        self.response = np.linalg.solve(information, best.slopes)
        # For each unknown, the response of the others while it is held.
        others = ~np.eye(size, dtype=bool)
        held = np.where(others[:, :, None] & others[:, None], information, np.eye(size))
        self.adjustments = np.linalg.solve(held, others[..., None] * best.slopes)

    def _noise_along(self, directions: Array, squares: Array) -> Array:
        return ((directions @ self.spread) ** 2).sum(-1) / np.maximum(squares, 1e-300)

    def excess(self, values: Array) -> Array:
        """For unknowns × values: the root of the rise in the sum of squares, over the most that is accepted."""
        size = len(self.point)
        points = np.where(np.eye(size, dtype=bool)[:, None], values[..., None], self.point)
        change = self.model.predict(points.reshape(-1, size)).shares.reshape(*values.shape, -1) - self.best.shares
        left = change - change @ self.adjustments.swapaxes(1, 2) @ self.best.slopes
        squares = (left * change).sum(-1)
        allowed = self.t[:, None] ** 2 * self._noise_along(left, squares)
        rise = np.where(squares > 1e-26, squares + 2 * left @ self.errors, 0)
        return np.sqrt(np.maximum(rise, 0) / np.maximum(allowed, 1e-200))

    def limits(self, minima: Minima) -> tuple[Array, Array]:
        """The outermost accepted values, and which minima are accepted."""
        ends = np.array(self.model.bounds)
        room = (ends - self.point).T[..., None]  # unknowns × sides × 1
        near = np.geomspace(1e-5, 1, 12)[:-1]
        reach = np.broadcast_to(np.concatenate([[0], near[:-3], np.geomspace(near[-3], 1, 8)]), (*room.shape[:2], 17))
        for turn in range(3):
            excess = self.excess(self.point[:, None] + (room * reach).reshape(len(room), -1)).reshape(reach.shape)
            if not turn:
                unbounded = excess[..., -1] <= 1
            last = reach.shape[-1] - 2 - (excess[..., -2::-1] <= 1).argmax(-1)
            pair = last[..., None] + np.arange(2)
            (inner, outer), (low, high) = (
                np.moveaxis(np.take_along_axis(each, pair, -1), -1, 0) for each in (reach, excess)
            )
            reach = inner[..., None] + (outer - inner)[..., None] * np.linspace(0, 1, 4)
        found = inner + (outer - inner) * np.clip((1 - low) / np.maximum(high - low, 1e-12), 0, 1)
        limits = self.point + (room[..., 0] * found).T
        change = self.model.predict(minima.points).shares - self.best.shares
        allowed = self.t.max() ** 2 * self._noise_along(change, (change**2).sum(1))
        rivals = minima.squares - minima.squares[0] <= allowed
        accepted = np.concatenate([limits, minima.points[rivals]])
        limits = np.array([accepted.min(0), accepted.max(0)])
        return np.where(unbounded.T | (np.abs(limits - ends) < 1e-9), [[-np.inf], [np.inf]], limits), rivals
