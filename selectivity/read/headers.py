"""Matching a table's headers to the roles that a task knows."""

import re
import unicodedata
from collections.abc import Iterable, Mapping

from selectivity.core.checks import Pairs, pairs, suggestion
from selectivity.core.errors import InputError

_BRACKETED = re.compile(r"[(\[]([^()\[\]]*)[)\]]\s*$")
_TRAILING = re.compile(r"[\s_.,/]+(?:in[\s_])?(mm|cm|kg|g|%|pct|percent)\.?$")
LENGTH = ("length", "lengths", "len", "length class", "size", "size class", "fish length", "total length", "lngt")
LENGTH += ("lngt class", "length group", "carapace length", "fork length", "midpoint", "mid length", "tl", "cl", "l")
COUNT = (
    "count",
    "counts",
    "number",
    "numbers",
    "n",
    "frequency",
    "freq",
    "number of fish",
    "no of fish",
    "number measured",
)


def key(text: object) -> str:
    """Text without its case, spacing or punctuation."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", str(text)).casefold())


def split_unit(header: str) -> tuple[str, str]:
    """("Length", "mm") from "Length (mm)" or "Length_mm"."""
    header = unicodedata.normalize("NFKC", header).strip()
    found = _BRACKETED.search(header) or _TRAILING.search(header.lower())
    if not found or not found.start():
        return header, ""
    words = re.findall(r"%|[^\W_]+", found[1].lower())
    unit = next((word for word in words if word in ("mm", "cm", "%")), found[1].strip().lower())
    return header[: found.start()], "%" if unit in ("pct", "percent") else unit


def identifier(header: str) -> str:
    """The name of a column that has no role: lower case, with _ between words and no unit in brackets."""
    bare = _BRACKETED.sub("", unicodedata.normalize("NFKC", header)) or header
    return re.sub(r"\W+", "_", bare.casefold()).strip("_") or header


class Vocabulary:
    """The roles of one kind of table, each with the headers that stand for it, best first."""

    def __init__(self, roles: Mapping[str, Iterable[str]], column: Pairs = None) -> None:
        self.roles = list(roles)
        self._ranked: dict[str, tuple[int, str]] = {}
        for role, names in roles.items():
            for rank, name in enumerate([role, *names]):
                self._ranked.setdefault(key(name), (min(rank, 1), role))
        self.chosen: dict[str, str] = {}
        self.ignored: set[str] = set()
        for role, name in pairs("column", column):
            if role == "ignore":
                self.ignored |= {key(item) for item in ([name] if isinstance(name, str) else name)}
            elif role.lower() in roles:
                self.chosen[role.lower()] = str(name)
                self._ranked[key(name)] = (-1, role.lower())
            else:
                raise InputError(f"column: {role!r} is not a role. {suggestion(role, [*roles, 'ignore'])}")

    def match(self, header: str) -> tuple[int, str] | None:
        """(rank, role). A header chosen by the user ranks before a role's own name, and that before a synonym."""
        return self._ranked.get(key(header)) or self._ranked.get(key(split_unit(header)[0]))

    def ignores(self, header: str) -> bool:
        return not self.ignored.isdisjoint({key(header), key(identifier(header))})

    def score(self, cells: Iterable[str]) -> int:
        """How many roles these cells would name, as a header row."""
        return len({found[1] for cell in cells if 0 < len(cell) < 80 and (found := self.match(cell))})
