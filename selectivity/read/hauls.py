"""Reading a trial's hauls."""

from collections import Counter
from collections.abc import Collection
from dataclasses import replace

import numpy as np
import pandas as pd

from selectivity.core.checks import MM_PER_UNIT, Pairs, choice, listing, pairs
from selectivity.core.errors import FitError, InputError
from selectivity.core.record import Record
from selectivity.data.trial import Trial
from selectivity.read.assemble import assemble, label
from selectivity.read.blocks import haul_sheets
from selectivity.read.entries import Entries, one_spelling, table_entries
from selectivity.read.formula import column_name
from selectivity.read.haul_log import is_log, join_log
from selectivity.read.haul_roles import DESIGNS, SIDES, haul_vocabulary
from selectivity.read.haul_rows import fill_haul, units_into_headers
from selectivity.read.headers import Vocabulary
from selectivity.read.selnet import unfold_last_rows, unfold_titles
from selectivity.read.table import Table
from selectivity.read.tables import Sources, as_table, data_sheets, natural_order, read_sheets

DESIGN_NAMES = ("covered", "paired", "twin", "trouser", "parallel", "alternate", "unpaired")


def read_trials(
    sources: Sources,
    record: Record,
    *,
    comparison: bool = False,
    design: str | None = None,
    wanted: Collection[str] = (),
    where: Pairs = None,
    by: str | None = None,
    column: Pairs = None,
    length_unit: str | None = None,
    measured: str | None = None,
) -> dict[str, tuple[Trial, Record]]:
    """A trial for each value of `by`, or one under "", each with the record of its own part of the run.

    wanted names the covariates to read (see formula.column_name); the mesh is read if it is there.
    """
    vocabulary = haul_vocabulary(column)
    design = design and choice("design", design, DESIGN_NAMES + ("comparison",) * comparison)
    by = by and column_name(by)
    names = [*wanted, *([by] if by else [])]
    tables = _tables(sources, vocabulary, [*names, *(column_name(name) for name, _ in pairs("where", where))], record)
    unit = _unit(tables, length_unit, record)
    entries = Entries.join([table_entries(table, vocabulary, where, names, unit, record) for table in tables])
    if where and not len(entries.row):
        conditions = listing(f"{name}={value}" for name, value in pairs("where", where))
        present = (
            text for name, _ in pairs("where", where) for table in tables for text in table.text(table.find(name, ""))
        )
        raise InputError(f"where: no row has {conditions}. The values found are: {listing(dict.fromkeys(present))}.")
    entries = replace(entries, haul=one_spelling(entries.haul), side=one_spelling(entries.side))
    entries = _centred(_keep_files_apart(entries, tables, record), measured, unit, record)
    if not (entries.count > 0).any():
        raise FitError(f"{listing(table.name for table in tables)}: there are no fish.")
    sides, implied = _sides(entries, comparison, record)
    kind = _design(implied, design, comparison, sides)
    groups = _groups(entries, by) if by else {"": entries}
    trials = {}
    for name, part in groups.items():
        own = record.fork() if by else record
        trials[name] = assemble(part, kind, sides, design == "unpaired", wanted, unit, own), own
    return trials


def _tables(sources: Sources, vocabulary: Vocabulary, wanted: list[str], record: Record) -> list[Table]:
    """The tables of fish, each with all that is known of its hauls in columns."""
    sheets = [part for sheet in read_sheets(sources, vocabulary, record) for part in haul_sheets(sheet, vocabulary)]
    has_lengths = any("length" in vocabulary.roles_in(sheet.headers) for sheet in sheets)
    logs = [as_table(sheet, vocabulary, record) for sheet in sheets if has_lengths and is_log(sheet, vocabulary)]
    sheets = [sheet for sheet in sheets if not (has_lengths and is_log(sheet, vocabulary))]
    tables = [as_table(sheet, vocabulary, record) for sheet in data_sheets(sheets, vocabulary, record)]
    tables = [
        unfold_titles(unfold_last_rows(table, vocabulary, record), vocabulary, wanted, record) for table in tables
    ]
    alone = len(tables) == 1 and not logs
    tables = [replace(tables[0], label="1")] if alone else _name_hauls(tables, vocabulary, record)
    for log in logs:
        tables = join_log([fill_haul(table, record) for table in tables], log, record)
    return [units_into_headers(table) for table in tables]


def _unit(tables: list[Table], asked: str | None, record: Record) -> str:
    stated = {table.unit("length"): table for table in tables if table.unit("length") in MM_PER_UNIT}
    if asked is None:
        if len(stated) > 1 and any(table.unit("length") not in stated for table in tables):
            raise InputError(
                "Some tables give lengths in cm, some in mm, and some do not say. Put a unit in each header."
            )
        unit = next(iter(stated), "cm")
        if unstated := [table.name for table in tables if stated and not table.unit("length")]:
            record.note(f"Lengths are taken to be in {unit}, as in the other tables, in {listing(unstated, 3)}.")
        return unit
    unit = choice("length_unit", asked, MM_PER_UNIT)
    if stated and unit not in stated:
        table = next(iter(stated.values()))
        raise InputError(
            f"{table.name}, column {table.headers['length']}: the header contradicts --length-unit {unit}."
        )
    return unit


