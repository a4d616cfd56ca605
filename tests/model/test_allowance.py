"""The count of calls is the function's own, and no method passes the cap."""

import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy import stats

import reldoc
from reldoc import InputError, NoAnswerError, Normal, Problem, solve
from reldoc.errors import ReldocWarning
from reldoc.methods.table import METHODS

Z = Normal(mean=0, sd=1)
VARIABLES, TRUE = dict.fromkeys("abcd", Z), stats.norm.sf(2.5)


def counting(**more):
    sizes = []

    def g(a, b, c, d):
        sizes.append(np.size(a))
        return 5 - a - b - c - d

    return Problem(g, VARIABLES, **more), sizes


@pytest.mark.parametrize("method", [name for name in METHODS if name not in ("exact", "surrogate")])
@pytest.mark.parametrize("cap", [7, 900, 30_000])
def test_the_cap_holds_and_the_count_is_true(method, cap):
    problem, sizes = counting()
    try:
        result = solve(problem, method, max_calls=cap)
    except NoAnswerError as refusal:
        assert "max_calls" in str(refusal) and cap < 30_000
    else:
        assert result.calls == result.as_dict()["calls"] == sum(sizes)
        if result.upper_bound:
            assert result.pf > TRUE
        else:
            assert float(result.pf) == pytest.approx(TRUE, rel=4 * (result.error or 0.01))
    assert sum(sizes) <= cap


@pytest.mark.parametrize("text", ["5 - a - b - c - d + a*b*c*d/99", None])
def test_workers_change_neither_the_answer_nor_the_count(text):
    problem, sizes = (Problem(text, VARIABLES), None) if text else counting()
    with ThreadPoolExecutor(2) as pool:
        shared = solve(problem, "importance", target_cov=0.01, executor=pool)
    assert sizes is None or shared.calls == sum(sizes)
    alone = solve(problem, "importance", target_cov=0.01)
    assert (shared.pf, shared.calls) == (alone.pf, alone.calls)


def test_a_lifetime_and_a_report_keep_to_the_cap(tmp_path):
    life = {"time": "t", "first": 1, "last": 3, "renewed": ["a"]}
    problem, sizes = counting(constants={"t": 1}, lifetime=life, vectorized=True)
    assert solve(problem, max_calls=400_000).calls == sum(sizes) <= 400_000
    problem, sizes = counting()
    reldoc.report(problem, tmp_path / "r.html", method="form", check=False, max_calls=80)
    assert sum(sizes) <= 80


def test_auto_takes_the_surrogate_when_calls_are_few():
    problem, sizes = counting()
    result = solve(problem, max_calls=60)
    assert (result.method, result.calls) == ("surrogate", sum(sizes))
    assert float(result.pf) == pytest.approx(TRUE, rel=0.03)


def test_samples_bound_the_check_and_no_check_says_so():
    assert solve(counting()[0], samples=200).check.samples <= 200
    for method in ("auto", "form", "subset"):
        problem = Problem("5 - a - b - c - d", VARIABLES)
        result = solve(problem, method, check=False, samples=None if method == "form" else 2000)
        assert result.check is None and "check is off" in result.warnings[-1]


def test_a_slow_function_is_foretold_after_its_first_calls():
    calls = []

    def slow(a):
        calls.append(time.sleep(0.11))
        return 3 - float(a)

    with pytest.raises(ReldocWarning, match=r"a call takes about 0\.\d+ s.* set max_calls"):
        solve(Problem(slow, VARIABLES, vectorized=False))
    assert len(calls) <= 2


def test_neither_a_round_trip_nor_a_slow_first_call_is_taken_for_a_slow_function(recwarn):
    class Distant(ThreadPoolExecutor):
        def submit(self, *job):
            time.sleep(0.01)
            return super().submit(*job)

    waits = [0.3]

    def compiles_first(a):
        if waits:
            time.sleep(waits.pop())
        return 3 - float(a)

    with Distant(2) as pool:
        result = solve(Problem(compiles_first, VARIABLES), "form", executor=pool)
    assert result.beta == pytest.approx(3, abs=1e-4) and not recwarn.list


def test_an_exception_counts_as_failure_only_if_the_user_said_so():
    def diverges(a):
        if float(a) > 2.1:
            raise RuntimeError("no convergence")
        return 2.2 - a

    with pytest.raises(RuntimeError, match=r"no convergence .* at a = \d"):
        solve(Problem(diverges, VARIABLES), "monte-carlo", samples=1000)
    found = solve(Problem(diverges, VARIABLES, undefined="failure"), "importance", max_calls=20_000)
    assert float(found.pf) == pytest.approx(stats.norm.sf(2.1), rel=4 * found.error)


@pytest.mark.parametrize("option", [{"max_calls": 0}, {"max_calls": 2.5}, {"check": "no"}])
def test_a_wrong_option_is_refused(option):
    with pytest.raises(InputError, match=next(iter(option))):
        solve(counting()[0], **option)
