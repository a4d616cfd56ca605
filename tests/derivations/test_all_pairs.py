from fractions import Fraction
from itertools import product
from statistics import mean, pvariance

import pytest

from derivations.all_pairs import ALL_PAIRS, m, n, zeta_R, zeta_S
from derivations.interference import p_f

RESISTANCES, LOADS = (2, 4, 6), (1, 3, 3, 7)


def share(resistances, loads):
    return mean(Fraction(s > r) for r, s in product(resistances, loads))


@pytest.mark.parametrize(("draws_r", "draws_s"), [(1, 1), (1, 3), (3, 2), (2, 3)])
def test_the_variance_is_that_of_every_possible_sample(draws_r, draws_s):
    samples = product(product(RESISTANCES, repeat=draws_r), product(LOADS, repeat=draws_s))
    values = {
        m: draws_r,
        n: draws_s,
        p_f: share(RESISTANCES, LOADS),
        zeta_R: pvariance([share([r], LOADS) for r in RESISTANCES]),
        zeta_S: pvariance([share(RESISTANCES, [s]) for s in LOADS]),
    }
    assert ALL_PAIRS["variance"].subs(values) == pvariance([share(*pair) for pair in samples])
