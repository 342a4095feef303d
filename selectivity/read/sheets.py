"""Text files, workbooks and DataFrames, as grids of text."""

import csv
import hashlib
import io
import re
import zipfile
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from selectivity.core.arrays import Array
from selectivity.core.checks import MAX_ROWS, within_limit
from selectivity.core.errors import InputError
from selectivity.core.record import Input, Record
from selectivity.read.headers import Vocabulary
from selectivity.read.numbers import is_number
from selectivity.read.text import check_size, decode, read_bytes

_TOP = 200  # the header is among this many first rows
WHITESPACE = " "


class Stored(str):
    """The text of a number that was stored as one, so that its point is a decimal point."""


class Column(NamedTuple):
    """Cells as positions in a list of their distinct texts, so that each text is parsed once."""

    codes: Array
    texts: list[str]

    @classmethod
    def of(cls, cells: Any) -> "Column":
        codes, distinct = pd.factorize(cells, use_na_sentinel=False)
        return cls(codes, [_text(cell) for cell in distinct.tolist()])

    def test(self, holds: Any) -> Array:
        """Whether each cell's text passes a test."""
        passed = np.fromiter(map(holds, self.texts), bool, len(self.texts))
        return passed[self.codes] if passed.any() else np.zeros(len(self.codes), bool)

    def cell(self, index: int) -> str:
        return self.texts[self.codes[index]]


@dataclass(frozen=True)
class Sheet:
    name: str  # for messages
    label: str  # the sheet's name, or the file's without its ending
    headers: list[str]
    columns: list[Column]  # there may be more than headers
    first_row: int
    separator: str = ""


def _text(cell: object) -> str:
    if isinstance(cell, str):
        return cell.strip(" \t\r\n\xa0\u200b")
    if cell is None or cell is pd.NA or cell != cell:
        return ""
    if isinstance(cell, float | np.floating):
        return Stored(int(cell) if float(cell).is_integer() else repr(float(cell)))
    return str(cell)


def frame_sheet(frame: pd.DataFrame, name: str, record: Record) -> Sheet:
    within_limit(f"{name}, rows", len(frame), MAX_ROWS)
    if any(level is not None and level not in frame.columns for level in frame.index.names):
        frame = frame.reset_index()
    try:
        columns = [Column.of(cells) for _, cells in frame.items()]
    except TypeError:
        raise InputError(f"{name}: a cell holds a list or another object, not a number or text.") from None
    headers = [_text(header) for header in frame.columns]
    digest = hashlib.sha256(repr((headers, [column.texts for column in columns])).encode())
    for column in columns:
        digest.update(column.codes.astype("<i8").tobytes())
    record.read(Input(name, digest.hexdigest()))
    return Sheet(name, "1", headers, columns, 1)


def file_sheets(path: Path, vocabulary: Vocabulary, record: Record) -> list[Sheet]:
    """The file's sheets that are not empty. Its content, not its ending, says whether it is a workbook."""
    data = read_bytes(path, record)
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        sheets = list(_workbook_sheets(path, data, vocabulary, record))
    else:
        sheets = list(_text_sheet(path, decode(data, path, record), vocabulary))
    if not sheets:
        raise InputError(f"{path} is empty.")
    return sheets


def _header_row(rows: list[list[str]], vocabulary: Vocabulary) -> tuple[tuple[int, int], int]:
    """(how good, where): the first row that names the most roles and, of those, has the most words."""

    def merit(row: list[str]) -> tuple[int, int]:
        words = sum(bool(cell) and not is_number(cell) for cell in row)
        return vocabulary.score(row) if words > 1 or len(rows[-1]) == 1 else 0, words

    # Most rows are data, and need no closer look.
    wordy = [at for at, row in enumerate(rows) if re.search(r"[^\W\d_]", "".join(row))]
    merits = [merit(rows[at]) for at in wordy]
    if not merits:
        return (0, 0), next((at for at, row in enumerate(rows) if any(row)), 0)
    return max(merits), wordy[merits.index(max(merits))]


