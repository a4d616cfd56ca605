"""Whether an answer equals the right one, and what to say if it does not."""

import random
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import sympy as sp
from mpmath import mp, mpf

from reldoc.errors import InputError
from reldoc.numerics.gate import to_mpmath
from reldoc.numerics.reals import exact

_TRIAL_POINTS = 12
_DIGITS = 40
_SYMBOLIC_TOLERANCE = 1e-12
"""Loose enough for a coefficient typed as a Python fraction, such as 1/3."""


@dataclass(frozen=True)
class Feedback:
    right: bool
    message: str

    def __bool__(self) -> bool:
        return self.right

    def __repr__(self) -> str:
        return self.message


@dataclass(frozen=True)
class Exercise:
    """The right answer to one exercise: an expression or a number.

    Expressions are compared by value at random points, and symbols by name, so any equivalent
    form is accepted.

    Attributes:
        hint: where to look, shown when no more specific diagnosis fits.
        mistakes: likely wrong answers, each with what to tell the reader who gives it.
        tolerance: the relative error allowed in a number.
        ranges: for a symbol's name, the interval in which the answer holds; by default 0.5 to 2.
    """

    answer: Any
    hint: str
    mistakes: Sequence[tuple[Any, str]] = ()
    tolerance: float = 5e-3
    ranges: Mapping[str, tuple[float, float]] = field(default_factory=dict)

    def mark(self, answer: Any) -> Feedback:
        if answer is ... or answer is None:
            return Feedback(False, "Not answered yet: put your answer in place of the dots.")
        try:
            given = _expression(answer)
        except InputError:
            return Feedback(False, "Give one number or one SymPy expression, without quotes.")
        with mp.workdps(_DIGITS):
            diagnosis = self._diagnose(given, _expression(self.answer))
        return Feedback(
            diagnosis is None, "Right." if diagnosis is None else f"Not yet. {diagnosis}"
        )

    def _diagnose(self, given: sp.Expr, right: sp.Expr) -> str | None:
        wrong = [(_expression(value), advice) for value, advice in self.mistakes]
        names = sorted(set().union(*(_names(e) for e in (given, right, *(w for w, _ in wrong)))))
        rng = random.Random(0)
        points = [
            {name: rng.uniform(*self.ranges.get(name, (0.5, 2))) for name in names}
            for _ in range(_TRIAL_POINTS)
        ]
        tolerance = _SYMBOLIC_TOLERANCE if right.free_symbols else self.tolerance

        def agree(these: Sequence[mpf], those: Sequence[mpf]) -> bool:
            pairs = zip(these, those, strict=True)
            return all(abs(x - y) <= tolerance * (abs(y) or _SYMBOLIC_TOLERANCE) for x, y in pairs)

        expected, values = _values(right, points), _values(given, points)
        if agree(values, expected):
            return None
        for mistake, advice in wrong:
            if agree(values, _values(mistake, points)):
                return advice
        if extra := _names(given) - _names(right):
            return f"The answer should not contain {', '.join(sorted(extra))}. {self.hint}"
        if missing := _names(right) - _names(given):
            return f"The answer should depend on {', '.join(sorted(missing))}. {self.hint}"
        if any(map(mp.isnan, values)):
            return f"Your expression has no real value where the answer has one. {self.hint}"
        if agree([-value for value in values], expected):
            return f"The sign is wrong. {self.hint}"
        if right.free_symbols and values[0]:
            if agree([value * expected[0] / values[0] for value in values], expected):
                return f"The form is right, but a constant factor is not. {self.hint}"
            if agree([value + expected[0] - values[0] for value in values], expected):
                return f"The form is right, but an added constant is not. {self.hint}"
        elif values[0] and expected[0]:
            side = "large" if values[0] > expected[0] else "small"
            return f"That is too {side}. {self.hint}"
        return self.hint


def _expression(answer: Any) -> sp.Expr:
    if isinstance(answer, sp.Eq):
        answer = answer.rhs
    if isinstance(answer, sp.Expr) and not answer.is_Matrix:
        return answer.doit()
    return exact(answer.item() if getattr(answer, "shape", None) == () else answer)


def _names(expr: sp.Expr) -> set[str]:
    return {symbol.name for symbol in expr.free_symbols}


def _values(expr: sp.Expr, points: Sequence[Mapping[str, float]]) -> list[mpf]:
    symbols = sorted(expr.free_symbols, key=str)
    values = []
    for point in points:
        at = {symbol: exact(point[symbol.name]) for symbol in symbols}
        try:
            values.append(to_mpmath(symbols, expr)(*at.values()))
        except InputError:
            # SymPy knows more functions than the gate does, and a reader may use any of them.
            value = expr.subs(at).evalf(_DIGITS, chop=True)
            values.append(mpf(value) if value.is_Number and value.is_real else mp.nan)
    return values
