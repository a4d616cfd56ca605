import numpy as np
import pytest
import sympy as sp

from derivations.core import DerivationError
from derivations.neutral_axis import NEUTRAL_AXIS, PUSH, A_s, f_cd
from reldoc.numerics.gate import to_numpy
from reldoc.papers.nonaka.inputs import SECTION


def test_the_gallery_gives_equation_33():
    printed = 150 - 25 * sp.sqrt(36 - sp.Rational(105, 17) * A_s / f_cd)
    assert sp.simplify(NEUTRAL_AXIS["root"].subs(SECTION) - printed) == 0


@pytest.mark.parametrize(
    ("name", "wrong"),
    [("root", "other_root"), ("stable_root", "other_root"), ("other_root", "root")],
)
def test_the_wrong_root_is_refused(name, wrong):
    with pytest.raises(DerivationError):
        NEUTRAL_AXIS.with_step(name, NEUTRAL_AXIS[wrong]).step(name).verify()


def test_the_negative_root_of_a_push_is_refused():
    (radical,) = (term for term in PUSH["root"].args if term.is_Pow)
    with pytest.raises(DerivationError):
        PUSH.with_step("root", PUSH["root"] - 2 * radical).verify()


def test_the_stable_root_keeps_its_digits_in_doubles():
    stable = to_numpy((A_s, f_cd), NEUTRAL_AXIS["stable_root"].subs(SECTION))
    for power in range(0, 20, 3):
        values = {**SECTION, A_s: sp.Rational(1, 10**power), f_cd: 210}
        true = float(NEUTRAL_AXIS["root"].subs(values).evalf(30))
        assert abs(stable(10.0**-power, 210) / true - 1) < 4 * np.finfo(float).eps
