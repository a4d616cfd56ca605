"""One column of measurements from a table, as spreadsheets really save it."""

import os
import re
from collections import Counter
from collections.abc import Iterable
from itertools import chain, islice
from pathlib import Path

import numpy as np

from reldoc.errors import InputError
from reldoc.model.data_rows import HEAD, Aggregate, Row, Uncomputed, read_rows
from reldoc.model.data_values import Column, Numbers, readings, why_not
from reldoc.model.names import folded, keyword, quoted, suggestion
from reldoc.model.problem import located
from reldoc.numerics.np_functions import Array

_TOTAL = r"(?:grand |sub-?)?totals?|summe|sum|gesamt|合計|小計|総計|計"
_STATISTIC = (
    r"mean|average|avg|median|s\.?d|std\.? ?(?:dev)?|st\.? ?dev|standard deviation|variance"
    r"|c\.?o\.?v|cv|min(?:imum)?|max(?:imum)?|count|n|mittelwert|moyenne"
    r"|(?:平均|最大|最小|中央)値?|標準偏差|変動係数|分散|個数"
)
_SUMMARY = re.compile(
    rf"(?i)(?:(?:sample|overall) )?(?:({_TOTAL})|{_STATISTIC})"
    r"(?:[.:： ]*|\s*[(（=].*| (?:of|value).*)"
)
_NO_NAME = re.compile(
    r"[(\[（].*|units?|[kMG]?(?:N|Pa)(?:[/·].*)?|[kcm]?m(?:/[sh]2?)?|k?g|s|%|(?:.*[ <>~≈])?\d.*"
)
"""A unit, or a measurement with a remark such as "about 3"."""
_MARKS = {"point": ("dot", "period"), "comma": ()}
_MOST_TITLE_ROWS = 60
_SUMMARY_ROW, _BLANK = "summary row", "empty line"


def read_column(
    path: str | os.PathLike[str],
    column: str | int | None = None,
    *,
    sheet: str | None = None,
    decimal: str | None = None,
) -> Column:
    """Return a column's numbers, with an account of every cell in it that was not used.

    Raises:
        InputError: if the file cannot be read, or can be read in more than one way.
    """
    if decimal is not None:
        with located("decimal"):
            decimal = {".": "point", ",": "comma"}.get(decimal) or keyword(
                decimal, _MARKS, "a decimal mark"
            )
    wanted = None if column is None else str(column).strip()
    several = bool(wanted and wanted.isdecimal() and (wanted != "1" or decimal == "point"))
    file = read_rows(
        Path(path), sheet=sheet, several_columns=several, decimal_comma=decimal == "comma"
    )
    head = list(islice(file.rows, HEAD))
    if not head:
        raise InputError("it is empty; check that it was saved")
    start, names, index = _layout(head, wanted)
    name = _cell(names, index) or f"column {index + 1}"
    width = len(names) if file.separator == "," else 0
    numbers, labels = _collect(
        chain(head[start:], file.rows),
        names,
        index=index,
        width=width,
        previous=head[start - 1][0] if start else 0,
        alone=len(names) <= 1 and all(len(cells) == 1 for _, cells in head[start:]),
    )
    values = numbers.values(decimal, file.separator)
    keep, doubts = _measurements(values, numbers, labels)
    dirty = len(numbers.skipped.get("number with other text", ()))
    if dirty > len(values):
        line, cell = numbers.examples["number with other text"]
        raise InputError(
            f"most cells of {quoted(name)} are not plain numbers: line {line} has {quoted(cell)}; "
            "put units in the header, and separate columns by commas, semicolons or tabs"
        )
    skipped, warnings = numbers.account()
    if any(map(_has_number, (cells for _, cells in head[: max(start - 1, 0)]))):
        doubts.append(f"all above line {head[start - 1][0]} was taken for a title, numbers too")
    return Column(name, values[keep], skipped, (*file.notes, *warnings, *doubts))


def _cell(cells: list[str], index: int) -> str:
    return cells[index] if index < len(cells) else ""


def _is_number(cell: str) -> bool:
    return isinstance(cell, Uncomputed) or readings(cell) is not None


def _has_number(cells: list[str]) -> bool:
    return any(map(_is_number, cells))


