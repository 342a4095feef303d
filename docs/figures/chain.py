"""Draws chain.png, the README's figure: the example study's trial and its first scenario."""

from pathlib import Path

from matplotlib import pyplot

import linkage

HERE = Path(__file__).resolve().parent

found = linkage.assess(HERE.parents[1] / "data" / "examples" / "study.toml")
canvas = pyplot.figure(figsize=(12, 4.4), layout="constrained")
left, right = canvas.subfigures(1, 2, width_ratios=[2, 3])
found.trials["hauls.csv"].plot(ax=left.add_subplot())
found.forecast.plot(ax=right.add_subplot())
canvas.savefig(HERE / "chain.png", dpi=100)
