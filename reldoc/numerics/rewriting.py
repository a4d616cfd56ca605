"""Rewrites that keep a formula's value but spare it a cancellation."""

from collections.abc import Iterator

import sympy as sp

from derivations.special import Phi, PhiInv

expm1 = sp.Function("expm1")
log1p = sp.Function("log1p")
log_Phi = sp.Function("log_Phi")
log1mexp = sp.Function("log1mexp")
log1m_exp_exp = sp.Function("log1m_exp_exp")
log_neg_log1mexp = sp.Function("log_neg_log1mexp")
PhiInv_exp = sp.Function("PhiInv_exp")


def stabilised(expr: sp.Expr) -> sp.Expr:
    """Return `expr` with differences such as `1 - exp(-t)` and `1 - Phi(z)` computed directly.

    >>> t, c = sp.symbols("t c")
    >>> stabilised(c - c * sp.exp(-t)), stabilised(sp.erfc(-t / sp.sqrt(2)) / 2)
    (-c*expm1(-t), Phi(t))
    """
    if not expr.args or not expr.has(sp.exp, sp.log, sp.erf, sp.erfc, Phi):
        return expr
    args = tuple(stabilised(arg) for arg in expr.args)
    if isinstance(expr, sp.log):
        return _logarithm(args[0])
    if isinstance(expr, PhiInv) and isinstance(args[0], sp.exp):
        return PhiInv_exp(*args[0].args)
    if expr.is_Add:
        return _sum(list(args))
    return expr if args == expr.args else expr.func(*args)


def _logarithm(arg: sp.Expr) -> sp.Expr:
    if isinstance(arg, Phi):
        return log_Phi(*arg.args)
    if isinstance(arg, sp.exp):
        return arg.args[0]
    if (-arg).func == log1mexp:
        return log_neg_log1mexp(*(-arg).args)
    if (-arg).func == expm1:
        power = (-arg).args[0]
        return log1m_exp_exp(*(-power).args) if isinstance(-power, sp.exp) else log1mexp(power)
    if arg.is_Add and sp.S.One in arg.args:
        return log1p(arg - 1)
    return sp.log(arg, evaluate=False)


def _identities(factor: sp.Expr) -> Iterator[tuple[int, sp.Expr]]:
    """Yield (n, e) such that factor + n = e, where e suffers no cancellation."""
    if isinstance(factor, sp.exp):
        yield -1, expm1(*factor.args)
    elif isinstance(factor, Phi):
        yield -1, -Phi(-factor.args[0])
    elif isinstance(factor, sp.erfc):
        yield -2, -2 * Phi(sp.sqrt(2) * factor.args[0])
    elif isinstance(factor, sp.erf):
        yield 1, 2 * Phi(sp.sqrt(2) * factor.args[0])
        yield -1, -2 * Phi(-sp.sqrt(2) * factor.args[0])


def _sum(terms: list[sp.Expr]) -> sp.Expr:
    for term in list(terms):
        for factor in sp.Mul.make_args(term):
            for offset, merged in _identities(factor):
                weight = sp.Mul(*(other for other in sp.Mul.make_args(term) if other != factor))
                if term in terms and offset * weight in terms:
                    terms.remove(term)
                    terms.remove(offset * weight)
                    terms.append(weight * merged)
    return sp.Add(*terms)
