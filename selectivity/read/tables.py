"""The one table reader: any source in, tables without titles, empty rows or totals out."""

import os
import re
from collections.abc import Sequence
from pathlib import Path
from typing import TypeAlias

import numpy as np
import pandas as pd

from selectivity.core.arrays import Array
from selectivity.core.checks import MAX_ROWS, listing, within_limit
from selectivity.core.errors import InputError
from selectivity.core.record import Record
from selectivity.read.headers import Vocabulary, identifier, key
from selectivity.read.numbers import BLANKS, is_number, parse
from selectivity.read.sheets import WHITESPACE, Column, Sheet, file_sheets, frame_sheet
from selectivity.read.table import Table
from selectivity.read.text import check_size

Source: TypeAlias = "str | os.PathLike[str] | pd.DataFrame"
Sources: TypeAlias = "Source | Sequence[Source]"

_ENDINGS = {".csv", ".tsv", ".txt", ".dat", ".prn", ".xlsx", ".xlsm", ".xls", ".ods"}
_TOTAL = re.compile(r"(grand |sub-? ?)?(totals?|totalt|totale|sum|summe|suma|i alt)( ?[:(].*)?|.+ total", re.IGNORECASE)
_SUMMARY_SHEET = re.compile(r"totals?|sum|summary|all|all hauls|pooled|combined", re.IGNORECASE)


def read_table(source: Source, vocabulary: Vocabulary, record: Record, what: str = "DataFrame") -> Table:
    """A source that holds one table. `what` names a DataFrame in messages."""
    tables = read_tables(source, vocabulary, record, what)
    if len(tables) > 1:
        raise InputError(f"One table is needed, but there are several: {listing(table.name for table in tables)}.")
    return tables[0]


def read_tables(sources: Sources, vocabulary: Vocabulary, record: Record, what: str = "DataFrame") -> list[Table]:
    """A table for each DataFrame, file or sheet. Where there are several, those of notes or totals are left out."""
    items = list(sources) if isinstance(sources, list | tuple) else [sources]
    frames = [item for item in items if isinstance(item, pd.DataFrame)]
    sheets = [frame_sheet(item, f"{what} {n}" if len(frames) > 1 else what, record) for n, item in enumerate(frames, 1)]
    paths = [path for item in items if not isinstance(item, pd.DataFrame) for path in _files(item)]
    if len({path.resolve() for path in paths}) < len(paths):
        raise InputError(f"A file is named twice among {listing(paths)}; it would count twice.")
    if len(paths) > 1:
        check_size(f"{len(paths)} files", sum(path.stat().st_size for path in paths if path.is_file()))
    for path in paths:
        sheets += file_sheets(path, vocabulary, record)
        within_limit("Rows of input", sum(len(sheet.columns[0].codes) for sheet in sheets if sheet.columns), MAX_ROWS)
    if not sheets:
        raise InputError("No file or DataFrame was given.")
    if len(sheets) > 1:
        data = [sheet for sheet in sheets if vocabulary.score(sheet.headers) > 1]
        data = [sheet for sheet in data if not _SUMMARY_SHEET.fullmatch(sheet.label.strip())] or data or sheets[:1]
        for sheet in sheets:
            if not any(sheet is kept for kept in data):
                record.warn(f"{sheet.name} was left out: it looks like notes or a summary, not data.")
        sheets = data
    return [_table(sheet, vocabulary, record) for sheet in sheets]


def _files(source: object) -> list[Path]:
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"Give a path or a DataFrame, not a {type(source).__name__}.")
    path = Path(source)
    if not os.path.isdir(path):
        return [path]
    found = [file for file in path.iterdir() if file.suffix.lower() in _ENDINGS and file.name[0] not in ".~"]
    if not found:
        raise InputError(f"{path}: the folder has no file ending in {listing(sorted(_ENDINGS))}.")
    return sorted(found, key=lambda file: natural_order(file.name))


def natural_order(text: str) -> list[object]:
    """A sort key that puts haul 2 before haul 10."""
    return [
        int(part) if at % 2 else part.casefold() for at, part in enumerate(re.split(r"(\d+)", text, flags=re.ASCII))
    ]


