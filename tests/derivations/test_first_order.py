"""The first-order formulas against an optimiser and SciPy's distributions."""

import numpy as np
import pytest
from scipy import optimize, stats

from derivations import first_order as fo
from reldoc.numerics.gate import to_numpy

STEP = to_numpy(
    (fo.g, fo.dot, fo.norm, fo.n_j), [fo.FIRST_ORDER[name] for name in ("update", "alpha", "beta")]
)


def iterate(surface, gradient, size):
    u = np.zeros(size)
    for _ in range(200):
        n = gradient(u)
        u, alpha, beta = STEP(surface(u), n @ u, np.linalg.norm(n), n)
    return u, alpha, beta[0]


@pytest.mark.parametrize("size", [1, 2, 7, 30])
def test_the_update_finds_the_nearest_point_in_any_number_of_variables(size):
    rng = np.random.default_rng(size)
    slope, bend = rng.normal(size=size), rng.uniform(-0.02, 0.02, size)
    slope /= np.linalg.norm(slope)

    def surface(u):
        return 3 + slope @ u + bend @ u**2

    u, alpha, beta = iterate(surface, lambda u: slope + 2 * bend * u, size)
    nearest = optimize.minimize(
        lambda w: w @ w, -slope, constraints={"type": "eq", "fun": surface}, tol=1e-13
    )
    assert u == pytest.approx(nearest.x, abs=1e-5)
    assert beta == pytest.approx(np.sqrt(nearest.fun), rel=1e-9)
    assert u == pytest.approx(-alpha * beta)


def test_beta_is_negative_if_the_origin_fails():
    u, alpha, beta = iterate(lambda u: 3 * u[0] - 4 * u[1] - 10, lambda u: np.array([3, -4]), 2)
    assert [beta, *alpha, *u] == pytest.approx([-2, 0.6, -0.8, 1.2, -1.6])


@pytest.mark.parametrize(
    ("name", "margin"),
    [("ratio", lambda r, s: r / s - 1), ("logarithm", lambda r, s: np.log(r / s))],
)
def test_the_mean_value_index_depends_on_the_spelling_and_the_iterated_one_does_not(name, margin):
    def surface(u):
        return margin(30 + 4 * u[0], 15 + 3 * u[1])

    def gradient(u):
        return np.array([surface(u + 1e-30j * unit).imag * 1e30 for unit in np.eye(2)])

    formula = to_numpy((fo.mu_R, fo.sigma_R, fo.mu_S, fo.sigma_S), fo.INVARIANCE[name])
    at_means = surface(np.zeros(2)) / np.linalg.norm(gradient(np.zeros(2)))
    assert formula(30, 4, 15, 3) == pytest.approx(at_means)
    assert abs(at_means - 3) > 0.1
    assert iterate(surface, gradient, 2)[2] == pytest.approx(3)


def test_the_lognormal_map_keeps_probabilities_and_has_the_stated_slope():
    law = stats.lognorm(0.4, scale=7)
    u = np.linspace(-9, 3, 13)
    formula = fo.TO_STANDARD["lognormal"]
    value, slope = to_numpy((fo.u_j, fo.mu_j, fo.v_j), [formula, formula.diff(fo.u_j)])(
        u, law.mean(), law.std() / law.mean()
    )
    assert to_numpy(fo.F_x, fo.TO_STANDARD["standard"])(law.cdf(value)) == pytest.approx(u)
    local_sd = to_numpy((fo.u_j, fo.f_x), fo.TO_STANDARD["slope"])
    assert local_sd(u, law.pdf(value)) == pytest.approx(slope)
