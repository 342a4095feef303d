"""Made-up fisheries whose truth is known, and the example files for `linkage gulland` and `linkage discards`.

python benchmarks/simulated_catches.py    writes data/examples/catch.csv and discards_*.csv
"""

from pathlib import Path

import numpy as np
import pandas as pd

WEIGHT_A, WEIGHT_B = 8.5e-6, 3.05  # kg from cm

# A steady stock and its trawl
GROWTH = {"linf": 78, "k": 0.21, "t0": -0.3}
M, SEL, MESH = 0.25, 2.9, 90

# A fleet of trips
LENGTH = np.arange(12, 76) + 0.5
WEIGHT = WEIGHT_A * LENGTH**WEIGHT_B
LANDING_SIZE, ABOVE = 30, 40
GEAR, SURVEY_GEAR, SORTING = (26.0, 28.5), (14.0, 15.5), (31.0, 32.5)  # L50 and L75

# What each method needs besides its tables
_SIZES = {"landing_size": LANDING_SIZE, "weight_b": WEIGHT_B}
_GEARS = {"gear": {"l50": GEAR[0], "l75": GEAR[1]}, "survey_gear": {"l50": SURVEY_GEAR[0], "l75": SURVEY_GEAR[1]}}
OPTIONS = {
    "logbook": {},
    "observer": _SIZES,
    "difference": _SIZES | {"above": ABOVE},
    "survey": _SIZES | {"above": ABOVE} | _GEARS,
}


def logistic(l50, l75, length=LENGTH):
    return 1 / (1 + np.exp(-np.log(3) * (length - l50) / (l75 - l50)))


def steady_catch(f, fac, width, sorting=None, line_f=0.0):
    """The catch of 10 million recruits by length class, in small steps of age. Longlines take fish from about 40 cm."""
    step = 0.0002
    ages = np.arange(step / 2, 25, step)
    length = GROWTH["linf"] * (1 - np.exp(-GROWTH["k"] * (ages - GROWTH["t0"])))
    l50 = SEL * MESH / 10
    trawl, line = f * logistic(l50, fac * l50, length), line_f * logistic(40, 43, length)
    rates = {"number": trawl}
    if sorting:
        kept = logistic(*sorting, length)
        rates = {"landed": trawl * kept, "discarded": trawl * (1 - kept)}
    if line_f:
        rates["other_line"] = line
    deaths = (M + trawl + line) * step
    alive = 1e7 * np.exp(deaths / 2 - np.cumsum(deaths))
    edges = np.arange(10, GROWTH["linf"] + width, width)
    counts = {name: np.histogram(length, edges, weights=rate * alive * step)[0] for name, rate in rates.items()}
    return pd.DataFrame({"length": edges[:-1] + width / 2} | counts)


def fleet(generator, trips, small_fish=1.0, spread=0.6):
    """Trips × lengths: the fish on the grounds, landed and discarded.

    Trips differ in size, in sorting, and in their small fish, whose log has the standard deviation `spread`.
    """
    young = np.exp(-0.5 * ((LENGTH - 25) / 4) ** 2) * small_fish * generator.lognormal(0, spread, (trips, 1))
    adults = 0.5 * np.exp(-0.5 * ((LENGTH - 36) / 10) ** 2)
    grounds = (young + adults) * generator.lognormal(6, 0.5, (trips, 1))
    shift = generator.normal(0, 0.8, (trips, 1))
    caught, kept = grounds * logistic(*GEAR), logistic(SORTING[0] + shift, SORTING[1] + shift)
    return {"grounds": grounds, "landed": caught * kept, "discarded": caught * (1 - kept)}


def two_areas(generator, trips=(300, 200), spread=0.6):
    return {"north": fleet(generator, trips[0], 0.6, spread), "south": fleet(generator, trips[1], 1.6, spread)}


def landings(areas):
    tonnes = [(trips["landed"] @ WEIGHT).sum() / 1000 for trips in areas.values()]
    return pd.DataFrame({"area": list(areas), "landed_weight (t)": tonnes})


def truth(areas):
    """What the whole fleet discarded, in kg and in fish."""
    discarded = sum(trips["discarded"].sum(0) for trips in areas.values())
    undersized = discarded * (LENGTH < LANDING_SIZE)
    return {
        "discarded_weight": discarded @ WEIGHT,
        "discarded_number": discarded.sum(),
        "undersized_weight": undersized @ WEIGHT,
        "undersized_number": undersized.sum(),
    }


def samples(generator, areas, method, count):
    """The table that a method would get from `count` trips, picked at random, in each area."""
    parts = []
    for area, trips in areas.items():
        for number, trip in enumerate(generator.choice(len(trips["landed"]), count, replace=False), 1):
            fish = {name: values[trip] for name, values in trips.items()}
            names = {"area": area, "trip": f"{area[0].upper()}{number}"}
            parts += [pd.DataFrame(names | rows) for rows in _trip_rows(generator, method, **fish)]
    return pd.concat(parts, ignore_index=True)


def _trip_rows(generator, method, grounds, landed, discarded):
    if method == "logbook":
        parts = {"kept": landed, "discarded": discarded, "undersized": discarded * (LENGTH < LANDING_SIZE)}
        return [{f"{name} (kg)": [round(fish @ WEIGHT)] for name, fish in parts.items()}]
    if method == "observer":
        return [_observed(generator, "kept", landed), _observed(generator, "discarded", discarded)]
    name, fish = ("survey", grounds * logistic(*SURVEY_GEAR)) if method == "survey" else ("at_sea", landed + discarded)
    seen, ashore = _measure(generator, fish, 1000), _measure(generator, landed, 400)
    some = seen + ashore > 0
    return [{"length": LENGTH[some], name: seen[some], "landed": ashore[some]} | _weighed(landed, ashore)]


def _observed(generator, category, fish):
    count = _measure(generator, fish, 100)
    return {"category": category, "length": LENGTH[count > 0], "count": count[count > 0]} | _weighed(fish, count)


def _measure(generator, fish, count):
    return generator.multinomial(count, fish / fish.sum())


def _weighed(fish, measured):
    return {"total_weight (kg)": round(fish @ WEIGHT), "sampled_weight (kg)": round(measured @ WEIGHT, 1)}


def write_examples(folder):
    def write(name, about, table):
        (folder / name).write_text(f"# Simulated: {about}\n" + table.to_csv(index=False, lineterminator="\n"))

    generator = np.random.default_rng(1960)
    areas = two_areas(generator)
    about = f"landings of 500 trips. Their true discards are {truth(areas)['discarded_weight'] / 1000:.0f} t."
    write("discards_landings.csv", about, landings(areas).round().convert_dtypes())
    for method, count in (("logbook", 15), ("observer", 6), ("difference", 5), ("survey", 5)):
        about = "some trips of the fleet in discards_landings.csv." + ("" if method == "logbook" else " Lengths in cm.")
        write(f"discards_{method}.csv", about, samples(generator, areas, method, count))
    catch = steady_catch(0.5, 1.08, width=2, sorting=(30, 31.5), line_f=0.1).round().astype(int)
    about = "catches of a 90 mm trawl (SEL 2.9 and FAC 1.08) and of longlines. Lengths in cm. M is 0.25 and F 0.6."
    write("catch.csv", about, catch)


if __name__ == "__main__":
    write_examples(Path(__file__).resolve().parent.parent / "data" / "examples")
