"""The samplers' honesty, `auto` on hard problems, and limit states that have no value."""

import math
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy import stats

import reldoc
from reldoc import Gumbel, Lognormal, Normal, Problem, Uniform

Z = Normal(mean=0, sd=1)
SAMPLERS = ["monte-carlo", "importance", "subset"]
TWO_SIDED = Problem("min(8 - x^2 - y, 6 - x/5 - y)", {"x": Z, "y": Z})


def many(count, distribution=Z):
    return {f"x{i}": distribution for i in range(count)}


def joined(term, count, sign=" + ", start=0):
    return sign.join(term.format(i) for i in range(start, count))


@pytest.mark.slow
@pytest.mark.parametrize("method", SAMPLERS)
def test_the_95_percent_interval_covers_the_truth_over_200_seeds(method):
    truth = reldoc.solve(TWO_SIDED, "exact").pf
    samples = 20_000 if method == "monte-carlo" else 2000
    results = [reldoc.solve(TWO_SIDED, method, samples=samples, seed=seed) for seed in range(200)]
    assert 180 <= sum(r.interval[0] <= truth <= r.interval[1] for r in results) <= 198
    assert 180 <= sum(abs(r.pf - truth) <= 1.96 * r.error * r.pf for r in results) <= 198


@pytest.mark.parametrize("method", SAMPLERS)
def test_one_seed_gives_one_answer_for_any_number_of_workers(method):
    def run(**options):
        return reldoc.solve(TWO_SIDED, method, target_cov=0.02, **options).as_dict()

    with ThreadPoolExecutor(3) as pool:
        assert run(seed=5) == run(seed=5, executor=pool) != run(seed=6)


def test_an_upper_bound_takes_the_place_of_zero():
    result = reldoc.solve(Problem("9 - x", {"x": Z}), "monte-carlo", samples=3000)
    assert (result.upper_bound, result.samples, result.error) == (True, 3000, None)
    assert float(result.pf) == pytest.approx(1 - 0.05 ** (1 / 3000))
    assert "upper bound" in result.warnings[0]


def test_an_interrupted_run_returns_what_it_has():
    calls = []

    def g(x):
        calls.extend([x] * (np.size(x) > 1000))
        if len(calls) == 20:
            raise KeyboardInterrupt
        return 1 - x

    result = reldoc.solve(Problem(g, {"x": Z}), "monte-carlo", samples=10**12)
    assert result.partial and "interrupted" in result.warnings[0]
    assert abs(result.pf / stats.norm.sf(1) - 1) < 4 * result.error


def test_the_progress_bar_goes_to_standard_error(capsys):
    reldoc.solve(TWO_SIDED, "monte-carlo", samples=10_000, progress=True)
    out, err = capsys.readouterr()
    assert out == "" and "sampling [" in err


HARD = {
    "a corner of a cube": (
        Problem(f"{joined('x{}', 12)} - 1", many(12, Uniform(lower=0, upper=1))),
        1 / math.factorial(12),
    ),
    "twenty design points": (
        Problem(f"min({joined('4 - abs(x{})', 10, ', ')})", many(10)),
        1 - (1 - 2 * stats.norm.sf(4)) ** 10,
    ),
    "all must fail": (
        Problem(f"max({joined('1.5 - x{}', 5, ', ')})", many(5)),
        stats.norm.sf(1.5) ** 5,
    ),
    "a sphere off centre": (
        Problem(f"32 - ({joined('(x{} - 0.1)^2', 5)})", many(5)),
        stats.ncx2.sf(32, 5, 0.05),
    ),
    "a failing median": (
        Problem(f"({joined('(x{} - 0.1)^2', 40)}) - 18", many(40)),
        stats.ncx2.cdf(18, 40, 0.4),
    ),
    "common": (Problem(f"max({joined('x{} - 0.3', 4, ', ')})", many(4)), stats.norm.cdf(0.3) ** 4),
    "a plain function": (
        Problem(lambda x0, x1: 4 - max(x0, x1), many(2)),
        1 - stats.norm.cdf(4) ** 2,
    ),
}


@pytest.mark.parametrize("name", HARD)
def test_auto_samples_to_half_a_percent_and_checks_itself(name):
    problem, truth = HARD[name]
    result = reldoc.solve(problem)
    assert float(result.pf) == pytest.approx(truth, rel=0.02)
    assert result.error <= 0.005
    assert result.check.method != result.method
    assert not result.warnings
    assert "Checked by" in result.steps[-1]


def test_auto_integrates_where_it_can():
    result = reldoc.solve(
        Problem("R - S", {"R": Lognormal(mean=9, sd=1), "S": Gumbel(mean=3, sd=1)})
    )
    assert (result.method, result.check.method, result.warnings) == ("exact", "importance", [])


@pytest.mark.parametrize("method", ["auto", "exact", "form", "sorm", "fosm", "pem", *SAMPLERS])
def test_no_value_is_never_safe_in_silence(method):
    problem = Problem("sqrt(x + 3) + 2 - y", {"x": Z, "y": Z})
    options = (
        {"target_cov": 0.03}
        if method in SAMPLERS[1:]
        else {"samples": 10**5}
        if method in SAMPLERS
        else {}
    )
    result = reldoc.solve(problem, method, **options)
    assert float(result.undefined) == pytest.approx(stats.norm.sf(3), rel=0.01)
    assert any("no real value" in warning for warning in result.warnings)
    if method not in ("fosm", "pem"):
        counted = reldoc.solve(problem.with_undefined("failure"), method, **options)
        added = 0 if method == "form" else reldoc.solve(problem, "exact").pf
        truth = float(stats.norm.sf(3) + added)
        assert float(counted.pf) == pytest.approx(
            truth, rel=4 * counted.error + 1e-9 if counted.error else 0.02
        )


def test_a_plain_function_that_raises_has_no_value_there():
    result = reldoc.solve(Problem(lambda x, y: math.sqrt(x + 3) + 2 - y, {"x": Z, "y": Z}), "form")
    assert float(result.undefined) == pytest.approx(stats.norm.sf(3), rel=0.1)


@pytest.mark.parametrize("layer", ["sin(1 + 2*{})", "1/(1 + {})"])
def test_the_deepest_formula_that_loads_is_answered(layer):
    inner = "y^2"
    for _ in range(45):
        inner = layer.format(inner)
    result = reldoc.solve(Problem(f"x + 3 - {inner}", {"x": Z, "y": Z}), target_cov=0.05)
    assert stats.norm.sf(4) < result.pf < stats.norm.sf(2)


def test_importance_sampling_says_so_when_everything_fails():
    result = reldoc.solve(Problem("x - 7", {"x": Z}), "importance")
    assert result.interval[0] < 1 and "only known to be near 1" in result.warnings[0]
