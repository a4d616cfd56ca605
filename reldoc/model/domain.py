"""Where a limit state has a real value."""

from collections.abc import Mapping

import sympy as sp

from derivations.branching import Least, Undefined, Where
from reldoc.model.distributions import Distribution


def domain_margins(
    expr: sp.Expr, variables: Mapping[sp.Symbol, Distribution], constants: Mapping
) -> list[sp.Expr]:
    """Return formulas of which one is negative wherever `expr` has no real value.

    Those that the variables' ranges keep positive are left out.
    """
    signs = {x: sp.Dummy(positive=True) for x, d in variables.items() if d.support[0] >= 0}

    def margins(node: sp.Expr) -> list[sp.Expr]:
        if isinstance(node, Undefined):
            return [sp.S.NegativeOne]
        if isinstance(node, Where):
            test, then, otherwise = node.args
            inside = margins(then), margins(otherwise)
            if isinstance(otherwise, Undefined) and not inside[0]:
                return [*margins(test), -test]
            either = [Where(test, *(Least(*part or [1]) for part in inside))] if any(inside) else []
            return margins(test) + either
        found = [margin for arg in node.args for margin in margins(arg)]
        own = []
        if isinstance(node, sp.log) or (
            node.is_Pow and not node.exp.xreplace(constants).is_integer
        ):
            own = [node.args[0]]
        elif isinstance(node, sp.asin | sp.acos):
            own = [1 - node.args[0], 1 + node.args[0]]
        return found + [m for m in own if not m.xreplace({**constants, **signs}).is_nonnegative]

    return list(dict.fromkeys(margins(expr)))
