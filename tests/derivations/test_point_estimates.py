"""The point-estimate formulas, against Gauss quadrature and plain counting."""

from itertools import combinations, product

import pytest
import sympy as sp
from scipy.special import gamma, roots_genlaguerre

from derivations.core import DerivationError
from derivations.point_estimates import (
    CORNERS,
    TWO_POINTS,
    corner_weight,
    nu,
    p_1,
    p_2,
    rho,
    z_1,
    z_2,
)

NAMES = "lower_offset", "upper_offset", "lower_weight", "upper_weight"


@pytest.mark.parametrize("shape", [1, 4, 30])
def test_a_gamma_variable_gets_the_gauss_laguerre_rule(shape):
    nodes, weights = roots_genlaguerre(2, shape - 1)
    ours = [float(TWO_POINTS[name].subs(nu, 2 / sp.sqrt(shape))) for name in NAMES]
    assert ours == pytest.approx([*(nodes - shape) / shape**0.5, *weights / gamma(shape)], 1e-12)


def test_five_skewed_variables_keep_any_correlations_exactly():
    # These skewnesses make the offsets rational.
    skews = [t - 1 / t for t in map(sp.Rational, ("2", "1/3", "1", "5/4", "7"))]
    own = [[TWO_POINTS[name].subs(nu, skew) for name in NAMES] for skew in skews]
    pairs = {pair: sp.Symbol(f"r{pair}") for pair in combinations(range(5), 2)}
    rule = []
    for sides in product((0, 1), repeat=5):
        offsets = [own[i][side] for i, side in enumerate(sides)]
        weights = [own[i][side + 2] for i, side in enumerate(sides)]
        rule.append((corner_weight(weights=weights, offsets=offsets, correlations=pairs), offsets))

    def moment(*factors):
        return sp.expand(sum(w * sp.prod(z[i] for i in factors) for w, z in rule))

    assert moment() == 1
    for i, skew in enumerate(skews):
        assert (moment(i), moment(i, i), moment(i, i, i)) == (0, 1, skew)
    assert {pair: moment(*pair) for pair in pairs} == pairs


def test_the_symmetric_correction_is_refused_for_skewed_variables():
    signs = z_1 / abs(z_1) * z_2 / abs(z_2)
    for wrong in (p_1 * p_2 + rho * signs / 4, p_1 * p_2 * (1 + rho * signs)):
        with pytest.raises(DerivationError):
            CORNERS.with_step("pair", wrong).step("pair").verify()
