"""Design points, sensitivities, curvatures and the moment methods, against closed forms."""

import math

import numpy as np
import pytest
from scipy.stats import ncx2, norm

import reldoc
from reldoc import (
    Beta,
    Exponential,
    Frechet,
    Gamma,
    Gumbel,
    Lognormal,
    Normal,
    Problem,
    Uniform,
    Weibull,
)
from reldoc.methods.form.second_order import curvatures

Z = Normal(mean=0, sd=1)
XY = {"x": Z, "y": Z}
PARABOLA_AND_LINE = Problem("min(8 - x^2 - y, 6 - x/5 - y)", XY)


def test_every_design_point_is_found_and_the_nearest_is_the_answer():
    result = reldoc.solve(PARABOLA_AND_LINE, "form")
    assert [p.beta for p in result.design_points] == pytest.approx(
        [7.75**0.5] * 2 + [6 / 1.04**0.5]
    )
    assert result.beta == pytest.approx(7.75**0.5, rel=1e-10)
    assert [p.x["x"] for p in result.design_points[:2]] == pytest.approx([7.5**0.5, -(7.5**0.5)])
    assert any("off by a factor" in warning for warning in result.warnings)


def test_a_factor_just_over_two_is_warned_of_and_one_below_is_not():
    for third, warned in ((3.3, True), (4, False)):
        problem = Problem(f"min(3 - y, 3.07 + y, {third} - x)", XY)
        result, true = reldoc.solve(problem, "form"), reldoc.solve(problem, "exact").pf
        assert (true / result.pf > 2) == warned
        assert any("off by a factor" in each for each in result.warnings) == warned
        assert float(result.check.pf / true) == pytest.approx(1, abs=4 * result.check.error)


def test_a_mild_factor_near_the_design_points_does_not_end_the_check():
    pit = "1 - 2*exp(-8*((x - 2.2)^2 + (w - 2.2)^2))"
    problem = Problem(f"min(5 - y, 5.03 + y, 5.2 - z)*({pit})", dict.fromkeys("xyzw", Z))
    # The pit is a disc, and the three tails add a five-hundredth to it.
    disc = ncx2.cdf(math.log(2) / 8, 2, 2 * 2.2**2)
    assert float(reldoc.solve(problem, "form").check.pf) == pytest.approx(disc, rel=0.1)


def test_one_search_does_not_end_on_the_far_side_of_the_failure_region():
    variables = {"x": Gumbel(mean=1, cov=0.3), "y": Z}
    problem = Problem("8 - 1.33*x^2 + 0.036*x^4 - y/2", variables)
    y = np.linspace(0, 4, 4001)
    x = np.sqrt((1.33 - np.sqrt(1.33**2 - 4 * 0.036 * (8 - y / 2))) / 0.072)
    beta = np.hypot(norm.ppf(variables["x"].cdf(x)), y).min()
    assert reldoc.solve(problem, "form", check=False).beta == pytest.approx(beta, abs=1e-4)


def test_a_linear_problem_is_exact_and_carries_no_warning():
    result = reldoc.solve(
        Problem("R - S", {"R": Normal(mean=20, sd=3), "S": Normal(mean=5, sd=4)}), "form"
    )
    (point,) = result.design_points
    assert (result.beta, result.error, result.warnings) == (pytest.approx(3, rel=1e-12), None, [])
    assert point.alpha == pytest.approx({"R": 0.6, "S": -0.8})
    assert point.sensitivities["R"] == pytest.approx((1 / 5, -3 * 3 / 25))
    assert point.sensitivities["S"] == pytest.approx((-1 / 5, -3 * 4 / 25))
    assert "<table" in result._repr_html_()


@pytest.mark.parametrize("method", ["form", "sorm", "fosm", "pem"])
def test_beta_is_negative_when_the_median_point_fails(method):
    result = reldoc.solve(Problem("x + y - 2", XY), method)
    assert result.beta == pytest.approx(-math.sqrt(2))
    assert float(result.pf) == pytest.approx(norm.cdf(math.sqrt(2)))


@pytest.mark.parametrize("unit", ["1e-12", "1", "1e15"])
@pytest.mark.parametrize("g", ["R - S", "R/S - 1", "log(R) - log(S)", "R^3 - S^3"])
def test_neither_units_nor_the_way_of_writing_matter(g, unit):
    variables = {
        "R": Lognormal(log_mean=f"2 + log({unit})", log_sd=0.3),
        "S": Lognormal(log_mean=f"log({unit})", log_sd=0.4),
    }
    assert reldoc.solve(Problem(g, variables), "form").beta == pytest.approx(4, rel=1e-10)


@pytest.mark.parametrize(
    ("g", "beta"),
    [
        ("3.5 - x + 20*(y - 0)^2", 3.5),
        ("2 - y + 256*x^4", 2),
        ("12.5 - abs(x*y)", 5),
        ("max(2 - x, 2 - y)", 8**0.5),
        ("where(x <= 3, 9 - y, 4 - y)", 5),
        ("exp(8 - 2*x) - 1", 4),
    ],
)
def test_surfaces_that_defeat_the_plain_iteration(g, beta):
    nearest = reldoc.solve(Problem(g, XY), "form").design_points[0]
    assert nearest.beta == pytest.approx(beta, rel=1e-7)