def _is_heading(cells: list[str]) -> bool:
    """Return whether a row has only words, as opposed to numbers or marks for missing ones."""
    kinds = {why_not(cell) for cell in cells}
    return not _has_number(cells) and kinds <= {"empty", "text", "number with other text"}


def _layout(head: list[Row], wanted: str | None) -> tuple[int, list[str], int]:
    """Return where the rows below the header start, the header, and the column to read."""
    rows = [cells for _, cells in head]
    first = _first_data_row(head)
    above = range(first)
    if wanted and not wanted.isdecimal():
        for spelling in (str, str.casefold, folded, _without_unit):
            key = spelling(wanted)
            # A header may hold numbers too, such as years, and then looks like the first data row.
            for at in [*reversed(above), *range(first, min(len(rows), _MOST_TITLE_ROWS))]:
                found = [i for i, cell in enumerate(rows[at]) if key and spelling(cell) == key]
                is_title = len(rows[at]) == 1 and at < first - 1 and len(rows[first - 1]) > 1
                if found and not is_title and (at <= first or _is_heading(rows[at])):
                    return at + 1, rows[at], _only(found, wanted)
    headings = [at for at in above if _is_heading(rows[at])]
    fullest = max((sum(map(bool, rows[at])) for at in headings[-3:]), default=0)
    headings = [at for at in headings[-3:] if sum(map(bool, rows[at])) == fullest]
    named = [at for at in headings if not any(map(_NO_NAME.fullmatch, rows[at]))]
    start = (named[-1] if named else headings[-1] if headings else -1) + 1
    names = rows[start - 1] if start else []
    if len(names) == 1 and first < len(rows) and sum(map(bool, rows[first])) > 1:
        names = []
    numeric = sorted({i for r in rows[start:] for i, cell in enumerate(r) if _is_number(cell)})
    choices = ", ".join(quoted(n) if (n := _cell(names, i)) else str(i + 1) for i in numeric[:20])
    if wanted is not None:
        if wanted.isdecimal() and len(wanted) < 10:
            if 1 <= int(wanted) <= max(map(len, rows)):
                return start, names, int(wanted) - 1
            if first < len(rows) and wanted in rows[first]:
                found = [i for i, cell in enumerate(rows[first]) if cell == wanted]
                return first + 1, rows[first], _only(found, wanted)
        mend = f"those with numbers are {choices}" if choices else "no column holds numbers"
        raise InputError(f"there is no column {quoted(wanted)}; {suggestion(wanted, names, mend)}")
    if not numeric:
        raise InputError(
            f"no column holds plain numbers: line {head[-1][0]} has {quoted(rows[-1][-1])}; "
            "put units in the header, and separate columns by commas, semicolons or tabs"
        )
    if len(numeric) > 1:
        raise InputError(f"several columns hold numbers; choose with --column among {choices}")
    return start, names, numeric[0]


def _without_unit(name: str) -> str:
    return folded(re.split(r"[(\[（]", name)[0])


def _only(found: list[int], wanted: str) -> int:
    if len(found) > 1:
        positions = " and ".join(str(i + 1) for i in found[:20])
        raise InputError(
            f"columns {positions} are all named {quoted(wanted)}; give --column the position"
        )
    return found[0]


def _first_data_row(head: list[Row]) -> int:
    """Find the first row with a number, passing over such notes as "Specimens: | 30"."""
    rows = [cells for _, cells in head]
    numbered = [at for at, cells in enumerate(rows) if _has_number(cells)]
    if not numbered:
        return len(rows)
    for at in range(numbered[0] + 1, min(len(rows), _MOST_TITLE_ROWS)):
        notes, below = [i for i in numbered if i < at], [i for i in numbered if i > at]
        if len(below) <= len(notes) or any(_is_number(next(filter(None, rows[i]))) for i in notes):
            break
        data = rows[below[0]]
        if _is_heading(rows[at]) and len(rows[at]) >= len(data):
            set_apart = head[at][0] > head[at - 1][0] + 1 and len(notes) < 3
            unlike = _is_number(data[0]) or all(len(rows[i]) != len(data) for i in notes)
            if set_apart or unlike or all(re.search(r"^#|[:：]$", rows[i][0]) for i in notes):
                return below[0]
    return numbered[0]


