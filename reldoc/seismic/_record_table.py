"""A record as a table of time and acceleration."""

import csv
import math
import re
from collections import Counter
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from reldoc.errors import InputError
from reldoc.seismic._record_times import even_step
from reldoc.seismic._record_units import agreed_size, size_of

_NUMBER = re.compile(r"[-+]?(?:\d+(?:\.\d*|,\d+)?|[.,]\d+)(?:[EeDd][-+]?\d{1,3})?", re.ASCII)
_TIME = re.compile(r"(?<![a-z])(?:time|zeit|temps|tiempo)(?![a-z])|^t(?![a-z])|時間|時刻", re.I)
_ACCELERATION = re.compile(r"acc|加速度|beschl|acel", re.I)
_OTHER_QUANTITY = re.compile(r"(?<![a-z])(?:vel|disp)|(?<!加)速度|変位", re.I)
_BRACKETED = re.compile(r"[(\[]([^()\[\]]+)[)\]]")
_SECONDS = {"s": 1.0, "sec": 1.0, "secs": 1.0, "second": 1.0, "seconds": 1.0, "秒": 1.0}
_SECONDS |= {"ms": 1e-3, "msec": 1e-3, "millisecond": 1e-3, "milliseconds": 1e-3}
# A spreadsheet's #N/A or #DIV/0! is a damaged cell, not a comment.
_COMMENT = re.compile(r"^\s*(?!#N/A|#[A-Z/0]+[!?])(?:#+ *|```.*)")
_SAMPLE = 500


class _Row(NamedTuple):
    line: int
    cells: list[str]

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""

    def numeric(self) -> tuple[int, ...]:
        return tuple(n for n, cell in enumerate(self.cells) if _NUMBER.fullmatch(cell))


def read_table(
    lines: list[str], unit: str | None, column: str | int | None
) -> tuple[NDArray[np.float64], float]:
    """Return the accelerations in m/s² and the step in s."""
    delimiter = max(";\t ,|", key=lambda mark: _fitness(_rows(lines[:_SAMPLE], mark)))
    rows = _rows(lines, delimiter)
    patterns = Counter(row.numeric() for row in rows[:_SAMPLE] if len(row.numeric()) > 1)
    if not patterns:
        raise InputError(
            "it is not a PEER AT2 file, a K-NET file or a table with a column of time and one of "
            "acceleration; check that it is the right file and is not cut off"
        )
    columns = patterns.most_common(1)[0][0]
    start = next(n for n, row in enumerate(rows) if row.numeric() == columns)
    width = len(rows[start].cells)
    # A damaged first row must be reported, not taken for a heading.
    while start and rows[start - 1].numeric() and len(rows[start - 1].cells) <= width:
        start -= 1
    above = rows[:start]
    body = [row for row in rows[start:] if not _COMMENT.match(lines[row.line - 1])]
    headings = [row for row in above[-2:] if columns[-1] < len(row.cells) <= width + 1]
    if delimiter == " ":
        headings = [row for row in headings if len(row.cells) == width]
    if len(headings) == 2 and not any(_is_unit(cell) for cell in headings[1].cells):
        del headings[0]
    labels = {n: " ".join(row.cell(n) for row in headings).strip() for n in columns}
    line = (headings or above or body)[-1 if above else 0].line
    when, what = _choose(labels, column, line)

    stated, unit_line = _unit_of(labels[what]), line
    if stated is None:
        stated, unit_line = _unit_above([(row.line, lines[row.line - 1]) for row in above], line)
    size = agreed_size(stated, unit, unit_line)
    seconds = _seconds(labels[when], line)
    times, values = _numbers(body, when, what, width)
    if len(body) < 2:
        raise InputError(f"line {body[0].line}: the table has one row; the file may be cut off")
    if body[-1].line == len(lines) and _lost_its_exponent(values):
        raise InputError(
            f"line {len(lines)}: the file seems cut off inside {values[-1]}; "
            "get it again, or end the line if the number is whole"
        )
    step = even_step(times, [row.line for row in body]) * seconds
    if step >= 1:
        raise InputError(
            f"line {body[1].line}: a time step of {step:g} s is too long for an earthquake; "
            'the column must hold times, and be headed "time (ms)" if they are in ms'
        )
    return np.array(values, dtype=float) * size, step


def _rows(lines: list[str], delimiter: str) -> list[_Row]:
    rows = []
    for number, line in enumerate(lines, 1):
        text = _COMMENT.sub("", line)
        if delimiter == " ":
            cells = re.findall(r'"[^"]*"|\S+(?: [(\[][^()\[\]]*[)\]])?', text)
            if len(cells) > 1 and all(_BRACKETED.match(word) for word in text.split()):
                cells = text.split()
        else:
            try:
                cells = next(csv.reader([text], delimiter=delimiter, skipinitialspace=True), [])
            except csv.Error:
                cells = [text]
        cells = [cell.strip().strip("\"'").strip() for cell in cells]
        if text != line and any(map(_NUMBER.fullmatch, cells)):
            cells = [line]
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            rows.append(_Row(number, cells))
    return rows


def _fitness(rows: list[_Row]) -> tuple[int, int]:
    """Prefer the delimiter that gives most rows of numbers, and fewest scraps among them."""
    good = [row for row in rows if len(row.numeric()) > 1]
    return len(good), sum(len(row.numeric()) - len(row.cells) for row in good)


