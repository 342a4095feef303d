"""Planning a trial."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from selectivity.core import checks
from selectivity.core.arrays import Array, square_root
from selectivity.core.checks import Values
from selectivity.core.errors import FitError, InputError
from selectivity.core.parallel import run_chunks
from selectivity.core.record import Record, quietly
from selectivity.model import planning
from selectivity.model.family import Family
from selectivity.model.resample import CHUNK
from selectivity.model.simulation import Truth
from selectivity.model.uncertainty import t_quantile
from selectivity.read.tables import Source, Sources
from selectivity.results.fit import Fit
from selectivity.results.plan import Plan
from selectivity.tasks.fit import fit
from selectivity.tasks.simulate import typed_truth, with_lengths


def plan(
    pilot: "Fit | Sources | None" = None,
    *,
    precision: float | None = None,
    difference: float | None = None,
    power: float = 0.8,
    fish: Values = (100, 300, 1000),
    hauls: int | None = None,
    design: str | None = None,
    curve: str | None = None,
    l50: float | None = None,
    sr: float | None = None,
    delta: float | None = None,
    split: float | None = None,
    l50_sd: float | None = None,
    sr_sd: float | None = None,
    split_sd: float | None = None,
    catch_cv: float = 0.3,
    population: "Source | None" = None,
    length_mean: float | None = None,
    length_sd: float | None = None,
    length_unit: str | None = None,
    trials: int = 200,
    level: float = 0.95,
    seed: int | None = 1,
    jobs: int = 1,
) -> Plan:
    """Find how many hauls, with so many fish measured in each, a trial needs.

    Args:
        pilot: a Fit, or hauls to fit with the defaults. It supplies whatever is not typed.
        precision: the half-width wanted of the interval for L50; or
        difference, power: the difference in L50 between two gears to detect, and how surely.
        fish: the numbers of fish measured in a haul to consider.
        hauls: give the precision or power of this many hauls, instead of finding the number.
        design, curve, l50, sr, …: the truth, as for `simulate`. catch_cv is the CV of the number measured.
        trials: how many simulated trials check each answer; 0 for none.

    >>> plan(l50=35, sr=4.4, l50_sd=1.4, precision=1, fish=500, trials=0).options.hauls.tolist()
    [11]
    """
    record = Record.of(locals(), "pilot")
    if (precision is None) == (difference is None):
        raise InputError("Give either --precision (the ± wanted for L50) or --difference (in L50, between two gears).")
    typed = {"design": design, "curve": curve, "l50": l50, "sr": sr, "delta": delta, "split": split}
    typed |= {"l50_sd": l50_sd, "sr_sd": sr_sd, "split_sd": split_sd}
    unit = checks.choice("length_unit", length_unit or "cm", checks.MM_PER_UNIT)
    if pilot is not None and not isinstance(pilot, Fit):
        with quietly():
            pilot = fit(pilot, length_unit=length_unit)
    assumed: dict[str, Any] = {
        "design": "covered",
        "curve": "logistic",
        "split": 0.5,
        "split_sd": 0.2,
        "correlation": 0.0,
    }
    if pilot is not None:
        assumed, unit = assumed | _from_pilot(pilot, l50_sd is not None, record), pilot.length_unit
    assumed |= {name: value for name, value in typed.items() if value is not None}
    assumed["design"] = checks.choice("design", assumed["design"], ("covered", "paired"))
    truth = typed_truth(**(dict.fromkeys(typed) | assumed), catch_cv=catch_cv)
    if pilot is not None and population is None and length_mean is None and length_sd is None:
        lengths, numbers = pilot._population
        truth = truth._replace(lengths=lengths, shares=numbers / numbers.sum())
    else:
        truth = with_lengths(truth, population, length_mean, length_sd, min(1.0, float(truth.sr) / 3), unit, record)
    if pilot is None and l50_sd is None:
        record.warn(
            "The SD of L50 between hauls decides the answer, and was taken as 4% of L50. Give yours with --l50-sd."
        )
    assumed |= {"l50_sd": float(truth.root[0, 0]), "sr_sd": float(np.hypot(*truth.root[1, :2]))}
    if assumed["design"] == "covered":
        del assumed["split"], assumed["split_sd"]

    level, seed = checks.confidence(level), checks.seed_of(seed)
    family = Family(truth.curve, truth.design == "paired")
    gap = None if difference is None else checks.number("difference", difference, above=0)
    target = (
        checks.number("precision", precision, above=0)
        if gap is None
        else checks.number("power", power, above=0, below=1)
    )
    sizes, rows, curves = np.arange(3, planning.MOST_HAULS + 1), [], []
    fixed = None if hauls is None else checks.whole("hauls", hauls, 3, planning.MOST_HAULS)
    for each in checks.values("fish", fish, least=10, most=1e7):
        variance = planning.variance_per_haul(truth, family, each, seed)
        if not np.isfinite(variance):
            raise FitError("Fish of these lengths would tell nothing of L50: they do not cover the selection range.")
        expected = (
            planning.half_width(variance, sizes, level)
            if gap is None
            else planning.power_of(variance, sizes, gap, level)
        )
        enough = sizes[expected <= target if gap is None else expected >= target]
        needed = fixed or (int(enough[0]) if enough.size else None)
        curves.append(pd.DataFrame({"fish": each, "hauls": sizes, "expected": expected}))
        if needed is None:
            record.warn(f"With {each:g} fish a haul, more than {planning.MOST_HAULS} hauls would be needed.")
            rows.append((each, None, np.nan, np.nan, np.nan))
            continue
        work = partial(_simulate, truth, family, needed, each, gap, level)
        size = min(50, CHUNK // (needed * len(truth.lengths)))
        found = run_chunks(f"Trials with {each:g} fish", work, checks.whole("trials", trials), size, seed, jobs)
        rows.append((each, needed, expected[needed - 3], *_summarise(found, gap is None)))
    options = pd.DataFrame(rows, columns=["fish", "hauls", "expected", "simulated", "failed"]).astype(
        {"fish": int, "hauls": "Int64"}
    )
    if (options.failed > 0.05).any():
        record.warn(
            "Over 5% of the simulated trials could not be fitted at some sizes. Measure more fish in each haul."
        )
    shown = pd.concat(curves, ignore_index=True)
    shown = shown[shown.hauls <= 1.5 * options.hauls.fillna(planning.MOST_HAULS).max() + 3]
    record.announce()
    return Plan(options, assumed, "half_width" if gap is None else "power", target, shown, unit, level, record)


def _from_pilot(pilot: Fit, has_spread: bool, record: Record) -> dict[str, Any]:
    record.absorb(pilot._record, "Pilot: ")
    values = pilot.estimates.value
    found = {"design": pilot._trial.design, "curve": pilot.curve}
    found |= {name: float(values[name]) for name in ("l50", "sr", "delta", "split") if name in values}
    if pilot.method == "pooled":
        if not has_spread:
            raise InputError("The pilot is a pooled fit, which says nothing of variation between hauls. Give --l50-sd.")
        return found
    family, curve = pilot._problem.family, pilot._curve_at(None)
    v = curve.parameters(pilot._uncertainty.theta)
    to_plain = np.linalg.solve(family.on("l50-sr").jacobian(family.convert(v, "l50-sr")), family.jacobian(v))
    root = to_plain[: family.varying, : family.varying] @ square_root(pilot._fitted.solution.between_restricted)
    sd = np.linalg.norm(root, axis=1)
    found |= {"l50_sd": float(sd[0] * curve.stretch), "sr_sd": float(sd[1] * curve.stretch)}
    found["correlation"] = float(np.clip(root[0] @ root[1] / max(sd[0] * sd[1], 1e-12), -1, 1))
    if pilot._uncertainty.df < 10:
        record.warn("The pilot has few hauls, so its variation between hauls, and with it this plan, is rough.")
    return found | ({"split_sd": float(sd[2])} if family.free_split else {})


def _simulate(
    truth: Truth,
    family: Family,
    hauls: int,
    fish: float,
    gap: float | None,
    level: float,
    generator: np.random.Generator,
    count: int,
) -> Array:
    """For each trial, the half-width or whether the difference was detected; NaN where a fit failed."""
    one = planning.simulated_l50(truth, family, hauls, fish, generator, count)
    if gap is None:
        return t_quantile(level, hauls - 1) * np.sqrt(one[:, 1])
    other = planning.simulated_l50(truth._replace(l50=truth.l50 + gap), family, hauls, fish, generator, count)
    return np.where(np.isnan(one[:, 0] + other[:, 0]), np.nan, planning.rejects(one, other, hauls, level))


def _summarise(chunks: list[Array], widths: bool) -> tuple[float, float]:
    if not chunks:
        return np.nan, np.nan
    found = np.concatenate(chunks)
    fitted = found[np.isfinite(found)]
    if not fitted.size:
        return np.nan, 1.0
    return float(np.sqrt((fitted**2).mean()) if widths else fitted.sum() / len(found)), 1 - len(fitted) / len(found)
