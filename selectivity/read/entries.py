"""Haul tables of every layout (wide, long, a row a fish) as one list of entries."""

import re
from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from selectivity.core.arrays import Array
from selectivity.core.checks import Pairs
from selectivity.core.errors import InputError
from selectivity.core.record import Record
from selectivity.read.haul_roles import DESIGNS, SIDES, refuse_stray_subsampling
from selectivity.read.headers import Vocabulary
from selectivity.read.numbers import BLANKS, is_number
from selectivity.read.sheets import Column
from selectivity.read.table import Table

# Columns that describe a row or a single fish, and so never set two groups of fish apart.
_ROW_DETAIL = re.compile(r"(fish|specimen|row|record)?_?(id|no|nr|number|index)?|comments?|notes?|remarks?|totals?|sum")
_FISH_DETAIL = re.compile(r"(.*_)?(weight|wt|mass|girth|width|height)(_.*)?")


@dataclass(frozen=True)
class Entries:
    """One for each count in the tables. Text columns are arrays of objects, with "" or NaN for a blank."""

    source: Array
    row: Array
    haul: Array
    side: Array
    length: Array
    count: Array  # NaN where the row has no counts
    fraction: Array  # NaN where it is not known
    others: dict[str, Array]

    def take(self, index: Array) -> "Entries":
        arrays = {name: array[index] for name, array in vars(self).items() if name != "others"}
        return Entries(**arrays, others={name: array[index] for name, array in self.others.items()})

    @classmethod
    def join(cls, parts: list["Entries"]) -> "Entries":
        names = dict.fromkeys(name for part in parts for name in part.others)
        others = {
            name: np.concatenate([part.others.get(name, np.full(len(part.row), "", object)) for part in parts])
            for name in names
        }
        arrays = {
            name: np.concatenate([vars(part)[name] for part in parts]) for name in vars(parts[0]) if name != "others"
        }
        return cls(**arrays, others=others)

    def place(self, index: int) -> str:
        return f"{self.source[index]}, row {self.row[index]}"


def one_spelling(texts: Array) -> Array:
    """Labels that differ only in case or spacing, all written as the first of them."""
    codes, distinct = pd.factorize(texts, use_na_sentinel=False)
    first: dict[str, object] = {}
    spelt = [
        first.setdefault(" ".join(text.casefold().split()), text) if isinstance(text, str) else text
        for text in distinct
    ]
    return np.array(spelt, object)[codes]


def table_entries(
    table: Table, vocabulary: Vocabulary, where: Pairs, wanted: Collection[str], unit: str, record: Record
) -> Entries:
    """The entries of one table, with lengths in this unit. The wanted columns are read as covariates."""
    table.require("length")
    sides = _count_columns(table, vocabulary)
    label = None if sides else next((name for name in ("compartment", "gear") if name in table), None)
    if not sides and not label:
        table.lacks(
            "the counts (codend and cover, test and control, a and b, upper and lower, or compartment)",
            "codend=HEADER --column cover=HEADER",
        )
    prefixes = [f"{side}_" for side in sides] or [""]
    used = {"length", "haul", *sides, *([label, "count"] if label else [])}
    used |= {prefix + kind for prefix in prefixes for kind in ("fraction", "raising")}
    refuse_stray_subsampling(table, used | set(wanted), sides)
    table = _fill_down(table, used, record).where(where)
    single_fish = not sides and "count" not in table
    covariates = {name: table.find(name, f"{name!r}") for name in wanted} | (
        {"mesh": "mesh"} if "mesh" in table else {}
    )
    for name, own in covariates.items():
        if own in used - {"haul"} or (own == "mesh") != (name == "mesh"):
            raise InputError(
                f"{table.name}, column {table.headers[own]}: this is the {own}; it cannot serve as {name!r}."
            )
    others = [name for name in table.columns if name not in used | set(covariates.values())]
    others = [name for name in others if not _is_detail(table, name, single_fish)]
    needed = used | set(covariates.values()) | set(others)
    table, repeats = replace(table, columns={name: c for name, c in table.columns.items() if name in needed}).distinct()

    columns = sides or ["count"]
    counted = np.ones(len(table), bool) if single_fish else ~np.all([table.blank(name) for name in columns], 0)
    counted &= ~(table.blank("length") & _no_fish(table, columns, single_fish))
    lengths = np.full(len(table), np.nan)
    lengths[counted] = _lengths(table.take(counted), unit, record)
    values = {name: _covariate(table, own) for name, own in covariates.items()}
    values |= {name: _labels(table, name) for name in others}
    hauls = table.text("haul") if "haul" in table else np.full(len(table), table.label, object)
    if "haul" in table:
        table.refuse("haul", table.blank("haul") & counted, "where a haul is needed.")
    if not single_fish and (repeats[counted] > 1).any():
        record.note(
            f"{table.name}: identical rows were added up, first at row {table.rows[counted & (repeats > 1)][0]}."
        )
    parts = []
    for name, prefix in zip(columns, prefixes):
        counts = np.ones(len(table)) if single_fish else table.numbers(name, blank=0, least=0, most=1e12)
        if not np.allclose(counts, counts.round(), rtol=0, atol=1e-6):
            record.warn(
                f"{table.place(int(np.argmax(counts % 1 > 1e-6)), name)}: counts are not whole numbers. If they are "
                "raised, the standard errors are too small: give the fish measured and their fractions."
            )
        side = np.full(len(table), name, object) if sides else _compartments(table, str(label), vocabulary, counted)
        counts = np.where(counted, counts * repeats, np.nan)
        source = np.full(len(table), table.name, object)
        parts.append(
            Entries(source, table.rows, hauls, side, lengths, counts, _fractions(table, prefix, counts), values)
        )
    entries = Entries.join(parts)
    return entries.take(np.tile(counted | (hauls != ""), len(parts)))


