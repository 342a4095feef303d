"""The size of the whole-curve tests and the coverage of the bands, in simulated comparisons whose hauls vary.

python benchmarks/comparison_size.py [tests | bands] [TRIALS]
"""

import sys

import numpy as np
from scipy import special

from selectivity.data.trial import Counts
from selectivity.model.share import ShareProblem
from selectivity.model.share_pooled import common_curve, fit_pooled_share
from selectivity.model.share_reml import fit_reml_share
from selectivity.model.whole_curve import paired_tests, term_tests, unpaired_tests

LENGTHS = np.arange(15.0, 46.0)
X = (LENGTHS - 30) / 7
SD = np.array([0.4, 0.2, 0.1])  # between hauls, of the level, slope and bend of s
SHAPES = np.stack([np.ones_like(X), X, np.cos(2 * X)])
CURVES = {
    "flat": 0 * X,
    "slope": -0.5 + 0.6 * X,
    "bump": np.exp(-0.5 * ((LENGTHS - 28) / 2.5) ** 2),
    "step": -2 * special.expit(-4 * (X + 0.5)),
}


def draw(generator, curve, hauls=15, fish=400, fractions=(1.0, 1.0), most=np.inf, side=None):
    """Hauls that differ in their catch, their lengths and their curve."""
    share = special.expit(curve + (generator.standard_normal((hauls, 3)) * SD) @ SHAPES)
    lengths = np.exp(-0.5 * (X - generator.normal(0, 0.3, (hauls, 1))) ** 2)
    meeting = fish * generator.lognormal(-0.18, 0.6, (hauls, 1)) * lengths / lengths.sum(-1, keepdims=True)
    measured, taken = [], []
    for gear, (part, fraction) in enumerate(zip((share, 1 - share), fractions)):
        caught = generator.poisson(meeting * part) * (1 if side is None else side[:, None] == gear)
        taken.append(np.minimum(fraction, most / np.maximum(caught.sum(-1, keepdims=True), 1)) + 0 * share)
        measured.append(generator.binomial(caught, taken[-1]).astype(float))
    return Counts(LENGTHS + 0 * share, *measured, *taken)


def problem_of(counts):
    hauls = len(counts.first)
    return ShareProblem.of(counts, "spline", np.ones((hauls, 1)), np.ones(1), np.zeros(hauls, int))


def p_values(generator, seed, name, curve, options):
    counts = draw(generator, curve, **options)
    ones = np.ones((len(counts.first), 1))
    if name == "term":
        design = np.column_stack([ones, np.arange(len(ones)) % 3 == 0])
        return term_tests(counts, common_curve(counts), design, {"term": np.array([1])}, seed, 199)["term"].p
    if "side" in options:
        return unpaired_tests(counts, options["side"], seed, 199)[name].p
    return paired_tests(counts, ones, ones[0], seed, 199)[name].p


def sizes(trials=1000):
    print(f"True nulls rejected at the 5% level, of {trials} trials (3–7% wanted)")
    print(f"{'':34}no difference  no length effect  covariate")
    for label, options in {
        "15 hauls": {},
        "8 hauls": {"hauls": 8},
        "40 hauls": {"hauls": 40},
        "15 hauls of 40 fish": {"fish": 40},
        "a fifth of gear a measured": {"fractions": (0.2, 1.0)},
        "at most 100 a gear measured": {"most": 100, "fish": 1000},
        "unpaired, 10 and 10": {"hauls": 20, "side": np.arange(20) % 2},
        "unpaired, 8 and 16, subsampled": {"hauls": 24, "side": np.minimum(np.arange(24) % 3, 1), "most": 100},
    }.items():
        generator, rates = np.random.default_rng(1), []
        for name, curve in (("no_difference", 0.0), ("no_length_effect", 0.7), ("term", CURVES["slope"])):
            if name != "term" or "side" not in options:
                found = [p_values(generator, seed, name, curve, options) for seed in range(trials)]
                rates.append(f"{np.mean(np.array(found) <= 0.05):13.1%}")
        print(f"{label:34}" + "   ".join(rates), flush=True)


def mean_catch_logit(curve):
    """What a pooled fit estimates: the ratio of the expected catches, which is nearer 1 than the typical haul's."""
    nodes, weights = np.polynomial.hermite_e.hermegauss(21)
    spread = np.sqrt(SD**2 @ SHAPES**2)
    return special.logit(weights @ special.expit(curve + nodes[:, None] * spread) / weights.sum())


def coverage(method, shape, options, trials):
    generator, rows = np.random.default_rng(2), []
    fit, replicates = (fit_reml_share, 0) if method == "reml" else (fit_pooled_share, 500)
    truth = CURVES[shape] if method == "reml" else mean_catch_logit(CURVES[shape])
    for seed in range(trials):
        band = fit(problem_of(draw(generator, CURVES[shape], **options)), 0.95, replicates, seed, 1).band(LENGTHS)
        given = np.isfinite(band.value)
        pointwise = ((band.lower <= truth) & (truth <= band.upper))[given].mean()
        whole = ((band.simultaneous_lower <= truth) & (truth <= band.simultaneous_upper))[given].all()
        rows.append((pointwise, whole, (band.value - truth)[LENGTHS == 28][0], np.nanmean((band.value - truth) ** 2)))
    pointwise, whole, bias, squares = np.mean(rows, 0)
    return f"{pointwise:9.1%}{whole:14.1%}{bias:+15.3f}{np.sqrt(squares):11.3f}"


def bands(trials=200):
    print(f"\n95% bands of the spline, in {trials} trials (a quarter as many for pooled). The bump is 1 high at 28 cm.")
    print(f"{'':44}pointwise  simultaneous  bias at 28 cm  RMS error")
    for method, shape, options in (
        *(("reml", shape, {}) for shape in CURVES),
        ("reml", "bump", {"hauls": 5}),
        ("reml", "bump", {"hauls": 40}),
        ("reml", "bump", {"fish": 60}),
        ("reml", "bump", {"most": 100, "fish": 1000}),
        *(("pooled", shape, {}) for shape in ("slope", "bump")),
        ("pooled", "bump", {"hauls": 5}),
    ):
        label = ", ".join([method, shape, *(f"{name} {value}" for name, value in options.items())])
        print(f"{label:44}{coverage(method, shape, options, trials if method == 'reml' else trials // 4)}", flush=True)


if __name__ == "__main__":
    studies = {"tests": sizes, "bands": bands}
    for study in sys.argv[1:2] or studies:
        studies[study](*map(int, sys.argv[2:]))
