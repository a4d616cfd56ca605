"""Wrong versions of a formula: each has one sign, number, term, symbol or root changed."""

import sympy as sp
from sympy.core.function import AppliedUndef

_NUDGE = sp.Rational(8, 7)


def mutants(formula, neighbours=(), *, one_of_a_kind=False):
    """Return the distinct, finite mutants that differ from `formula`, with their kinds.

    The `neighbours` are the other formulas of its derivation, such as the other root.
    """
    formula = sp.sympify(formula)
    found = {}
    swaps = [("neighbour", sp.sympify(other)) for other in neighbours]
    for kind, wrong in (*_everywhere(formula), *_in_one_place(formula), *swaps):
        if one_of_a_kind and kind in found.values():
            continue
        if wrong not in found and not wrong.has(sp.nan, sp.zoo) and differs(wrong, formula):
            found[wrong] = kind
    return found


def _everywhere(formula):
    """Change the whole, or every occurrence of a part at once, which a symmetry might forgive."""
    one = sp.ones(*formula.shape) if formula.is_Matrix else 1
    yield "term", formula + one / sp.Integer(7)
    yield "number", formula * _NUDGE
    yield "sign", -formula
    for root in sp.ordered(formula.atoms(sp.Pow)):
        if root.exp.is_Rational and root.exp.q % 2 == 0:
            yield "root", formula.xreplace({root: -root})
    for x in sp.ordered(formula.free_symbols):
        for kind, other in (("sign", -x), ("number", x * _NUDGE), ("term", sp.S.Zero)):
            yield from _built(kind, formula.xreplace, {x: other})


def _in_one_place(node):
    if node.is_Matrix:
        for place, entry in enumerate(node):
            for kind, wrong in (("sign", -entry), ("term", entry + 1), *_in_one_place(entry)):
                entries = [*node[:place], wrong, *node[place + 1 :]]
                yield kind, sp.ImmutableMatrix(*node.shape, entries)
        return
    if node.is_Number or node.is_NumberSymbol:
        yield "number", node + 1
    for place, part in enumerate(node.args):
        changes = list(_in_one_place(part))
        if isinstance(part, sp.Expr) and not node.is_Mul:
            changes.append(("sign", -part))
        if node.is_Add:
            changes += [("term", sp.S.Zero), ("number", part * _NUDGE)]
        if node.is_Mul:
            changes.append(("term", sp.S.One))
        for kind, wrong in changes:
            yield from _built(kind, node.func, *node.args[:place], wrong, *node.args[place + 1 :])


def _built(kind, build, *arguments):
    try:
        yield kind, build(*arguments)
    except (ArithmeticError, TypeError, ValueError):  # No formula, such as a derivative by -x.
        return


def differs(wrong, right):
    """Tell a mutant from another spelling, such as (-x)² for x², or another shape of thing."""
    if getattr(wrong, "shape", None) != getattr(right, "shape", None):
        return False
    gaps = sp.sympify(wrong - right)
    return any(_is_ever_nonzero(gap) for gap in (gaps if gaps.is_Matrix else [gaps]))


def _is_ever_nonzero(gap):
    if gap == 0:
        return False
    if gap.has(sp.Integral, sp.Sum, sp.Derivative, AppliedUndef):
        return True
    for scale in (1, 5):
        point = {
            x: sp.Float(scale * (7 + 3 * (place * scale % 7)), 40) / (17 + 4 * place)
            for place, x in enumerate(sp.ordered(gap.free_symbols))
        }
        if (abs(gap.xreplace(point).n(30)) < 1e-25) is not sp.true:
            return True
    return False
