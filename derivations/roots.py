"""The roots of a quadratic, which bound the failure region of many limit states."""

import sympy as sp

from derivations.core import Derivation, Step

a, b, c, q = sp.symbols("a b c q", real=True)
sign = sp.Symbol("s", real=True)
"""+1 or -1. Taking the sign of b adds two numbers of one sign, so nothing cancels."""

_q = -(b + sign * sp.sqrt(b**2 - 4 * a * c)) / 2


def _put_back(root: sp.Expr) -> list[sp.Expr]:
    return [(a * root**2 + b * root + c).subs(q, _q).subs(sign, side) for side in (1, -1)]


QUADRATIC = Derivation(
    "Both roots of a y² + b y + c without cancellation",
    (
        Step(
            "q",
            q,
            _q,
            "Multiplied by $a$, the equation is monic in $q = a y$.",
            lambda rhs: [(rhs**2 + b * rhs + a * c).subs(sign, side) for side in (1, -1)],
        ),
        Step("far", sp.Symbol("y_1"), q / a, "One root follows at once.", _put_back),
        Step(
            "near",
            sp.Symbol("y_2"),
            c / q,
            "The product of the roots is $c/a$. This form also survives $a = 0$.",
            _put_back,
        ),
    ),
)
