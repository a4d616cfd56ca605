"""`abs`, `min`, `max` and `where` as plain real functions.

SymPy's own versions compare their arguments each time they are rebuilt, which takes minutes on
a long formula, and differentiate into complex parts and Dirac deltas. These differentiate branch
by branch, which is right everywhere except on the kink itself.
"""

from typing import Any

import sympy as sp


class _Branching(sp.Function):
    def _eval_is_extended_real(self) -> bool:
        return True

    def _eval_evalf(self, prec: int) -> sp.Expr | None:
        return self.func(*(arg.evalf(prec // 3 + 10) for arg in self.args))


class Where(_Branching):
    """`Where(c, x, y)` is x where c ≤ 0 and y elsewhere."""

    nargs = 3

    @classmethod
    def eval(cls, test: sp.Expr, then: sp.Expr, otherwise: sp.Expr) -> sp.Expr | None:
        if test.is_number and test.is_comparable:
            return otherwise if test.is_extended_positive else then
        return None

    def _eval_derivative(self, symbol: sp.Symbol) -> sp.Expr:
        test, then, otherwise = self.args
        slopes = then.diff(symbol), otherwise.diff(symbol)
        return slopes[0] if slopes[0] == slopes[1] else Where(test, *slopes)

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        test, then, otherwise = (printer._print(arg) for arg in self.args)
        text = (
            rf"\begin{{cases}} {then} & \text{{if }} {test} \le 0 \\ "
            rf"{otherwise} & \text{{otherwise}} \end{{cases}}"
        )
        return rf"\left({text}\right)" + ("" if exp is None else f"^{{{exp}}}")


class Magnitude(_Branching):
    """The absolute value."""

    nargs = 1

    @classmethod
    def eval(cls, x: sp.Expr) -> sp.Expr | None:
        return abs(x) if x.is_number and x.is_comparable else None

    def _eval_derivative(self, symbol: sp.Symbol) -> sp.Expr:
        return Where(self.args[0], -1, 1) * self.args[0].diff(symbol)

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        text = rf"\left|{printer._print(self.args[0])}\right|"
        return text if exp is None else f"{text}^{{{exp}}}"


class _Extreme(_Branching):
    sign = 1
    symbol = ""

    @classmethod
    def eval(cls, *args: sp.Expr) -> sp.Expr | None:
        if len(args) == 1:
            return args[0]
        if all(arg.is_number and arg.is_comparable for arg in args):
            return cls.sign * sp.Min(*(cls.sign * arg for arg in args))
        return None

    def _eval_derivative(self, symbol: sp.Symbol) -> sp.Expr:
        half = len(self.args) // 2
        left, right = self.func(*self.args[:half]), self.func(*self.args[half:])
        slopes = left.diff(symbol), right.diff(symbol)
        return slopes[0] if slopes[0] == slopes[1] else Where(self.sign * (left - right), *slopes)

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        text = rf"{self.symbol}\left({', '.join(printer._print(a) for a in self.args)}\right)"
        return text if exp is None else f"{text}^{{{exp}}}"


class Least(_Extreme):
    """The smallest argument."""

    symbol = r"\min"


class Greatest(_Extreme):
    """The largest argument."""

    sign = -1
    symbol = r"\max"


class Undefined(sp.Function):
    """`Undefined()` has no value: the branch of a `Where` on which a formula means nothing."""

    nargs = 0
    is_number = False

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        return r"\text{undefined}"


def plain_branches(expr: sp.Expr) -> sp.Expr:
    """Return `expr` with SymPy's branching functions replaced by the ones above.

    >>> x = sp.Symbol("x", real=True)
    >>> plain_branches(sp.Piecewise((abs(x), x <= 1), (sp.Max(x, 2), True)))
    Where(x - 1, Magnitude(x), Greatest(2, x))
    """
    if not expr.has(sp.Piecewise, sp.Abs, sp.Min, sp.Max, sp.sign, sp.Heaviside):
        return expr
    if isinstance(expr, sp.Piecewise):
        result = Undefined()
        for value, condition in reversed(expr.args):
            result = _choose(condition, plain_branches(value), result)
        return result
    args = [plain_branches(arg) for arg in expr.args]
    if isinstance(expr, sp.sign):
        return Where(args[0], Where(-args[0], 0, -1), 1)
    if isinstance(expr, sp.Heaviside):
        return Where(args[0], Where(-args[0], args[1], 0), 1)
    return {sp.Abs: Magnitude, sp.Min: Least, sp.Max: Greatest}.get(expr.func, expr.func)(*args)


def _choose(condition: Any, then: sp.Expr, otherwise: sp.Expr) -> sp.Expr:
    if condition is sp.true or condition is sp.false:
        return then if condition else otherwise
    if isinstance(condition, sp.And | sp.Or):
        first, rest = condition.args[0], condition.func(*condition.args[1:])
        remaining = _choose(rest, then, otherwise)
        if isinstance(condition, sp.And):
            return _choose(first, remaining, otherwise)
        return _choose(first, then, remaining)
    if not isinstance(condition, sp.Rel):
        return _choose(condition.to_nnf(), then, otherwise)
    gap = plain_branches(condition.lhs - condition.rhs)
    test = {"<=": gap, ">": gap, ">=": -gap, "<": -gap}.get(condition.rel_op, Magnitude(gap))
    if condition.rel_op in ("<=", ">=", "=="):
        return Where(test, then, otherwise)
    return Where(test, otherwise, then)
