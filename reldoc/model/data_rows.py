"""A CSV, TSV or xlsx file as rows of trimmed cells, read one row at a time."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any, TypeAlias

from reldoc.errors import InputError
from reldoc.model.names import folded, quoted
from reldoc.model.text import decode, read_bytes

Row: TypeAlias = tuple[int, list[str]]
"""A line's number and its cells, without the empty ones at its end. No row is wholly empty."""

HEAD = 1000
"""The number of rows from which a file's layout is judged."""

_MOST_BYTES = 1_000_000_000
_COMMA_NUMBER = re.compile(r"[-+−]?\d[\d.]*(,\d+)+(\.\d+)?([eE][-+]?\d+)?")
_AGGREGATE = (
    r"(?i)\b(SUM|SUBTOTAL|AVERAGE|MEDIAN|STDEV|VAR|MIN|MAX|COUNT)[\w.]*\((\d+,)?\$?{}\$?\d*:"
)


class Stored(str):
    """A number that a workbook holds as a number, so that its spelling is not in doubt."""


class Aggregate(Stored):
    """The result of a formula such as SUM over the cell's own column."""


class Uncomputed(str):
    """A formula whose result the workbook does not hold."""


@dataclass(frozen=True)
class Rows:
    """`separator` is empty for a workbook; `notes` say what had to be assumed."""

    rows: Iterator[Row]
    separator: str = ""
    notes: tuple[str, ...] = ()


def read_rows(path: Path, *, sheet: str | None, several_columns: bool, decimal_comma: bool) -> Rows:
    """Open a file by its content, whatever its extension."""
    raw = read_bytes(path, _MOST_BYTES)
    if raw.startswith(b"PK\x03\x04"):
        return Rows(_workbook_rows(raw, sheet))
    if raw.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("it is an old .xls workbook, or has a password; save it as .xlsx or CSV")
    if sheet is not None:
        raise InputError("it is a text file and has no sheets; leave out --sheet")
    text = decode(raw)
    notes = [text.guess] if text.guess else []
    head = list(islice(filter(str.strip, _lines(text.content)), HEAD))
    declared = re.fullmatch(r'(?i)"?sep=(.)"?[,;\t]*\n?', head[0]) if head else None
    separator = declared[1] if declared else _separator(head)
    if separator == "," and not declared and not several_columns and _one_column(head):
        if not decimal_comma and _COMMA_NUMBER.fullmatch(head[0].strip()):
            raise InputError(
                f"{quoted(head[0].strip())} may be one number or two columns, and no header says "
                "which; add a header, or give --decimal comma, or --decimal point with --column"
            )
        separator = "\t"
        notes += ["the header names one column, so commas were read as part of the numbers"] * (
            not decimal_comma
        )
    return Rows(_text_rows(text.content, separator), separator, tuple(notes))


def _lines(content: str) -> Iterator[str]:
    return (match[0] for match in re.finditer(r".*\n|.+", content))


