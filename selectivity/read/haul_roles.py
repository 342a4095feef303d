"""The columns of a haul table, and the headers that people give them."""

import difflib
import re

from selectivity.core.checks import Pairs, pairs
from selectivity.core.errors import InputError
from selectivity.read.headers import COUNT, LENGTH, Vocabulary, key
from selectivity.read.table import Table

# The first and second compartment, and the design that they imply.
DESIGNS = {
    ("codend", "cover"): "covered",
    ("test", "cover"): "covered",
    ("test", "control"): "paired",
    ("codend", "control"): "paired",
    ("a", "b"): "comparison",
    ("upper", "lower"): "comparison",
}
SIDES = {
    "codend": ("cod end",),
    "cover": ("cover net", "cover bag"),
    "test": ("test codend", "test gear", "test net", "experimental"),
    "control": ("control codend", "control gear", "control net", "ctrl"),
    "a": ("gear a", "net a", "test1"),
    "b": ("gear b", "net b", "test2"),
    "upper": ("upper net", "upper codend", "top"),
    "lower": ("lower net", "lower codend", "bottom"),
}
FRACTION = ("fraction", "frac", "q", "sampling", "sampling fraction", "sampling ratio", "sampling rate")
FRACTION += ("subsample", "subsampling", "subsample fraction", "subsampling fraction", "sample fraction")
RAISING = ("raising", "raising factor", "rf", "raise")
MESH = ("mesh", "mesh size", "codend mesh", "codend mesh size", "mesh opening")
_HAUL = [f"{word} {end}" for word in ("haul", "tow", "set", "pair") for end in ("", "no", "nr", "num", "number", "id")]


def haul_vocabulary(column: Pairs) -> Vocabulary:
    chosen = dict(pairs("column", column))
    roles: dict[str, list[str]] = {
        "length": list(LENGTH),
        "haul": [*_HAUL, "hauls"],
        "mesh": list(MESH),
        "compartment": ["net", "part"],
        "gear": [],
        "count": list(COUNT),
        "fraction": list(FRACTION),
        "raising": list(RAISING),
    }
    for side, synonyms in SIDES.items():
        names = [side, *synonyms, *([str(chosen[side])] if side in chosen else [])]
        roles[side] = [*synonyms, *_both_ways(names, ("count", "counts", "n", "number", "no"))]
        roles[f"{side}_fraction"] = _both_ways(names, FRACTION)
        roles[f"{side}_raising"] = _both_ways(names, RAISING)
    return Vocabulary(roles, column)


def _both_ways(names: list[str], words: tuple[str, ...]) -> list[str]:
    return [text for name in names for word in words for text in (name + word, word + name)]


def refuse_stray_subsampling(table: Table, used: set[str], sides: list[str]) -> None:
    """Left out in silence, a column of fractions would shift L50."""
    expected = [f"{side}_{kind}" for side in sides for kind in ("fraction", "raising")] or ["fraction", "raising"]
    for name, header in table.headers.items():
        if name in used or (name.rpartition("_")[0] in SIDES and name.endswith(("_fraction", "_raising")) and sides):
            continue
        near = difflib.get_close_matches(name, expected, 1, 0.85)
        if (near or re.search("frac|rais|subsamp|sampling|scaling|sampled", key(name))) and table.is_numeric(name):
            raise InputError(
                f"{table.name}, column {header}: this looks like subsampling, but not of a known compartment.\n"
                f"Say which with --column {(near or expected)[0]}={header!r}, or leave it out with "
                f"--column ignore={header!r}."
            )
