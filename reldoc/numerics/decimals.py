"""Writing a number to a stated count of digits, however small it is."""

from decimal import MAX_EMAX, Decimal
from typing import Any

from mpmath import mp, mpf


def significant(value: Any, digits: int) -> str:
    """Return `value` rounded to `digits` significant digits, trailing zeros kept.

    >>> significant(mpf("0.135"), 5), significant(mpf("1.6495e-354"), 3), significant(0, 3)
    ('0.13500', '1.65e-354', '0')
    """
    if not value:
        return "0"
    text = mp.nstr(mp.convert(value), digits, strip_zeros=False, min_fixed=-4, max_fixed=digits)
    return str(text).replace(".e", "e").removesuffix(".")


class Rounded(mpf):
    """An `mpf` that prints only the digits that are known, whatever mpmath's precision is now.

    >>> p = Rounded(mpf(1) / 3, 4)
    >>> p, f"{p:.1e}", p < 0.5
    (0.3333, '3.3e-1', True)
    """

    digits: int

    def __new__(cls, value: Any, digits: int) -> "Rounded":
        self = object.__new__(cls)
        self._mpf_ = mp.convert(value)._mpf_
        self.digits = digits
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        return Rounded, (mp.make_mpf(self._mpf_), self.digits)

    def __repr__(self) -> str:
        return significant(self, self.digits)

    __str__ = __repr__

    def __format__(self, spec: str) -> str:
        if "." not in spec or (self and abs(mp.mag(self)) > MAX_EMAX):
            return str(self) if spec[-1:].isalpha() or "." in spec else format(str(self), spec)
        return format(Decimal(significant(self, self.digits + 10)) if self else 0.0, spec)