def _table(sheet: Sheet, vocabulary: Vocabulary, record: Record) -> Table:
    size = len(sheet.columns[0].codes) if sheet.columns else 0
    rows = np.arange(size) + sheet.first_row
    filled = [column.test(bool) for column in sheet.columns]
    kept = _data_rows(sheet, filled, rows, record)
    for column, used in list(zip(sheet.columns, filled))[len(sheet.headers) :]:
        if (used & kept).any():
            index = int((used & kept).argmax())
            raise InputError(
                f"{sheet.name}, row {rows[index]}: there are more cells than headers, from {column.cell(index)!r} on.\n"
                "A decimal comma in a comma-separated file does this, and so does a header that is missing."
            )
    names = _names(sheet, vocabulary)
    columns = {name: sheet.columns[at] for at, name in names.items()}
    headers = {name: sheet.headers[at] for at, name in names.items()}
    table = Table(sheet.name, sheet.label, columns, headers, rows, sheet.separator)
    if sheet.separator == WHITESPACE and len(sheet.headers) > 1:
        short = kept & ~filled[len(sheet.headers) - 1] & sheet.columns[0].test(is_number)
        if short.any():
            raise InputError(
                f"{sheet.name}, row {rows[short.argmax()]}: a cell is missing, and spaces cannot show which. Type its 0."
            )
    if not kept.any():
        raise InputError(f"{sheet.name}: there are no rows of data under the headers ({listing(sheet.headers)}).")
    return table if kept.all() else table.take(kept)


def _names(sheet: Sheet, vocabulary: Vocabulary) -> dict[int, str]:
    """The name of each column that has a header, by position."""
    headers = {at: header for at, header in enumerate(sheet.headers) if header and not vocabulary.ignores(header)}
    matches = {at: vocabulary.match(header) for at, header in headers.items()}
    names: dict[int, str] = {}
    for at, header in headers.items():
        match, name = matches[at], identifier(header)
        rivals = [other for other in matches.values() if match and other and other[1] == match[1]]
        if match and match == min(rivals):
            name = match[1]
        elif name in vocabulary.roles:
            name += "_unused"
        for earlier in (position for position, taken in names.items() if taken == name):
            raise InputError(
                f"{sheet.name}: the columns {headers[earlier]!r} and {header!r} both stand for {name}.\n"
                f"Rename one, or choose with --column {name}=HEADER."
            )
        names[at] = name
    return names


def _data_rows(sheet: Sheet, filled: list[Array], rows: Array, record: Record) -> Array:
    """All rows but empty ones, repeated headers, comments, totals and footnotes."""
    if not filled:
        return np.zeros(0, bool)
    cells = np.sum(filled, 0, dtype=np.int16)
    kept = cells > 0
    pairs = list(zip(sheet.columns, sheet.headers))
    echoes = [
        column.test(lambda text, own=key(header): text[:1].isalpha() and key(text) == own) for column, header in pairs
    ]
    kept &= np.sum(echoes, 0, dtype=np.int16) < 2
    skipped = sheet.columns[0].test(lambda text: text.startswith("#") and not re.fullmatch(r"#\w+|#N/A", text))
    for column, used in zip(sheet.columns, filled):
        total = column.test(lambda text: bool(_TOTAL.fullmatch(text)))
        if (
            total.sum() <= used.sum() / 2 or used.sum() == 1
        ):  # a column full of "total" is a label, such as a length type
            skipped |= total
    if len(sheet.headers) > 1:
        for index in np.flatnonzero(kept & ~skipped)[::-1][:20]:
            words = [column.cell(index) for column in sheet.columns if column.cell(index)]
            if len(words) == 1 and not is_number(words[0]) and re.search(r"[ :]", words[0]):
                skipped[index] = True
            elif not _is_unlabelled_total(sheet.columns, index, kept & ~skipped):
                break
            else:
                skipped[index] = True
    if (kept & skipped).any():
        record.note(f"{sheet.name}: skipped as totals or remarks: row {listing(rows[kept & skipped])}.")
    return kept & ~skipped


def _is_unlabelled_total(columns: list[Column], index: int, kept: Array) -> bool:
    """Whether the row starts with a blank cell, and each of its others is the sum of the column above."""
    numbered = [column for column in columns if column.cell(index).lower() not in BLANKS]
    if columns[0].cell(index) or not numbered or kept.sum() < 4:
        return False
    for column in numbered:
        values = np.array([parse(text, ".") if is_number(text) else 0.0 for text in column.texts])[column.codes]
        if values[index] == 0 or not np.isclose(values[kept].sum(), 2 * values[index]):
            return False
    return True
