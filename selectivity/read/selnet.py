"""SELNET haul files, whose last rows hold the subsampling and the covariates."""

from dataclasses import replace

import numpy as np

from selectivity.core.errors import InputError
from selectivity.read.haul_roles import FRACTION, MESH, RAISING, SIDES
from selectivity.read.headers import identifier, key
from selectivity.read.sheets import Column
from selectivity.read.table import Table

_KINDS = {key(word): kind for kind, words in (("fraction", FRACTION), ("raising", RAISING)) for word in words}


def unfold_last_rows(table: Table) -> Table:
    """The table with each last row that starts with a word turned into columns. Other tables come back as they are."""
    names = list(table.columns)
    if names[0] != "length" or not set(names[1:]) <= set(SIDES):
        return table
    wordy = table.columns["length"].test(lambda text: text[:1].isalpha()) & ~table.blank("length")
    size = len(table) - int(np.argmin(wordy[::-1]))
    if size == len(table):
        return table
    body = table.take(np.arange(size))
    columns, headers, fixed = dict(body.columns), dict(body.headers), {}
    for index in range(size, len(table)):
        word, *values = (table.columns[name].cell(index) for name in names)
        given, place = [value for value in values if value], f"{table.name}, row {table.rows[index]}"
        if kind := _KINDS.get(key(word)):
            if len(given) != len(values):
                raise InputError(f"{place}: {word} needs a value for each of the {len(values)} compartments.")
            new = {
                f"{side}_{kind}": (f"{table.headers[side]} ({word})", value) for side, value in zip(names[1:], given)
            }
        elif len(given) > 1:
            raise InputError(
                f"{place}, column {table.headers['length']}: {word!r} is not a length. A last row may be SAMPLING or "
                "RAISING_FACTOR with a value for each compartment, or a covariate with one value."
            )
        else:
            new = {"mesh" if key(word) in map(key, MESH) else identifier(word): (word, "".join(given))}
        for name, (header, value) in new.items():
            if name in columns:
                raise InputError(f"{place}: {word} is given twice.")
            columns[name], headers[name] = Column(np.zeros(size, int), [value]), header
            fixed[name] = int(table.rows[index])
    return replace(body, columns=columns, headers=headers, row_of=fixed)
