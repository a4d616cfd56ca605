"""Building SymPy expressions from a user's input without letting `9^9^9^9` run for ever."""

from collections.abc import Callable, Mapping
from itertools import islice
from typing import Any

import sympy as sp

from derivations.branching import Undefined, Where
from derivations.special import Radical
from reldoc.errors import InputError
from reldoc.model import limits

_BITS = int(limits.NUMBER_DIGITS * 3.33)
_PLAIN_ROOT = 12
"""SymPy factorises a number to take its root; beyond this order that can take hours."""


def build(function: Callable[..., sp.Expr], *args: sp.Expr) -> sp.Expr:
    """Return `function(*args)`, or raise `InputError` if a number in it would be too large.

    An operation on numbers that has no real value, such as 1/0, gives `Undefined()`.
    """
    if function is sp.Pow:
        result = _power(*args)
    elif function is sp.exp:
        result = _exponential(*args)
    else:
        result = function(*args)
    if result.has(sp.I, sp.zoo, sp.nan, sp.oo, -sp.oo):
        return Undefined()
    for term in sp.Add.make_args(result):
        if _bits(term.as_coeff_Mul()[0]) > _BITS:
            raise _too_large()
    return result


def substitute(expr: sp.Expr, values: Mapping[Any, sp.Expr]) -> sp.Expr:
    """Return `expr` with `values` in place of their symbols, within the same limits."""
    if expr in values or not expr.args:
        return values.get(expr, expr)
    args = tuple(substitute(arg, values) for arg in expr.args)
    return expr if args == expr.args else build(expr.func, *args)


def number(expr: sp.Expr, values: Mapping[Any, sp.Expr]) -> sp.Expr:
    """Return the exact real number that `expr` has at `values`."""
    result = substitute(expr, values)
    if result.is_Rational:
        return result
    if next(islice(sp.preorder_traversal(result), limits.CONSTANT_TERMS, None), None) is not None:
        raise InputError(f"its exact value has over {limits.CONSTANT_TERMS} terms; give a decimal")
    if result.has(Undefined) or not result.evalf(20).is_real:
        raise InputError(
            "it has no real value; look for a division by zero, or a root or logarithm of a "
            "negative number"
        )
    return result


def restrictions(expr: sp.Expr) -> list[sp.Expr]:
    """Return the subexpressions that must not be negative for `expr` to be real."""
    found = {atom.args[0] for atom in expr.atoms(sp.log)}
    found |= {atom.base for atom in expr.atoms(sp.Pow) if not atom.exp.is_Integer}
    return sorted((part for part in found if part.free_symbols), key=sp.default_sort_key)


def restricted(expr: sp.Expr, required: list[sp.Expr]) -> sp.Expr:
    """Return `expr`, undefined wherever one of `required` is negative.

    SymPy turns `sqrt(x)^2` into x, which would give a value to a formula that has none.
    """
    kept = set(restrictions(expr)) if required else set()
    for part in dict.fromkeys(required):
        if part not in kept and not part.is_nonnegative:
            expr = Where(-part, expr, Undefined())
    return expr


def _bits(value: sp.Expr) -> int:
    return max((max(abs(r.p), r.q).bit_length() for r in value.atoms(sp.Rational)), default=0)


def _too_large() -> InputError:
    return InputError(f"a number in it has over {limits.NUMBER_DIGITS} digits; check the exponents")


def _power(base: sp.Expr, exponent: sp.Expr) -> sp.Expr:
    constant = exponent.as_coeff_Add()[0] if exponent.free_symbols else exponent
    if constant.has(Undefined):
        return Undefined()
    if abs(constant.evalf(5)) > limits.EXPONENT:
        raise InputError(f"an exponent in it is beyond ±{limits.EXPONENT}; check the powers")
    factor, rest = base.as_independent(*base.free_symbols, as_Add=False)
    if exponent.is_number and not factor.has(Undefined):
        if factor.is_extended_negative and rest == 1 and not exponent.is_integer:
            return Undefined()
        hard_root = exponent.is_Rational and exponent.q > (
            _PLAIN_ROOT if _bits(factor) < 200 else 1
        )
        if factor and max(_bits(factor) - 1, _magnitude(factor)) * abs(exponent) > _BITS:
            if _magnitude(factor) * abs(exponent) > _BITS or not factor.is_positive:
                raise _too_large()
            hard_root = True
        if hard_root and abs(factor) not in (0, 1):
            return Radical(abs(factor), exponent) * sp.Pow(sp.sign(factor) * rest, exponent)
    result = sp.Pow(base, exponent)
    if result.is_Pow and result.exp.is_number and abs(result.exp.evalf(5)) > limits.EXPONENT:
        raise InputError(f"an exponent in it is beyond ±{limits.EXPONENT}; check the powers")
    return result


def _magnitude(value: sp.Expr) -> float:
    """Return |log2 |value||."""
    size = abs(value.evalf(5))
    return abs(float(sp.log(size) / sp.log(2))) if size else 0.0


def _exponential(power: sp.Expr) -> sp.Expr:
    result = sp.S.One
    others = []
    for term in sp.Add.make_args(power):
        factor, rest = term.as_coeff_Mul()
        if isinstance(rest, sp.log) and rest.is_number:
            result *= _power(rest.args[0], factor)
        elif term.is_number and not term.has(Undefined) and abs(term.evalf(5)) > 1_000_000:
            raise _too_large()
        else:
            others.append(term)
    return result * sp.exp(sp.Add(*others))