def _name_hauls(tables: list[Table], vocabulary: Vocabulary, record: Record) -> list[Table]:
    """A table with no haul column is one haul, named for its sheet or file; or one compartment, if it is named so."""
    labels = Counter(table.label.casefold() for table in tables)
    named = []
    for table in tables:
        found = vocabulary.match(table.label)
        if found and found[1] in SIDES and not any(name in table for name in (*SIDES, "compartment")):
            table = table.with_constant("compartment", found[1])
            table = table if "haul" in table else table.with_constant("haul", "1")
        elif labels[table.label.casefold()] > 1:
            table = replace(table, label=table.name)
        named.append(table)
    if hauls := [table.label for table in named if "haul" not in table]:
        record.note(f"Each sheet, file or block without a haul column is one haul: {listing(hauls, 4)}.")
    return [table if "haul" in table else table.with_constant("haul", table.label) for table in named]


def _keep_files_apart(entries: Entries, tables: list[Table], record: Record) -> Entries:
    if len(tables) == 1:
        return entries
    places = pd.DataFrame({"haul": entries.haul, "side": entries.side, "source": entries.source}).drop_duplicates()
    if not places.duplicated(["haul", "side"]).any():
        return entries
    record.warn("Several tables use the same haul names. They are taken as different hauls of one gear and species.")
    labels = {table.name: table.label for table in tables}
    if len(set(labels.values())) < len(labels):
        labels = {name: name for name in labels}
    return replace(entries, haul=np.array([labels[source] + " " for source in entries.source], object) + entries.haul)


def _centred(entries: Entries, measured: str | None, unit: str, record: Record) -> Entries:
    if measured is None or choice("measured", measured, ("below", "nearest")) == "nearest":
        return entries
    steps, times = np.unique(
        np.diff(np.unique(entries.length[np.isfinite(entries.length)])).round(9), return_counts=True
    )
    if not steps.size:
        return entries
    # The middle of "20-21" is already that of its class; that of "20-24, 25-29" is half a unit short.
    shift = np.maximum(steps[times.argmax()] - np.nan_to_num(entries.width), 0) / 2
    usual = np.median(shift[np.isfinite(entries.length)]).round(9)
    if entries.width[np.isfinite(entries.width)].all():
        shift = usual
    record.note(f"Fish were measured to the class below, so {usual:g} {unit} was added to every length.")
    return replace(entries, length=np.round(entries.length + shift, 9))


def _sides(entries: Entries, comparison: bool, record: Record) -> tuple[tuple[str, str], str | None]:
    """The first and second compartment, and the design that their names imply."""
    counted = np.isfinite(entries.count)
    found = list(pd.unique(entries.side[counted]))
    for pair, design in DESIGNS.items():
        if set(pair) == set(found):
            return pair, design
    if len(found) == 2 and comparison:
        firsts, seconds = zip(*DESIGNS)
        found.sort(key=lambda name: ((name in seconds) - (name in firsts), natural_order(name)))
        record.note(f"Gear a is {found[0]} and gear b is {found[1]}. Choose gear a with --column a=NAME.")
        return (found[0], found[1]), None
    rarest = min(found, key=lambda name: (name in SIDES, np.count_nonzero(entries.side == name)))
    last = int(np.argmax(counted & (entries.side == rarest)))
    advice = (
        "Say which is which, as in --column test=NAME --column control=NAME. Two selective gears have no SEL or FAC; "
        "for those use `selectivity compare`."
        if len(found) == 2
        else "Two are needed; --where can choose them."
    )
    raise InputError(f"{entries.place(last)}: the compartments found are {listing(map(repr, found))}.\n{advice}")


def _design(implied: str | None, asked: str | None, comparison: bool, sides: tuple[str, str]) -> str:
    if comparison:
        return "comparison"
    if asked:
        return "covered" if asked == "covered" else "paired"
    if implied == "comparison":
        raise InputError(
            f"The counts {sides[0]} and {sides[1]} are a catch comparison. Both gears select, so the catches show only "
            "how one differs from the other, and give no L50, SEL or FAC.\nUse `selectivity compare`; or, if "
            f"{sides[1]} keeps every fish, say so with --design paired or --design covered."
        )
    return str(implied)


def _groups(entries: Entries, by: str) -> dict[str, Entries]:
    values = np.array([label(value) for value in one_spelling(entries.others[by])], object)
    blank = np.isin(values, ["", "nan"])
    if (blank & (entries.count > 0)).any():
        raise InputError(f"{entries.place(int(np.argmax(blank & (entries.count > 0))))}, column {by}: it is blank.")
    return {name: entries.take(values == name) for name in sorted(set(values[~blank]), key=natural_order)}
