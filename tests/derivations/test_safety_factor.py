"""Numerical routes to the steps that the library's own tests do not reach."""

import pytest
import sympy as sp
from scipy import integrate, stats

from derivations import safety_margin as m
from reldoc.numerics.gate import to_numpy


def test_the_shortfall_is_what_the_product_misses():
    # Exponential R and S with rates 1 and 3, for which P(R < S) = 1/4.
    laws = {m.f_R: lambda x: sp.exp(-x), m.F_S: lambda x: 1 - sp.exp(-3 * x)}
    shortfall = m.FREUDENTHAL["shortfall"].xreplace({-sp.oo: 0, m.u: 1})
    for function, law in laws.items():
        shortfall = shortfall.replace(function, law)
    product = stats.expon.cdf(1) * stats.expon.sf(3)
    assert float(shortfall.doit()) == pytest.approx(1 / 4 - product, rel=1e-12)


def test_the_series_probability_is_the_area_under_its_density():
    density = to_numpy((m.t, m.k_Z), m.GRAM_CHARLIER["density"])
    area, _ = integrate.quad(density, -15, -2.5, args=(-0.4,))
    assert to_numpy((m.C, m.k_Z), m.GRAM_CHARLIER["probability"])(2.5, -0.4) == pytest.approx(area)


def test_the_series_changes_sign_at_the_edge():
    density = to_numpy((m.t, m.k_Z), m.GRAM_CHARLIER["density"])
    edge = to_numpy(m.t, m.GRAM_CHARLIER["edge"])(-3)
    assert density(-3.01, edge) < 0 < density(-2.99, edge)