def _count_columns(table: Table, vocabulary: Vocabulary) -> list[str]:
    """The two count columns of a wide table; none for a long one."""
    found = [pair for pair in DESIGNS if pair[0] in table and pair[1] in table]
    chosen = [sum(side in vocabulary.chosen for side in pair) for pair in found]
    found = [pair for pair, score in zip(found, chosen) if score == max(chosen)]
    if len(found) > 1:
        raise InputError(
            f"{table.name}: the counts could be {' or '.join('/'.join(pair) for pair in found)}.\n"
            "Leave out the columns that are not wanted with --column ignore=HEADER."
        )
    if found:
        return list(found[0])
    lone = next((side for side in SIDES if side in table), None)
    if lone and "compartment" not in table and "count" not in table:
        other = next(first if second == lone else second for first, second in DESIGNS if lone in (first, second))
        table.lacks(f"{other}, to go with {lone}", f"{other}=HEADER")
    return []


def _is_detail(table: Table, name: str, single_fish: bool) -> bool:
    many = len(table.columns[name].texts) > max(50, len(table) / 4)
    return bool(_ROW_DETAIL.fullmatch(name) or (single_fish and (many or _FISH_DETAIL.fullmatch(name))))


def _no_fish(table: Table, columns: list[str], single_fish: bool) -> Array:
    if single_fish:  # a haul or compartment with no fish may have a row with no length
        return np.ones(len(table), bool)
    return np.all([table.blank(name) | table.columns[name].test(lambda text: text == "0") for name in columns], 0)


def _fill_down(table: Table, used: set[str], record: Record) -> Table:
    """Merged cells: a haul, compartment or covariate that is typed only on the first of its rows."""
    columns = dict(table.columns)
    position = np.arange(len(table))
    for name in [name for name in ("haul", "compartment") if name in table] + [n for n in columns if n not in used]:
        blank = table.blank(name)
        if not blank.any() or blank.all():
            continue
        if name in ("haul", "compartment"):
            typed = columns[name].codes[~blank]
            if blank[0] or (typed[1:] == typed[:-1]).any() or blank.mean() < 0.5:
                continue
            starts = ~blank
            record.note(f"{table.name}: a blank {name} was taken to be the one above it.")
        else:
            hauls = columns["haul"].codes if "haul" in table else 0 * position
            starts = np.append(True, hauls[1:] != hauls[:-1])
            if (~blank & ~starts).any():
                continue
        columns[name] = Column(columns[name].codes[np.maximum.accumulate(position * starts)], columns[name].texts)
    return replace(table, columns=columns)


def _lengths(table: Table, unit: str, record: Record) -> Array:
    high = table.classes("length")[1]
    if np.isfinite(high).any():
        record.note("A length class such as 20-21 stands for its midpoint.")
    if np.isinf(high).any():
        record.note(
            f"The open class {table.text('length')[np.isinf(high)][0]} is taken to be as wide as the one before."
        )
    lengths = table.midpoints("length")
    table.refuse("length", lengths > 1e5, "is too long for a fish.")
    return np.round(lengths * table.length_factor("length", unit), 9)


def _labels(table: Table, name: str) -> Array:
    return np.where(table.blank(name), "", table.text(name))


def _covariate(table: Table, name: str) -> Array:
    if name == "mesh":
        return (table.numbers(name, blank=np.nan, above=0) * table.length_factor(name, "mm")).astype(object)
    column = table.columns[name]
    texts = [column.texts[code] for code in np.unique(column.codes) if column.texts[code].lower() not in BLANKS]
    # A column of mostly numbers with a word in it is a slip, not a factor.
    if sum(map(is_number, texts)) > 0.75 * len(texts):
        return table.numbers(name, blank=np.nan).astype(object)
    return _labels(table, name)


def _compartments(table: Table, name: str, vocabulary: Vocabulary, counted: Array) -> Array:
    table.refuse(name, table.blank(name) & counted, "where a compartment is needed.")
    column = table.columns[name]
    matches = [vocabulary.match(text) for text in column.texts]
    sides = [match[1] if match and match[1] in SIDES else str(text) for match, text in zip(matches, column.texts)]
    return np.array(sides, object)[column.codes]


def _fractions(table: Table, prefix: str, counts: Array) -> Array:
    found = []
    for kind in ("fraction", "raising"):
        name = prefix + kind
        if name not in table or table.blank(name).all():
            continue
        values = table.numbers(name, blank=np.nan)
        values[(values == 0) & ~(counts > 0)] = np.nan
        if kind == "fraction":
            hint = f"If it is a percentage, divide by 100; if a raising factor, name the column {prefix}raising."
            table.refuse(name, (values <= 0) | (values > 1 + 1e-9), f"is not between 0 and 1.\n{hint}")
        else:
            hint = f"If it is the fraction measured, name the column {prefix}fraction."
            table.refuse(name, values < 1 - 1e-9, f"is below 1, so it is no raising factor.\n{hint}")
        table.refuse(name, np.isnan(values) & (counts > 0), "beside a count. Type 1 if every fish was measured.")
        found.append(values if kind == "fraction" else 1 / values)
    if len(found) == 2:
        table.refuse(f"{prefix}raising", np.abs(found[0] / found[1] - 1) > 0.02, f"is not 1 / {prefix}fraction.")
    return found[0] if found else np.ones(len(table))