def _collect(
    rows: Iterable[Row], names: list[str], *, index: int, width: int, previous: int, alone: bool
) -> tuple[Numbers, dict[int, str]]:
    """Read the column. Also return the labels, such as "Total", by their number's position.

    No row may overrun `width`, unless that is 0. `previous` is the header's line, and `alone` says
    that the table has no other column.
    """
    numbers, labels = Numbers(), {}
    heading, label_above = 0, ""
    for line, cells in rows:
        cell = _cell(cells, index)
        for blank in range(previous + 1, line) if alone and previous else ():
            numbers.skip(blank, _BLANK)
        if (
            width
            and len(cells) > width
            and _has_number(cells[width:])
            and _is_number(cells[width - 1])
        ):
            raise InputError(
                f"line {line} has {len(cells)} cells but the header has {width}; name every "
                "column, and put numbers that hold a comma in quotes"
            )
        if isinstance(cell, Uncomputed):
            if not any(map(_SUMMARY.fullmatch, cells)):
                raise InputError(
                    f"line {line} has a formula whose result was never saved; open the workbook "
                    "in a spreadsheet and save it again"
                )
            numbers.skip(line, _SUMMARY_ROW)
        elif isinstance(cell, Aggregate):
            numbers.skip(line, _SUMMARY_ROW)
        elif cells == names:
            numbers.skip(line, "repeated header")
        elif cells[0].startswith("# "):
            numbers.skip(line, "comment")
        elif numbers.add(line, cell):
            label = label_above or next(filter(_SUMMARY.fullmatch, cells), "")
            if label:
                labels[len(numbers.lines) - 1] = label
            elif heading:
                raise InputError(
                    f"line {heading} seems to start a second table; keep one table in the file"
                )
            label_above = ""
        elif alone and numbers.lines and _SUMMARY.fullmatch(cell):
            label_above = cell
        elif numbers.lines and line > previous + 1 and _is_heading(cells):
            heading = line
        previous = line
    return numbers, labels


def _measurements(
    values: Array, numbers: Numbers, labels: dict[int, str]
) -> tuple[Array, list[str]]:
    """Return which numbers are measurements and not summaries of them, and any doubts."""
    keep = np.ones(len(values), bool)
    doubts: list[str] = []
    uses = Counter(labels.values())
    end = len(values)
    while end - 1 in labels and uses[labels[end - 1]] == 1:
        end -= 1
    # A word that labels every row is a category, such as "max" in a table of daily maxima.
    for at, label in labels.items() if len(labels) < len(values) or end < len(values) else ():
        match = _SUMMARY.fullmatch(label)
        if at >= end or (match and match[1] and len(labels) < len(values)):
            keep[at] = False
            numbers.skip(numbers.lines[at], _SUMMARY_ROW)
        elif not doubts and label.casefold() != "n":
            doubts.append(
                f"line {numbers.lines[at]} is labelled {quoted(label)} but lies among the data, "
                "and was used; remove such rows if they are summaries"
            )
    kept, lines = values[keep], np.array(numbers.lines)[keep]
    if len(kept) > 4 and np.ptp(kept / 2) > 0 and np.abs(kept).max() < 1e290:
        last, rest = kept[-1], kept[:-1]
        gaps = np.flatnonzero(np.diff(lines) > 1)
        skipped = {
            line for why, each in numbers.skipped.items() if why != _BLANK for line in each[-20:]
        }
        if abs(last - rest.sum()) <= 1e-3 * abs(last) and abs(last) > 2 * np.abs(rest).max():
            raise InputError(
                f"line {lines[-1]} holds the sum of the values above it; "
                'remove it, or label it "Total"'
            )
        if abs(last - rest.mean()) <= 1e-4 * np.ptp(rest) / len(rest) ** 0.5 and last not in rest:
            doubts.append(f"line {lines[-1]} equals the mean of the values above it, and was used")
        elif len(gaps) == 1 and 2 < gaps[0] >= len(kept) - 6 and lines[gaps[0]] + 1 not in skipped:
            doubts.append(
                f"the values from line {lines[gaps[0] + 1]} stand apart below the data, and were "
                "used; remove them if they are summaries"
            )
    return keep, doubts
