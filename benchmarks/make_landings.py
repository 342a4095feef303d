"""Write the example landings, from the adaptive ODE solution of the tests: python benchmarks/make_landings.py"""

import sys

import numpy as np
from timing import EXAMPLES, ROOT

sys.path.append(str(ROOT / "tests"))
from fisheries import HADDOCK, HOYDAL, with_noise


def write(name, heading, table):
    rows = table.to_csv(index=False, float_format="%.7g", lineterminator="\n")
    (EXAMPLES / name).write_text(f"# Simulated: {heading}\n{rows}", encoding="utf-8")


if __name__ == "__main__":
    heading = "Appendix A of Hoydal, Rørvik and Sparre (1980), without noise. Meshes 100, 150, 200, 150 mm."
    write("hoydal_landings.csv", heading, HOYDAL.table(HOYDAL.numbers()))
    heading = "haddock-like, with a CV of 10%. Effective meshes: trawl 115, seine 108, gillnet 130 mm."
    noisy = with_noise(5000 * HADDOCK.numbers(), 0.1, np.random.default_rng(1))
    write("landings.csv", heading, HADDOCK.table(noisy.round()))
