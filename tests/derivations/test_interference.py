import pytest
import sympy as sp

from derivations.core import DerivationError
from derivations.gumbel import x, y
from derivations.interference import F_R, F_S, INTERFERENCE, f_R, f_S

LINE = (-sp.oo, sp.oo)


@pytest.mark.parametrize("name", ["1a", "1b", "1c", "1d"])
def test_each_form_gives_the_known_answer_for_two_exponentials(name):
    r, s = sp.symbols("r s", positive=True)
    form = INTERFERENCE[name].subs(-sp.oo, 0)
    form = form.replace(f_R, lambda z: r * sp.exp(-r * z)).replace(
        f_S, lambda z: s * sp.exp(-s * z)
    )
    assert sp.simplify(form.doit() - r / (r + s)) == 0


@pytest.mark.parametrize(
    "wrong",
    [
        sp.Integral(f_R(x) * sp.Integral(f_S(y), (y, -sp.oo, x)), (x, *LINE)),
        sp.Integral(f_R(x) * sp.Integral(f_S(y), (y, x, sp.oo)), (x, 0, sp.oo)),
        sp.Integral(f_R(x) * sp.Integral(f_S(y), (y, x + 1, sp.oo)), (x, *LINE)),
        sp.Integral(f_R(x) * sp.Integral(f_S(x), (y, x, sp.oo)), (x, *LINE)),
        sp.Integral(f_R(x) * f_S(x), (x, *LINE)),
        sp.Integral(f_R(x) * F_R(x), (x, *LINE)),
        sp.Integral(f_S(x) * (1 - F_S(x)), (x, *LINE)),
    ],
)
def test_a_form_that_holds_for_some_distributions_at_most_is_refused(wrong):
    with pytest.raises(DerivationError):
        INTERFERENCE.with_step("1c", wrong).verify()