def _choose(labels: dict[int, str], column: str | int | None, line: int) -> tuple[int, int]:
    """Return the columns of time and of acceleration."""
    timed = [n for n in labels if _TIME.search(labels[n]) and not _ACCELERATION.search(labels[n])]
    when = (timed or list(labels))[0]
    others = [n for n in labels if n != when]
    if column is not None:
        name = str(column).casefold()
        found = [n for n in others if n + 1 == column or labels[n].casefold() == name] or [
            n for n in others if re.split(r"\s*[(\[]", labels[n])[0].casefold() == name
        ]
    elif len(others) == 1:
        found = others
    else:
        found = [
            n
            for n in others
            if _ACCELERATION.search(labels[n]) or size_of(_unit_of(labels[n]) or "")
        ]
    if len(found) != 1:
        listed = ", ".join(f"{n + 1} {labels[n]}".strip() for n in others)
        cause = (
            "several columns could be it" if column is None else f"{column!r} names no one column"
        )
        raise InputError(
            f"line {line}: which is the acceleration? {cause}; "
            f"pass column= with the number or name of one of: {listed}"
        )
    if _OTHER_QUANTITY.search(labels[found[0]]):
        raise InputError(
            f'line {line}: "{labels[found[0]]}" is a velocity or a displacement; '
            "use a record of acceleration"
        )
    return when, found[0]


def _is_unit(text: str) -> bool:
    bare = text.strip("()[] ")
    return bare.lower() in _SECONDS or size_of(bare) is not None


def _unit_of(label: str) -> str | None:
    """Return the unit in a heading such as "acc (g)" or "acc_gal", whether it is known or not."""
    if scaled := re.search(r"(?:(?<!\w)x|[×*/])\s*10.*|10\^.*|\b1e-?\d.*", label, re.I):
        return scaled[0].strip("()[] ")
    bracketed = [text.strip() for text in _BRACKETED.findall(label)]
    # "a_g" is the usual symbol for the ground's acceleration, in whatever unit.
    bare = re.sub(r"^[auxü]\w?_g\b", "", _BRACKETED.sub("", label).strip(), flags=re.I)
    endings = [bare[match.end() :] for match in re.finditer(r"^|[\s_,]+|\s*/\s*", bare)]
    known = [text for text in bracketed + endings if size_of(text)]
    # A direction or a symbol in brackets, as in "acc (NS)" or "a(t)", is no unit.
    unknown = [t for t in bracketed if not re.fullmatch(r"[NSEWUD-]{2,3}|[txyzXYZ]|\d+°?", t)]
    unknown += re.findall(r"\S+/s\S*", bare)
    return next(iter(known + unknown), None)


def _unit_above(lines: list[tuple[int, str]], default: int) -> tuple[str | None, int]:
    """Return the unit in a note such as "Units: gal" or a title, and the line that it is on."""
    found = []
    for number, line in lines:
        if match := re.search(
            r"(?:\bunits?(?: of\b|\s*[:=,;\t])|単位\s*:?)\s*([^\s,;)]+)", line, re.I
        ):
            if match[1].lower() not in _SECONDS:
                found.append((match[1].strip('".'), number))
        else:
            found += [(text, number) for text in _BRACKETED.findall(line) if size_of(text)]
    if len({size_of(text) for text, _ in found}) > 1:
        raise InputError(
            f"line {found[-1][1]}: the header gives several units; "
            'head the column with the right one, as in "acc (g)"'
        )
    return found[-1] if found else (None, default)


def _seconds(label: str, line: int) -> float:
    bracketed = _BRACKETED.findall(label)
    word = (bracketed or re.split(r"[\s_/]+", label))[-1].strip().lower()
    if word not in _SECONDS and (bracketed or word in ("min", "h", "us", "μs", "hz")):
        raise InputError(f'line {line}: "{word}" is not a known unit of time; use s or ms')
    return _SECONDS.get(word, 1.0)


def _numbers(body: list[_Row], when: int, what: int, width: int) -> tuple[list[str], list[str]]:
    """Return both columns, spelt as Python reads numbers."""
    texts: list[str] = []
    marks: set[str] = set()
    for row in body:
        for column, quantity in (when, "time"), (what, "acceleration"):
            cell = row.cell(column)
            text = cell.replace(",", ".").lower().replace("d", "e")
            if not _NUMBER.fullmatch(cell) or not math.isfinite(float(text)):
                cause = f'"{cell[:40]}" is not a number' if cell else "is missing"
                mend = "the file may be cut off" if row is body[-1] else "correct the row"
                raise InputError(f"line {row.line}: the {quantity} {cause}; {mend}")
            marks |= {".", ","} & set(cell)
            if len(marks) > 1:
                raise InputError(
                    f'line {row.line}: with "{cell}" the table has both points and commas in its '
                    "numbers; use one decimal mark and no thousands separator"
                )
            texts.append(text)
        if row.numeric()[-1] >= width:
            raise InputError(
                f"line {row.line}: the row has more numbers than the others; "
                "check for a decimal comma or two rows on one line"
            )
    return texts[::2], texts[1::2]


def _lost_its_exponent(values: list[str]) -> bool:
    """Return whether the last number looks like "6.0" or "6.0e-0" cut from "6.0e-05"."""
    *rest, last = values
    towers = abs(float(last)) > max(abs(float(value)) for value in rest)
    return towers and not re.search(r"e[-+]?\d\d", last)
