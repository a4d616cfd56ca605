"""Symbolic gradients in time that grows with the formula, not with formula times variables."""

from collections import defaultdict
from functools import lru_cache

import sympy as sp

from derivations.branching import Greatest, Least, Where


@lru_cache(maxsize=4096)
def gradient(expr: sp.Expr, symbols: frozenset[sp.Symbol]) -> dict[sp.Symbol, sp.Expr]:
    """Return the derivatives of `expr` with respect to those of `symbols` that it holds.

    >>> x, y = sp.symbols("x y")
    >>> gradient(x * sp.sin(y), frozenset({y}))
    {y: x*cos(y)}
    """
    if not expr.args:
        return {expr: sp.S.One} if expr in symbols else {}
    if isinstance(expr, Least | Greatest):
        half = len(expr.args) // 2
        left, right = expr.func(*expr.args[:half]), expr.func(*expr.args[half:])
        return _either(expr.sign * (left - right), left, right, symbols)
    if isinstance(expr, Where):
        return _either(expr.args[0], expr.args[1], expr.args[2], symbols)
    terms = defaultdict(list)
    for index, arg in enumerate(expr.args):
        if inner := gradient(arg, symbols):
            outer = _partial(expr, index)
            for symbol, slope in inner.items():
                terms[symbol].append(outer * slope)
    return {symbol: sp.Add(*parts) for symbol, parts in terms.items()}


def _either(
    test: sp.Expr, then: sp.Expr, otherwise: sp.Expr, symbols: frozenset[sp.Symbol]
) -> dict[sp.Symbol, sp.Expr]:
    first, second = gradient(then, symbols), gradient(otherwise, symbols)
    return {x: Where(test, first.get(x, 0), second.get(x, 0)) for x in first | second}


def _partial(expr: sp.Expr, index: int) -> sp.Expr:
    before, arg, after = expr.args[:index], expr.args[index], expr.args[index + 1 :]
    if expr.is_Add:
        return sp.S.One
    if expr.is_Mul:
        return sp.Mul(*before, *after)
    if expr.is_Pow and index == 0:
        return expr.exp * arg ** (expr.exp - 1)
    stand_in = sp.Dummy(real=True)
    return expr.func(*before, stand_in, *after).diff(stand_in).xreplace({stand_in: arg})
