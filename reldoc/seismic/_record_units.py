"""Units of acceleration, as records and their readers spell them."""

import re
import unicodedata

from reldoc.errors import InputError
from reldoc.seismic.motion import STANDARD_GRAVITY

_NAMED = {
    "g": STANDARD_GRAVITY,
    "%g": STANDARD_GRAVITY / 100,
    "mg": STANDARD_GRAVITY / 1000,
    "gal": 0.01,
    "ガル": 0.01,
}
_LENGTHS = {"m": 1.0, "cm": 0.01, "mm": 0.001, "in": 0.0254, "ft": 0.3048}
_PER_SECOND_SQUARED = re.compile(r"(\w+?)(?:/s(?:ec)?(?:2|/?s(?:ec)?)|[·.]?s-2|_s2)")
_CHOICES = "g, %g, mg, gal, m/s², cm/s², mm/s², in/s² or ft/s²"


def size_of(unit: str) -> float | None:
    """Return one `unit` in m/s², or None if it is not a known unit of acceleration."""
    plain = unicodedata.normalize("NFKC", unit).lower().replace("\N{MINUS SIGN}", "-")
    plain = re.sub(r"[\s^*]", "", plain)
    match = _PER_SECOND_SQUARED.fullmatch(plain)
    return _LENGTHS.get(match[1]) if match else _NAMED.get(re.sub(r"(?<=gal)s$|'s$", "", plain))


def asked_size(unit: str) -> float:
    """Return the size of the caller's `unit` in m/s²."""
    size = size_of(unit) if isinstance(unit, str) else None
    if size is None:
        raise InputError(f"unit={unit!r} is not a known unit of acceleration; use {_CHOICES}")
    return size


def agreed_size(stated: str | None, asked: str | None, line: int) -> float:
    """Return the size in m/s² of the unit that the file states on `line` or the caller asks for."""
    size = size_of(stated) if stated else None
    if stated and size is None:
        raise InputError(
            f'line {line}: "{stated}" is not a known unit of acceleration; '
            f"the header must give {_CHOICES}"
        )
    if size is None:
        if asked is None:
            raise InputError(
                f"line {line}: the unit of acceleration is not stated; pass unit= with {_CHOICES}"
            )
        return asked_size(asked)
    if asked is not None and asked_size(asked) != size:
        raise InputError(
            f'line {line}: the file is in "{stated}", which contradicts unit="{asked}"; '
            "leave unit= out, or correct the file"
        )
    return size
