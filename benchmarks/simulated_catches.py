"""A made-up fishery with known discards, and the example files for `linkage gulland` and `linkage discards`.

python benchmarks/simulated_catches.py    writes data/examples/catch.csv and discards_*.csv
"""

from pathlib import Path

import numpy as np
import pandas as pd

LENGTH = np.arange(12, 76) + 0.5  # cm
WEIGHT_A, WEIGHT_B = 8.5e-6, 3.05
WEIGHT = WEIGHT_A * LENGTH**WEIGHT_B  # kg
LANDING_SIZE, ABOVE = 30, 40
GEAR, SURVEY_GEAR, SORTING = (26.0, 28.5), (14.0, 15.5), (31.0, 32.5)  # L50 and L75


def logistic(l50, l75):
    return 1 / (1 + np.exp(-np.log(3) * (LENGTH - l50) / (l75 - l50)))


def fleet(generator, trips, small_fish=1.0):
    """Trips × lengths: the fish on the grounds, and those landed and discarded. Trips differ in size, fish and sorting."""
    young = np.exp(-0.5 * ((LENGTH - 25) / 4) ** 2) * small_fish * generator.lognormal(0, 0.6, (trips, 1))
    grounds = (young + 0.5 * np.exp(-0.5 * ((LENGTH - 36) / 10) ** 2)) * generator.lognormal(6, 0.5, (trips, 1))
    shift = generator.normal(0, 0.8, (trips, 1))
    caught, kept = grounds * logistic(*GEAR), logistic(SORTING[0] + shift, SORTING[1] + shift)
    return {"grounds": grounds, "landed": caught * kept, "discarded": caught * (1 - kept)}


def measure(generator, fish, count):
    return generator.multinomial(count, fish / fish.sum())


def sample(generator, trips, method, count):
    """The table that a method would get from the first trips of a fleet."""
    parts = []
    for trip in range(count):
        grounds, landed, discarded = (trips[name][trip] for name in ("grounds", "landed", "discarded"))
        if method == "logbook":
            weights = {"kept": landed @ WEIGHT, "discarded": discarded @ WEIGHT}
            weights["undersized"] = discarded @ (WEIGHT * (LENGTH < LANDING_SIZE))
            rows = [{name: [round(weight)] for name, weight in weights.items()}]
        elif method == "observer":
            rows = [_observed(generator, name, fish) for name, fish in (("kept", landed), ("discarded", discarded))]
        else:
            name, fish = (
                ("at_sea", landed + discarded)
                if method == "difference"
                else ("survey", grounds * logistic(*SURVEY_GEAR))
            )
            seen, ashore = measure(generator, fish, 1000), measure(generator, landed, 400)
            some = seen + ashore > 0
            rows = [
                {
                    "length": LENGTH[some],
                    name: seen[some],
                    "landed": ashore[some],
                    "total_weight": round(landed @ WEIGHT),
                }
            ]
        parts += [pd.DataFrame({"trip": trip + 1} | row) for row in rows]
    return pd.concat(parts, ignore_index=True)


def _observed(generator, category, fish):
    count = measure(generator, fish, 100)
    weights = {"total_weight": round(fish @ WEIGHT), "sampled_weight": round(count @ WEIGHT, 1)}
    return {"category": category, "length": LENGTH[count > 0], "count": count[count > 0]} | weights


def write_examples(folder):
    def write(name, about, table):
        (folder / name).write_text(f"# Simulated {about}\n" + table.to_csv(index=False, lineterminator="\n"))

    generator = np.random.default_rng(1960)
    areas = {"north": fleet(generator, 300, 0.6), "south": fleet(generator, 200, 1.6)}
    landed = [round((trips["landed"] @ WEIGHT).sum() / 1000) for trips in areas.values()]
    true = sum((trips["discarded"] @ WEIGHT).sum() for trips in areas.values()) / 1000
    about = f"landings of a fleet of 500 trips. Its true discards are {true:.0f} t."
    write("discards_landings.csv", about, pd.DataFrame({"area": list(areas), "landed_weight (t)": landed}))
    for method, count in (("logbook", 15), ("observer", 6), ("difference", 5), ("survey", 5)):
        parts = [sample(generator, trips, method, count).assign(area=area) for area, trips in areas.items()]
        table = pd.concat(
            part.assign(trip=part["area"].str[0].str.upper() + part["trip"].astype(str)) for part in parts
        )
        table = table[["area", *table.columns[:-1]]]
        table.columns = [
            f"{name} (kg)" if name.endswith("weight") or method == "logbook" and at > 1 else name
            for at, name in enumerate(table)
        ]
        write(f"discards_{method}.csv", f"samples of the fleet in discards_landings.csv. Lengths are in cm.", table)
    write("catch.csv", "catch of a 90 mm trawl (SEL 2.9 and FAC 1.08) and of longlines. M is 0.25 and F 0.6.", _catch())


def _catch():
    """Steady-state catches by 2 cm class of 10 million recruits, with linf 78, k 0.21 and t0 −0.3."""
    ages, step = np.linspace(0.5, 25, 24_500, endpoint=False, retstep=True)
    length = 78 * (1 - np.exp(-0.21 * (ages + 0.3)))

    def curve(l50, l75):
        return 1 / (1 + np.exp(-np.log(3) * (length - l50) / (l75 - l50)))

    trawl, line, kept = 0.5 * curve(26.1, 26.1 * 1.08), 0.1 * curve(40, 43), curve(30, 31.5)
    alive = 1e7 * np.exp(-np.cumsum(0.25 + trawl + line) * step)
    edges = np.arange(14, 79, 2)
    rates = {"landed": trawl * kept, "discarded": trawl * (1 - kept), "other_line": line}
    counts = {
        name: np.histogram(length, edges, weights=rate * alive * step)[0].round().astype(int)
        for name, rate in rates.items()
    }
    return pd.DataFrame({"length": edges[:-1] + 1} | counts)


if __name__ == "__main__":
    write_examples(Path(__file__).resolve().parent.parent / "data" / "examples")
