"""1000 bootstrap replicates or permutations of a catch comparison, against a loop of statsmodels refits.

python benchmarks/comparison.py [HAULS.csv]

The table needs the columns haul, length, a and b. Our times are of the whole call: reading, fit, bands and tests.
The loops are timed on fewer refits and scaled up; they fit arrays, without formulas, on counts summed over hauls.
"""

import sys
import warnings
from functools import partial

import numpy as np
import pandas as pd
import statsmodels.api as sm
from statsmodels.gam.api import BSplines, GLMGam
from timing import EXAMPLES, REFERENCE, faster, peak_megabytes, seconds, within

import selectivity

REPLICATES = 1000
TIMED = 50
HADDOCK = REFERENCE / "trials" / "haddock_comparison.csv"

path = sys.argv[1] if sys.argv[1:] else HADDOCK if HADDOCK.exists() else EXAMPLES / "comparison.csv"
frame = pd.read_csv(path, comment="#")[["haul", "length", "a", "b"]].fillna(0).query("a + b > 0")
table = frame.pivot_table(["a", "b"], "haul", "length", "sum", fill_value=0)
lengths, fish = table["a"].columns.to_numpy(), np.stack([table["a"], table["b"]], 1).astype(int)  # haul, gear, length
x = (lengths - lengths.mean()) / lengths.std()
generator = np.random.default_rng(1)


def resampled():
    hauls = fish[generator.integers(len(fish), size=len(fish))]
    totals = hauls.sum(-1)
    return generator.multinomial(totals, hauls / np.maximum(totals, 1)[..., None])


def swapped():
    return np.where(generator.random((len(fish), 1, 1)) < 0.5, fish, fish[:, ::-1])


def cubic(hauls):
    counts = hauls.sum(0).T
    has_fish = counts.sum(-1) > 0
    sm.GLM(counts[has_fish], np.vander(x[has_fish], 4), sm.families.Binomial()).fit()


def spline(hauls):
    """With its smoothness given, whereas each of our replicates chooses its own."""
    first, second = hauls.sum(0)
    has_fish = first + second > 0
    total, basis = (first + second)[has_fish], BSplines(x[has_fish], df=19, degree=3)
    model = GLMGam(first[has_fish] / total, np.ones(len(total)), basis, alpha=1.0, family=sm.families.Binomial())
    model.fit(weights=total)


def cubic_for_each(hauls):
    """Only the first stage of Fryer's method."""
    for haul in hauls:
        cubic(haul[None])


def loop(refit, draw, count=TIMED):
    return seconds(lambda: [refit(draw()) for _ in range(count)], 3) * REPLICATES / count


def ours(**options):
    return seconds(partial(selectivity.compare, frame, **options), 3)


def peak(replicates):
    return peak_megabytes(partial(selectivity.compare, frame, method="pooled", smoother="poly3", bootstrap=replicates))


warnings.simplefilter("ignore")
print(f"{len(fish)} hauls, {fish.sum():,} fish")
pooled = {"method": "pooled", "bootstrap": REPLICATES}
faster("Pooled cubic, 1000 replicates", ours(smoother="poly3", **pooled), loop(cubic, resampled), 5)
faster("Pooled spline, 1000 replicates", ours(**pooled), loop(spline, resampled), 5)
each = loop(cubic_for_each, resampled, 10)
faster("REML cubic, 1000 replicates", ours(smoother="poly3", bootstrap=REPLICATES), each, 5)
faster("Two tests of 4999 permutations, against 1000", ours(smoother="poly3"), loop(cubic, swapped), 5)
within("Memory, 100,000 replicates against 25,000", peak(100_000), peak(25_000), 2, "MB")
