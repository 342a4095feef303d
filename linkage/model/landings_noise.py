"""How far the numbers landed scatter about the fitted ones.

The variance of a group is σ² μ^p, between counting (p = 1) and a constant coefficient of variation (p = 2). Both
are estimated by restricted likelihood, which allows for the totals and the curves having been fitted.
"""

from typing import NamedTuple

import numpy as np

from selectivity.core.arrays import Array, transpose

_POWERS = np.linspace(1, 2, 6)
# Groups with a smaller share of their fleet hardly touch the fit, and their relative errors would swamp the rest.
_SMALLEST_SHARE = 0.002
# Fleets are sampled unequally, so each has its own σ², drawn towards the common one by this many degrees of freedom.
_POOLING = 3.0


class Noise(NamedTuple):
    variance: Array  # of each group's number; NaN if nothing is left to estimate it from
    df: Array  # for each fleet
    power: float


def estimate_noise(observed: Array, fitted: Array, fitted_ways: Array, members: Array) -> Noise:
    """`fitted_ways` has a row for each direction in which the fitted numbers were free to move."""
    totals = np.maximum(members @ observed, members @ fitted) @ members
    shares = fitted / totals
    used = np.maximum(shares, observed / totals) > _SMALLEST_SHARE * np.minimum(1, 25 / (members.sum(1) @ members))
    basis = _basis((fitted_ways / totals)[:, used].T)
    df = int(used.sum()) - basis.shape[1]
    if df < 1:
        return Noise(np.full(len(fitted), np.nan), np.full(len(members), np.nan), np.nan)
    errors, own = ((observed - fitted) / totals)[used], members[:, used]
    forms = np.maximum(shares, np.where(used, shares[used].max() * 1e-3, 0)) ** _POWERS[:, None]
    scales = np.ones((len(_POWERS), len(members)))
    for _ in range(3):
        variance = forms[:, used] * (scales @ own)
        squares, freedom, log_determinant = _weighted_fit(errors, basis, variance)
        common = np.maximum(squares.sum(1, keepdims=True) / df, 1e-30)
        fleet_df = freedom @ own.T
        pooled = (squares @ own.T * scales).sum(1, keepdims=True) / df
        scales = np.maximum((squares @ own.T * scales + _POOLING * pooled) / (fleet_df + _POOLING), 1e-30)
    deviance = df * np.log(common[:, 0]) + np.log(variance).sum(1) + log_determinant
    support = np.exp(-0.5 * (deviance - deviance.min()))
    support /= support.sum()
    variance = support @ (forms * (scales @ members)) * totals**2
    return Noise(variance, np.minimum(support @ fleet_df + _POOLING, df), float(support @ _POWERS))


def _basis(columns: Array) -> Array:
    """Orthonormal columns with the same span."""
    vectors, sizes, _ = np.linalg.svd(columns, full_matrices=False)
    return vectors[:, sizes > 1e-8 * sizes[0]]


def _weighted_fit(errors: Array, basis: Array, variance: Array) -> tuple[Array, Array, Array]:
    """For each row of variances: the squared standardised residuals, 1 − leverage, and log |X'WX|."""
    root = variance**-0.5
    vectors, triangle = np.linalg.qr(basis * root[..., None])
    scaled = (errors * root)[..., None]
    residuals = (scaled - vectors @ (transpose(vectors) @ scaled))[..., 0]
    return residuals**2, 1 - (vectors**2).sum(-1), 2 * np.linalg.slogdet(triangle)[1]
