"""`linkage discards`: the fish thrown back at sea, by five methods."""

import inspect
from collections.abc import Iterable
from typing import Any

from linkage.read.gear import GearSource
from linkage.results.discards import Discards
from linkage.tasks.discards_modelled import modelled
from linkage.tasks.discards_sampled import sampled
from selectivity.core import checks
from selectivity.core.errors import InputError
from selectivity.core.record import Record
from selectivity.read.tables import Source

_TRIPS = ("samples", "landings", "by", "column", "where", "bootstrap", "level", "seed", "jobs")
_LENGTHS = (*_TRIPS, "landing_size", "weight_a", "weight_b", "length_unit", "measured")
_EDGES = tuple(f"{edge}_{kind}" for edge in ("capture", "legal", "market") for kind in ("age", "length"))
_USES = {
    "logbook": (*_TRIPS, "mean_weight"),
    "observer": _LENGTHS,
    "difference": (*_LENGTHS, "above"),
    "survey": (*_LENGTHS, "above", "gear", "mesh", "survey_gear", "survey_mesh"),
    "model": ("z", "k", "t0", "linf", *_EDGES, "last_age", "landed_weight", "landed_number"),
}
_INSTEAD = {
    ("logbook", "landing_size"): " A logbook has no lengths: give the undersized discards in a column undersized.",
    ("model", "landing_size"): " Give --legal-length or --legal-age.",
    ("model", "landings"): " Give --landed-weight or --landed-number.",
    ("model", "length_unit"): " Its lengths may be in any unit, that of linf.",
}


def discards(
    method: str,
    samples: "Source | None" = None,
    *,
    landings: "Source | None" = None,
    by: Iterable[str] | str | None = None,
    landing_size: float | None = None,
    above: float | None = None,
    gear: "GearSource | None" = None,
    mesh: float | None = None,
    survey_gear: "GearSource | None" = None,
    survey_mesh: float | None = None,
    weight_a: float | None = None,
    weight_b: float | None = None,
    mean_weight: float | None = None,
    z: float | None = None,
    k: float | None = None,
    t0: float | None = None,
    linf: float | None = None,
    capture_age: float | None = None,
    capture_length: float | None = None,
    legal_age: float | None = None,
    legal_length: float | None = None,
    market_age: float | None = None,
    market_length: float | None = None,
    last_age: float | None = None,
    landed_weight: float | None = None,
    landed_number: float | None = None,
    length_unit: str | None = None,
    measured: str | None = None,
    column: checks.Pairs = None,
    where: checks.Pairs = None,
    bootstrap: int = 1000,
    level: float = 0.95,
    seed: int = 1,
    jobs: int = 1,
) -> Discards:
    """Discards in weight and number, by the method `logbook`, `observer`, `difference`, `survey` or `model` (Keir 1960).

    The first four raise the `samples` of each stratum by its `landings` over the sampled trips' landings, and resample
    trips for the intervals. Weights are in kg, meshes in mm, and lengths in cm unless `length_unit` or the table's header
    says mm. `above` is the length from which no fish is discarded. The model needs no samples: it works from total
    mortality `z` per year, growth, and the ages in years (or the lengths) at capture, at the legal size and at market size.

    >>> import pandas as pd
    >>> trips = pd.DataFrame({"trip": [1, 2, 3], "kept": [900, 1200, 900], "discarded": [100, 350, 150]})
    >>> found = discards("logbook", trips, landings=pd.DataFrame({"landed_weight": [60_000]}))
    >>> round(found.total.loc["discarded_weight", "value"])
    12000
    """
    options: dict[str, Any] = dict(locals())
    method = checks.choice("method", options.pop("method"), _USES)
    _refuse_unused(method, options)
    used = {name: options[name] for name in _USES[method]}
    record = Record.of({"method": method} | used, "samples", "landings")
    result = modelled(used, record) if method == "model" else sampled(method, options, record)
    record.announce()
    return result


def _refuse_unused(method: str, options: dict[str, Any]) -> None:
    for name, value in options.items():
        default = inspect.signature(discards).parameters[name].default
        if name not in _USES[method] and value is not None and (default is None or value != default):
            users = checks.listing(other for other, uses in _USES.items() if name in uses)
            raise InputError(
                f"The {method} method does not use {name}, which is for: {users}.{_INSTEAD.get((method, name), '')}"
            )