def _split(lines: Iterable[str], separator: str) -> list[list[str]]:
    if separator == WHITESPACE:
        joined = (re.sub(r"(?<=\w) (?=[(\[])", "\xa0", line.replace("\t", " ").strip()) for line in lines)
        return [next(csv.reader([line], delimiter=" ", skipinitialspace=True), []) for line in joined]
    rows = (next(csv.reader([line[:50_000]], delimiter=separator, skipinitialspace=True), []) for line in lines)
    return [[_text(cell) for cell in row] for row in rows]


def _text_sheet(path: Path, text: str, vocabulary: Vocabulary) -> Iterator[Sheet]:
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    within_limit(f"{path}, rows", text.count("\n") - 1, MAX_ROWS)
    if not re.search(r"[^\s,;]", text):
        return
    top = text[:200_000].split("\n", _TOP)[:_TOP]
    tried = []
    for separator in (",", ";", "\t", "|", WHITESPACE):
        if separator == WHITESPACE and tried and max(tried)[0] > 1:
            break
        if separator == WHITESPACE or any(separator in line for line in top):
            rows = _split((line[:50_000] for line in top), separator)
            (roles, words), at = _header_row(rows, vocabulary)
            tried.append((roles, separator != WHITESPACE, words, separator, at, rows))
    *_, separator, at, rows = max(tried)
    start = sum(len(line) + 1 for line in top[: at + 1])
    body = text[start:]
    width = max(map(len, rows[at:]))
    try:
        columns = _parse(body, separator, width)
    except pd.errors.ParserError as error:
        if unclosed := re.search(r"EOF inside string starting at row (\d+)", str(error)):
            raise InputError(f"{path}, row {int(unclosed[1]) + at + 2}: a quotation mark is never closed.") from None
        widest = max(len(line.split(None if separator == WHITESPACE else separator)) for line in body.split("\n"))
        within_limit(f"{path}, cells in a row", widest, 10_000)
        columns = _parse(body, separator, widest + width)
    yield Sheet(str(path), path.stem, rows[at], columns, at + 2, separator)


def _parse(body: str, separator: str, width: int) -> list[Column]:
    # A full first line tells pandas the width; otherwise it takes a long row's first cells for an index.
    lead = separator.join(['""'] * width) + "\n"
    frame = pd.read_csv(
        io.BytesIO((lead + body).encode()),
        sep=r"\s+" if separator == WHITESPACE else separator,
        header=None,
        names=range(width),
        dtype="category",
        na_filter=False,
        skip_blank_lines=False,
        skipinitialspace=True,
    )
    arrays = (frame[name].array for name in frame)
    return [Column(cells.codes[1:], [_text(text) for text in cells.categories.tolist()]) for cells in arrays]


def _workbook_sheets(path: Path, data: bytes, vocabulary: Vocabulary, record: Record) -> Iterator[Sheet]:
    from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    try:
        if data.startswith(b"PK"):
            check_size(
                f"{path}, unpacked", sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(data)).infolist())
            )
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        about = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        for entry in about:
            if entry.visible != SheetVisibleEnum.Visible:
                record.note(f"{path}: the hidden sheet {entry.name!r} was left out.")
                continue
            name, sheet = f"{path}, sheet {entry.name!r}", book.get_sheet_by_name(entry.name)
            within_limit(f"{name}, rows", sheet.height - 1, MAX_ROWS)
            rows = sheet.to_python(skip_empty_area=False)
            top = [[_text(cell) for cell in row] for row in rows[:_TOP]]
            if any(map(any, top)):
                at = _header_row(top, vocabulary)[1]
                body = np.array(rows[at + 1 :], object).reshape(-1, len(top[at]))
                yield Sheet(name, entry.name, top[at], [Column.of(cells) for cells in body.T], at + 2)
    except (CalamineError, zipfile.BadZipFile) as error:
        raise InputError(f"{path} cannot be read as a workbook ({error}). Save it again, without a password.") from None
