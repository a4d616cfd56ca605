"""The standard form and its bound, against SciPy's distributions and quadrature."""

import numpy as np
import pytest
import sympy as sp
from scipy import integrate, stats

from derivations.gumbel import a, b
from derivations.interference import c, mu_R, sigma_R
from derivations.tails import TAILS, z
from reldoc.numerics.gate import to_numpy

CASES = [(0.04, 51.0, 1.06, 106.0, 16.0), (0.04, 60.0, 1.06, 5720.0, 286.0), (2.0, -1, 1, 0, 0.3)]


def at(name, point, case):
    formula = TAILS[name].subs(sp.Function("T")(z), TAILS["tail"]).doit()
    return to_numpy((z, a, b, c, mu_R, sigma_R), formula)(point, *case)


def load_in_z(case):
    rate, mode, _, mean, sd = case
    return stats.gumbel_r((mode - mean) / sd, 1 / (rate * sd))


@pytest.mark.parametrize("case", CASES)
def test_the_integrands_are_a_density_times_a_probability(case):
    points, load, factor = np.linspace(-6, 6, 13), load_in_z(case), case[2]
    upright = factor * stats.norm.pdf(points) * load.sf(points)
    level = factor * load.pdf(points) * stats.norm.cdf(points)
    np.testing.assert_allclose(at("upright", points, case), upright, rtol=1e-10)
    np.testing.assert_allclose(at("level", points, case), level, rtol=1e-10)


@pytest.mark.parametrize("case", CASES)
@pytest.mark.parametrize("end", [0, 3, 9])
def test_the_bound_is_above_the_rest_and_not_far_above(case, end):
    load = load_in_z(case)
    area = integrate.quad(lambda s: stats.norm.pdf(s) * load.sf(s), end, end + 10, epsabs=0)[0]
    assert case[2] * area < at("rest", end, case) < 20 * case[2] * area
