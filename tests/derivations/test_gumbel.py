import numpy as np
import pytest
from scipy import stats

from derivations.gumbel import GUMBEL, a, b, mu, sigma, u, x, x_0
from reldoc.numerics.gate import evaluate, to_numpy


@pytest.mark.parametrize(("mean", "sd"), [(65.803, 32.348), (-3, 0.01), (2e6, 5e5)])
def test_the_formulas_agree_with_scipy(mean, sd):
    rate = float(evaluate(GUMBEL["a"], {sigma: sd}))
    mode = float(evaluate(GUMBEL["b"], {mu: mean, a: rate}))
    peer = stats.gumbel_r(mode, 1 / rate)
    assert (peer.mean(), peer.std()) == pytest.approx((mean, sd), rel=1e-13)
    levels = mean + sd * np.array([-2, 0, 1, 60])
    for name, argument, at, expected in [
        ("cdf", x, levels, peer.cdf(levels)),
        ("density", x, levels, peer.pdf(levels)),
        ("exceedance", x, levels, peer.sf(levels)),
        ("c", x_0, levels, 1 / peer.sf(levels)),
        ("quantile", u, [1e-9, 0.5, 0.999], peer.ppf([1e-9, 0.5, 0.999])),
    ]:
        found = to_numpy((argument, a, b), GUMBEL[name])(at, rate, mode)
        np.testing.assert_allclose(found, expected, rtol=1e-10, err_msg=name)