def _separator(head: list[str]) -> str:
    body = [re.sub(r'"[^"]*"', "q", line) for line in head[len(head) // 2 :]]
    padded = sum(bool(re.search(r"[,;] *\t|\t *[,;]", line)) for line in body) > len(body) / 2
    for separator in ";,\t" if padded else "\t;":
        if sum(separator in line.rstrip() for line in body) > len(body) / 2:
            return separator
    if sum("\t" in line for line in body) > len(body) / 2:
        return "\t"
    return ","


def _one_column(head: list[str]) -> bool:
    """Return whether every comma could lie inside a number, and no header has several names."""
    lines = [line.strip() for line in head]
    first = next((i for i, line in enumerate(lines) if re.match(r"[-+−]?\d", line)), 0)
    with_commas = [line for line in lines[max(first - 1, 0) :] if "," in re.sub(r'".*"', "", line)]
    return bool(with_commas) and all(map(_COMMA_NUMBER.fullmatch, with_commas))


def _text_rows(content: str, separator: str) -> Iterator[Row]:
    reader = csv.reader(_lines(content), delimiter=separator, skipinitialspace=True)
    line = 1
    try:
        for raw in reader:
            cells = [cell.strip() for cell in raw]
            if reader.line_num > line and any(
                re.search(r"\n.*\d.*\n", c) for c in raw if _runs_on(c, separator)
            ):
                raise csv.Error
            while cells and not cells[-1]:
                cells.pop()
            if cells and not cells[0].startswith(("```", "sep=")):
                yield line, cells
            line = reader.line_num + 1
    except csv.Error:
        raise InputError(f'line {line}: a quotation mark (") is never closed; remove it') from None


def _runs_on(cell: str, separator: str) -> bool:
    """Return whether a quoted cell seems to have swallowed the rows below it."""
    below = cell.strip().split("\n")[1:]
    return bool(below) and all(
        separator in s or not re.search(r"[^\d\s.,+\-eE\"]", s) for s in below
    )


def _workbook_rows(raw: bytes, name: str | None) -> Iterator[Row]:
    import openpyxl
    from openpyxl.utils import get_column_letter

    def opened(values: bool) -> Any:
        return openpyxl.load_workbook(io.BytesIO(raw), read_only=True, data_only=values)

    try:
        with warnings.catch_warnings():
            # They concern styles and extensions, which hold no values.
            warnings.simplefilter("ignore")
            has_formulas = _has_formulas(raw)
            sheet = _sheet(opened(True), name)
            formulas = opened(False)[sheet.title] if has_formulas else None
        if formulas is not None:
            formulas.reset_dimensions()
            formulas = formulas.iter_rows()
        for line, row in enumerate(sheet.iter_rows(), 1):
            cells = [_text(cell.value) for cell in row]
            for index, cell in enumerate(next(formulas) if formulas else ()):
                if cell.data_type != "f":
                    continue
                if row[index].value is None and row[index].data_type == "n":
                    cells[index] = Uncomputed("=")
                own_column = _AGGREGATE.format(get_column_letter(index + 1))
                if isinstance(cells[index], Stored) and re.search(own_column, str(cell.value)):
                    cells[index] = Aggregate(cells[index])
            while cells and not cells[-1]:
                cells.pop()
            if cells:
                yield line, cells
    except InputError:
        raise
    except Exception:  # A damaged archive or XML surfaces as almost any exception.
        raise InputError("it is not an xlsx workbook, or is damaged; save it again") from None


def _has_formulas(raw: bytes) -> bool:
    with zipfile.ZipFile(io.BytesIO(raw)) as archive:
        if sum(entry.file_size for entry in archive.infolist()) > 2 * _MOST_BYTES:
            raise InputError("the workbook is too large; save the sheet as CSV")
        for entry in archive.namelist():
            if "worksheets/" in entry:
                with archive.open(entry) as file:
                    chunk = b""
                    while more := file.read(1 << 20):
                        chunk = chunk[-4:] + more
                        if any(mark in chunk for mark in (b"</f>", b"<f ", b":f>")):
                            return True
    return False


def _sheet(book: Any, name: str | None) -> Any:
    for sheet in book.worksheets:
        # The size that a file declares is often wrong, and would cut the data short.
        sheet.reset_dimensions()
    if name is not None:
        sheets = [sheet for sheet in book.worksheets if sheet.title == name]
        sheets = sheets or [s for s in book.worksheets if folded(s.title) == folded(name)]
    else:
        sheets = [s for s in book.worksheets if s.sheet_state == "visible" and _has_numbers(s)]
        sheets = sheets or book.worksheets[:1]
    if len(sheets) == 1:
        return sheets[0]
    cause = "several sheets hold numbers" if name is None else f"there is no sheet {quoted(name)}"
    titles = ", ".join(quoted(sheet.title) for sheet in (sheets or book.worksheets)[:20])
    raise InputError(f"{cause}; choose with --sheet among {titles}")


def _has_numbers(sheet: Any) -> bool:
    rows = islice(sheet.iter_rows(values_only=True), HEAD)
    cells = (_text(value) for row in rows for value in row)
    return any(re.fullmatch(r"[-+−]?[\d.,]+(e[-+]?\d+)?", cell) for cell in cells)


def _text(value: Any) -> str:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return Stored(value)
    return "" if value is None else str(value).strip()
