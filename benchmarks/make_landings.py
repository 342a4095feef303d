"""Write the example landings, from the adaptive ODE solution of the tests: python benchmarks/make_landings.py"""

import sys

import numpy as np
from timing import EXAMPLES, ROOT

sys.path.append(str(ROOT / "tests"))
from cohort_ode import landings

# Appendix A of Hoydal, Rørvik and Sparre (1980), which has 22 groups of 5 cm but does not say where they start.
HOYDAL = (
    {"linf": 131, "k": 0.13, "m": 0.2, "last_age": 30},
    {
        f"fleet{number}": {"f": f, "mesh": mesh, "sel": 3.0, "fac": 1.1}
        for number, f, mesh in ((1, 0.2, 100), (2, 0.1, 150), (3, 0.3, 200), (4, 0.3, 150))
    },
    np.arange(10, 121, 5),
)
# The truth behind study.toml, in which the meshes are the legal ones.
HADDOCK = (
    {"linf": 72, "k": 0.24, "t0": -0.2, "m": 0.2, "first_age": 1, "last_age": 15},
    {
        "trawl": {"f": 0.6, "mesh": 115, "sel": 2.9, "fac": 1.065, "discard": (30, 31.5)},
        "seine": {"f": 0.25, "mesh": 108, "sel": 3.1, "fac": 1.08, "recruitment": (22, 25)},
        "gillnet": {"f": 0.15, "mesh": 130, "sel": 3.4, "fac": 1.05, "descending": (62, 59)},
    },
    np.arange(22, 71, 2),
)


def numbers_of(fishery):
    """Fleets × groups, for 1000 recruits."""
    stock, fleets, bounds = fishery
    return landings(stock, list(fleets.values()), bounds)


def write(name, heading, fishery, numbers):
    _, fleets, bounds = fishery
    rows = [
        f"{fleet},{bound},{number:.7g}" for fleet, own in zip(fleets, numbers) for bound, number in zip(bounds, own)
    ]
    (EXAMPLES / name).write_text("\n".join([f"# {heading}", "fleet,length,number", *rows, ""]), encoding="utf-8")


if __name__ == "__main__":
    heading = "Simulated: Appendix A of Hoydal, Rørvik and Sparre (1980), without noise. Meshes 100, 150, 200, 150 mm."
    write("hoydal_landings.csv", heading, HOYDAL, numbers_of(HOYDAL))
    expected = 5000 * numbers_of(HADDOCK)
    noisy = np.round(expected * np.random.default_rng(1).gamma(100, 1 / 100, expected.shape))
    heading = "Simulated: haddock-like, with a CV of 10%. Effective meshes: trawl 115, seine 108, gillnet 130 mm."
    write("landings.csv", heading, HADDOCK, noisy)
