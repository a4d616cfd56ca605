"""Exact numbers as short decimals."""

from decimal import Decimal

import sympy as sp
from mpmath import mp

from reldoc.numerics.decimals import significant
from reldoc.numerics.reals import to_mpf

_EXACT_DIGITS, _ROUNDED_DIGITS = 17, 7


def decimal(value: sp.Expr) -> str | None:
    """Return the short decimal that is exactly `value`, if there is one.

    >>> [decimal(sp.Rational(*q)) for q in [(9, 25), (-3, 10**9), (1200, 1), (1, 3)]]
    ['0.36', '-3e-9', '1200', None]
    """
    if not value.is_Rational:
        return None
    with mp.workdps(_EXACT_DIGITS + 10):
        number = Decimal(significant(to_mpf(value), _EXACT_DIGITS))
    if number.as_integer_ratio() != (value.p, value.q):
        return None
    digits, _, exponent = f"{number:e}".partition("e")
    if -5 <= int(exponent) < 10 or not number:
        digits, exponent = f"{number:f}", ""
    if "." in digits:
        digits = digits.rstrip("0").rstrip(".")
    return digits + (f"e{int(exponent)}" if exponent else "")


def shown(value: sp.Expr) -> str:
    """Return `value` exactly if that is short, and otherwise rounded and marked as such.

    >>> shown(sp.Rational(9, 25)), shown(sp.pi / 10**9)
    ('0.36', '3.141593…e-9')
    """
    if exact := decimal(value):
        return exact
    with mp.workdps(30):
        digits, mark, exponent = significant(to_mpf(value), _ROUNDED_DIGITS).partition("e")
    return f"{digits}…{mark}{exponent}"


class Numeral(sp.Dummy):
    """A positive number that SymPy leaves in its place, so that (x − 39)/5.85 stays as it is."""


def held(value: sp.Expr) -> sp.Expr:
    if value in (0, 1) or value.is_infinite:
        return value
    return sp.sign(value) * Numeral(shown(abs(value)), positive=True)
