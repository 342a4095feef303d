"""The bias of `linkage discards`, and how often its 95% intervals hold the truth, in a simulated fleet.

python benchmarks/discards_coverage.py [RUNS] [METHOD ...]

Each run samples trips at random from two areas of 3000 and 2000 trips. `spread` is the standard deviation of the log
of a trip's small fish. With 300 runs, a coverage has a standard error of 1 to 2 points.
"""

import sys
import warnings

import numpy as np
import statsmodels.api as sm
from simulated_catches import LENGTH, OPTIONS, landings, samples, truth, two_areas

import linkage

CASES = ((3, 0.6), (10, 0.6), (10, 1.2), (30, 1.2))  # trips an area, spread


def true_l50(areas):
    """Of the logistic curve that fits the whole fleet's sorting."""
    counts = np.column_stack([sum(trips[part].sum(0) for trips in areas.values()) for part in ("landed", "discarded")])
    intercept, slope = sm.GLM(counts, sm.add_constant(LENGTH), sm.families.Binomial()).fit().params
    return -intercept / slope


def study(method, trips, spread, runs):
    generator = np.random.default_rng(1)
    areas = two_areas(generator, (3000, 2000), spread)
    true = truth(areas) | {"l50": true_l50(areas)}
    found = {name: [] for name in ("discarded_weight", "discarded_number", "undersized_weight", "l50")}
    for run in range(runs):
        table = samples(generator, areas, method, trips)
        result = linkage.discards(method, table, landings=landings(areas), bootstrap=200, seed=run, **OPTIONS[method])
        for name, rows in found.items():
            frame = result.curve if name == "l50" else result.total
            rows.append([np.nan] * 4 if frame is None else frame.loc[name].to_numpy())
    cells = []
    for name, rows in found.items():
        value, _, lower, upper = np.transpose(rows)
        if np.isfinite(value).any():
            covered = np.mean((lower <= true[name]) & (true[name] <= upper))  # a run with no interval is a miss
            cells.append(f"{name} bias {np.nanmean(value) / true[name] - 1:+.1%}, covers {covered:.0%}")
    print(f"{method}, {trips} trips an area, spread {spread}: " + "; ".join(cells), flush=True)


if __name__ == "__main__":
    warnings.simplefilter("ignore", linkage.SelectivityWarning)
    for method in sys.argv[2:] or OPTIONS:
        for trips, spread in CASES:
            study(method, trips, spread, int(sys.argv[1]) if len(sys.argv) > 1 else 300)
