"""The surrogate against closed forms, and scikit-learn against the derivation."""

import math
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy import stats

from derivations import gaussian_process as formulas
from reldoc import Lognormal, NoAnswerError, Normal, Problem, solve
from reldoc.methods.surrogate.regression import Regression
from reldoc.numerics.gate import to_numpy

PLANE = dict.fromkeys("xy", Normal(mean=0, sd=1))
tail = stats.norm.sf


def learnt(problem, max_calls, **options):
    return solve(problem, "surrogate", max_calls=max_calls, samples=8000, **options)


def holds(result, pf, error):
    return abs(math.log(result.pf / pf)) < 3 * result.error < 3 * error


def test_scikit_learn_predicts_what_the_derivation_gives_run_by_run():
    f, steps = formulas, formulas.GAUSSIAN_PROCESS
    new_mean = to_numpy((f.m, f.c, f.y, f.m_r, f.s_r), steps["mean"])
    new_variance = to_numpy((f.s, f.c, f.s_r), steps["variance"])
    new_covariance = to_numpy((f.c_ij, f.c_i, f.c_j, f.s_r), steps["covariance"])
    u = 3 * np.random.default_rng(0).standard_normal((2, 8))
    values, regression = np.sin(u[0, :5]) + u[1, :5], Regression(2, lambda u: u)
    mean, covariance = np.zeros(8), regression.regressor.kernel(u.T)
    for run, value in enumerate(values):
        shared, sds = covariance[run], np.sqrt(np.abs(covariance.diagonal()))
        mean = new_mean(mean, shared, value, mean[run], sds[run])
        variance = new_variance(sds, shared, sds[run])
        covariance = new_covariance(covariance, shared[:, None], shared, sds[run])
    regression.fit(u[:, :5], values)
    predicted, sd = regression.predict(u[:, 5:], return_std=True)
    assert predicted == pytest.approx(mean[5:], rel=1e-6)
    assert sd**2 == pytest.approx(variance[5:], rel=1e-6)


def test_a_rare_failure_of_correlated_variables():
    variables = {"R": Lognormal(mean=200, cov=0.1), "S": Lognormal(mean=80, cov=0.2)}
    result = learnt(Problem("R - S", variables, correlation={("R", "S"): 0.4}), 18)
    variance = math.log(1.01 * 1.04 / 1.008**2)
    assert holds(result, tail(math.log(2.5 * (1.04 / 1.01) ** 0.5) / variance**0.5), 0.04)
    assert result.calls <= 18
    assert "unconfirmed" in result.warnings[0]


def test_a_system_whose_modes_have_unlike_units():
    problem = Problem({"a": "1000*(2 - x)", "b": "(2.5 - y)/1000"}, PLANE, system="a and b")
    assert holds(learnt(problem, 32), tail(2) * tail(2.5), 0.04)


def test_it_stops_by_itself_and_a_journal_replays_what_an_executor_did(tmp_path):
    seen = []

    def margin(x, y):
        seen.append(x)
        return round(4 - x - y, 4)

    problem, journal = Problem(margin, PLANE), tmp_path / "calls"
    with ThreadPoolExecutor(2) as executor:
        first = learnt(problem, None, journal=journal, executor=executor)
    again = learnt(problem, None, journal=journal)
    assert holds(first, tail(4 / 2**0.5), 0.04)
    assert first.calls == len(seen) < 50
    assert (again.pf, again.interval, again.calls) == (first.pf, first.interval, 0)


def test_a_value_that_tells_only_of_failure_does_not_bend_the_fit():
    def margin(x, y):
        return max(4 - x - y, 0) if x < 3 or x + y < 4 else math.nan

    problem = Problem(margin, PLANE, undefined="failure")
    assert holds(learnt(problem, 16), tail(4 / 2**0.5), 0.1)


def test_auto_says_how_much_of_a_formula_has_no_value_when_it_takes_the_surrogate():
    variables = PLANE | dict.fromkeys("ab", Normal(mean=0, sd=1))
    problem = Problem("3 - y + sqrt(x + 3)/10 + (a*x + b*y + a*b)/50", variables)
    result = solve(problem, max_calls=50)
    assert result.method == "surrogate"
    assert float(result.undefined) == pytest.approx(tail(3), rel=0.01)


def test_the_error_covers_the_surrogate_s_own_doubt():
    result = learnt(Problem("4 - x - y + sin(9999*x)/20", PLANE), 20)
    assert holds(result, tail(4 / (2 + 1 / 800) ** 0.5), 0.55)
    assert result.error > 0.03  # sampling alone gives 0.014


def test_the_last_calls_can_refute_it():
    seen = []

    def drifting(x, y):
        seen.append(x)
        return 4 - x - y + 0.01 * (len(seen) > 14)

    assert "failed its test" in " ".join(learnt(Problem(drifting, PLANE), 16).warnings)


@pytest.mark.parametrize(
    ("margin", "calls", "said"),
    [
        (lambda x, y: 4 - x - y, 15, "needs at least 16"),
        (lambda x, y: 1.0, 100, "nothing to learn"),
        (lambda x, y: math.nan, 100, "without a value"),
        (lambda x, y: -1 - x * x - y * y, 16, "all of"),
    ],
)
def test_refusals(margin, calls, said):
    with pytest.raises(NoAnswerError, match=said):
        learnt(Problem(margin, PLANE), calls)
