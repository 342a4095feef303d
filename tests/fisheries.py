"""Fisheries whose truth is known, and studies of their landings."""

from dataclasses import dataclass, replace

import cohort_ode
import numpy as np
import pandas as pd

from linkage import Study


@dataclass(frozen=True)
class Fishery:
    """`fleets` has each fleet's keys under its name. A last bound of infinity makes a plus group."""

    stock: dict
    fleets: dict
    bounds: list
    by: str = "length"

    @property
    def meshes(self):
        return np.array([fleet["mesh"] for fleet in self.fleets.values()], float)

    @property
    def state(self):
        return self.stock, list(self.fleets.values())

    def changed(self, stock=(), **fleets):
        """With other values for some keys. None removes a key."""
        merged = {name: keys | fleets.get(name, {}) for name, keys in self.fleets.items()}
        kept = {name: {key: each for key, each in keys.items() if each is not None} for name, keys in merged.items()}
        return replace(self, stock=self.stock | dict(stock), fleets=kept)

    def numbers(self):
        """Fleets × groups: the landings of 1000 recruits."""
        return np.maximum(cohort_ode.landings(*self.state, self.bounds, self.by), 0)

    def table(self, numbers):
        rows = [(name, *row) for name, own in zip(self.fleets, numbers) for row in zip(self.bounds, own)]
        return pd.DataFrame(rows, columns=["fleet", self.by, "number"])

    def study(self, numbers=None, scenarios=()):
        fleets = [{"name": name} | keys for name, keys in self.fleets.items()]
        if numbers is None:
            return Study(self.stock, fleets, scenarios)
        landings = {"file": self.table(numbers), "plus_group": bool(np.isinf(self.bounds[-1]))}
        return Study(self.stock, fleets, scenarios, landings)


def with_noise(numbers, cv, generator):
    return numbers * generator.gamma(cv**-2, cv**2, numbers.shape)


# Appendix A of Hoydal, Rørvik and Sparre (1980), which has 22 groups of 5 cm but does not say where they start.
HOYDAL = Fishery(
    {"linf": 131, "k": 0.13, "m": 0.2, "last_age": 30, "weight_a": 1e-5, "weight_b": 3},
    {
        f"fleet{number}": {"f": f, "mesh": mesh, "sel": 3.0, "fac": 1.1}
        for number, f, mesh in ((1, 0.2, 100), (2, 0.1, 150), (3, 0.3, 200), (4, 0.3, 150))
    },
    list(range(10, 121, 5)),
)
# The truth behind the example study.toml, whose own meshes are the legal ones.
HADDOCK = Fishery(
    {"linf": 72, "k": 0.24, "t0": -0.2, "m": 0.2, "first_age": 1, "last_age": 15, "weight_a": 9e-6, "weight_b": 3.03},
    {
        "trawl": {"f": 0.6, "mesh": 115, "sel": 2.9, "fac": 1.065, "discard": (30, 31.5)},
        "seine": {"f": 0.25, "mesh": 108, "sel": 3.1, "fac": 1.08, "recruitment": (22, 25)},
        "gillnet": {"f": 0.15, "mesh": 130, "sel": 3.4, "fac": 1.05, "descending": (62, 59)},
    },
    list(range(22, 71, 2)),
)
HADDOCK_BY_AGE = replace(HADDOCK, bounds=[*range(1, 11), np.inf], by="age")
# The trawl's curve lies far below the lengths that it keeps.
HIDDEN_TRAWL = HADDOCK.changed(trawl={"mesh": 60})


def random_fishery(seed):
    """One to five fleets on a stock from sprat to halibut, with FAC from 1.01 to 1.25 and any curve parts."""
    generator = np.random.default_rng(seed)
    between = generator.uniform
    linf, k = between(15, 150), np.exp(between(np.log(0.08), np.log(1.2)))
    stock = {"linf": linf, "k": k, "t0": between(-1, 0.3) * min(1, 0.2 / k), "m": k * between(0.7, 2)}
    stock |= {"last_age": np.ceil(4 / k) + 1, "weight_a": 1e-5, "weight_b": between(2.8, 3.2)}
    # For each part, the ranges of its L50 over the gear's, and of its L75 over its L50.
    parts = {
        "discard": ((0.5, 1.3), (1.02, 1.1)),
        "recruitment": ((0.4, 1.2), (1.05, 1.2)),
        "descending": ((1.2, 2), (0.88, 0.96)),
        "derecruitment": ((1.3, 2.2), (0.85, 0.95)),
    }
    fleets = {}
    for number in range(generator.integers(1, 6)):
        l50, sel, fac = linf * between(0.15, 0.65), between(2, 4), 1 + np.exp(between(np.log(0.01), np.log(0.25)))
        fleet = {"f": stock["m"] * np.exp(between(-3, 1)), "sel": sel, "mesh": 10 * l50 / sel, "fac": fac}
        for part, (place, spread) in parts.items():
            if between() < 0.35:
                middle = l50 * between(*place)
                fleet[part] = middle, middle * between(*spread)
        fleets[f"fleet{number + 1}"] = fleet
    if between() < 0.4:
        by, bounds = "age", list(range(max(4, int(stock["last_age"] * between(0.5, 1))) + 1))
    else:
        by, bounds = "length", list(linf * np.linspace(0.08, between(0.75, 0.98), generator.integers(10, 45)))
    return Fishery(stock, fleets, [*bounds[:-1], np.inf] if between() < 0.5 else bounds, by)