@pytest.mark.parametrize("g", ["1 + x^2 + y^2", "exp(x)", "2 + sin(x)"])
def test_no_result_comes_from_a_search_that_did_not_converge(g):
    with pytest.raises(reldoc.NoAnswerError, match="converged"):
        reldoc.solve(Problem(g, XY), "form")


@pytest.mark.parametrize("rho", [0, 0.4])
@pytest.mark.parametrize("family", [Lognormal, Gumbel, Weibull, Frechet, Gamma, Uniform, Beta])
def test_sensitivities_match_solving_again(family, rho):
    def solved(mean, sd):
        cuts = {Beta: {"lower": 0, "upper": 20}, Gumbel: {"lower": 4}}.get(family, {})
        variables = {"R": Normal(mean=12, sd=2), "S": family(mean=mean, sd=sd, **cuts)}
        return reldoc.solve(Problem("R^2/12 - S", variables, correlation={("R", "S"): rho}), "form")

    by_mean = (solved(5.001, 1).beta - solved(4.999, 1).beta) / 0.002
    by_sd = (solved(5, 1.001).beta - solved(5, 0.999).beta) / 0.002
    assert solved(5, 1).design_points[0].sensitivities["S"] == pytest.approx(
        (by_mean, by_sd), rel=1e-4
    )


def test_the_three_second_order_formulas_on_a_paraboloid():
    problem = Problem("3 - z + 0.1*x^2 - 0.05*y^2", XY | {"z": Z})
    result = reldoc.solve(problem, "sorm")
    assert curvatures(result.design_points[0]) == pytest.approx([-0.1, 0.2], abs=1e-6)
    hazard = norm.pdf(3) / norm.sf(3)
    for name, s in (("Breitung", 3), ("Hohenbichler", hazard)):
        assert float(result.estimates[name]) == pytest.approx(
            norm.sf(3) / np.sqrt((1 + 0.2 * s) * (1 - 0.1 * s))
        )
    assert float(result.pf / reldoc.solve(problem, "exact").pf) == pytest.approx(1, abs=2e-3)


def test_exact_derivatives_agree_with_differences_of_a_plain_function():
    variables = {
        "a": Weibull(mean=20, cov=0.1),
        "b": Gumbel(mean=3, sd=1, lower=0),
        "c": Exponential(mean=1),
    }
    exact, plain = (
        reldoc.solve(Problem(g, variables, {"k": 2}, correlation={("a", "b"): 0.3}), "sorm")
        for g in ("a - b*sqrt(1 + k*c)", lambda a, b, c, k: a - b * np.sqrt(1 + k * c))
    )
    assert curvatures(plain.design_points[0]) == pytest.approx(
        curvatures(exact.design_points[0]), abs=1e-5
    )
    assert plain.beta == pytest.approx(exact.beta, rel=1e-5)


def test_sorm_warns_of_a_flat_point_and_refuses_a_circle():
    assert "off by a factor" in reldoc.solve(Problem("2 - y + 256*x^4", XY), "sorm").warnings[0]
    with pytest.raises(reldoc.NoAnswerError, match="bends"):
        reldoc.solve(Problem("9 - x^2 - y^2", XY), "sorm")


def test_the_moment_methods_on_a_product():
    variables = {"a": Lognormal(mean=10, sd=1), "b": Gumbel(mean=4, sd=1)}
    problem = Problem("a*b - 10", variables)
    assert reldoc.solve(problem, "fosm").beta == pytest.approx(30 / math.sqrt(116))
    assert reldoc.solve(problem, "pem").beta == pytest.approx(30 / math.sqrt(117))
    linked = Problem("a - b", variables, correlation={("a", "b"): 0.5})
    assert [reldoc.solve(linked, method).beta for method in ("fosm", "pem")] == pytest.approx(
        [6, 6]
    )


def test_the_moment_methods_use_the_truncated_variable():
    problem = Problem("x", {"x": Normal(mean=0, sd=1, lower=0)})
    assert reldoc.solve(problem, "fosm").beta == pytest.approx(math.sqrt(2 / (math.pi - 2)))


def test_a_series_system_reports_every_mode_even_one_that_another_covers():
    modes = {"first": "3 - x", "second": "3 - 0.6*x - 0.8*y", "covered": "4 - x"}
    result = reldoc.solve(Problem(modes, XY), "form")
    assert result.system.betas == pytest.approx((3, 3, 4))
    assert result.system.correlation[0] == pytest.approx((1, 0.6, 1))
    assert float(result.pf / reldoc.solve(Problem(modes, XY), "exact").pf) == pytest.approx(
        1, abs=1e-4
    )
    assert [mode["name"] for mode in result.as_dict()["system"]["modes"]] == list(modes)
    assert "Ditlevsen" in repr(result)


def test_a_mode_with_no_design_point_is_named():
    result = reldoc.solve(Problem({"real": "3 - x", "never": "1 + y^2"}, XY), "form")
    assert result.beta == pytest.approx(3)
    assert result.warnings[0].startswith("never: no search converged")
