"""Workers, memory, interruption, and sampling with one variable integrated out."""

import itertools
import json
import multiprocessing
import signal
import subprocess
import sys
import threading
import time
import tracemalloc
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from distributed import Client, LocalCluster
from mpmath import mp

import reldoc
from reldoc import Exponential, Normal, Problem
from reldoc.methods import exact
from reldoc.methods.exact.plan import _planned
from reldoc.methods.form.search import design_points
from reldoc.methods.sampling.conditional import conditional
from reldoc.methods.sampling.run import Options
from reldoc.model.space import Space
from reldoc.numerics.budget import Budget
from reldoc.numerics.precision import precision

FILE = Path(__file__).parents[3] / "examples" / "girder.toml"
GIRDER = reldoc.load(FILE)


def answers(problem, executor):
    sampled = [
        reldoc.solve(problem, method, samples=30_000, seed=3, executor=executor)
        for method in ("monte-carlo", "importance", "subset")
    ]
    swept = reldoc.sweep(problem, "L", [4, 5], "importance", target_cov=0.02, executor=executor)
    return [result.as_dict() for result in (*sampled, *swept)]


def test_processes_give_the_same_answers():
    problem = GIRDER.replace(h=0.4)
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        assert answers(problem, pool) == answers(problem, None)


def test_a_dask_cluster_gives_the_same_answers_for_a_plain_function():
    problem = Problem(lambda R, L: R - L, {"R": Normal(mean=8, sd=1)}, {"L": 5})
    local = {
        "host": "127.0.0.1",
        "dashboard_address": None,
        "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"},
    }
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, **local) as cluster,
        Client(cluster) as client,
    ):
        # Every batch of a function is a round trip, so these are methods with few batches.
        for method in ("monte-carlo", "subset", "form"):
            options = {"samples": 30_000, "seed": 3, "check": False}
            shared = reldoc.solve(problem, method, executor=client.get_executor(), **options)
            assert shared.as_dict() == reldoc.solve(problem, method, **options).as_dict()


def test_workers_in_this_process_do_not_deadlock_when_sampling_stops_early():
    script = f"""
import reldoc
from distributed import Client, LocalCluster
local = dict(host="127.0.0.1", protocol="tcp://", dashboard_address=None, processes=False)
local["scheduler_kwargs"] = dict(dashboard_address="127.0.0.1:0")
problem = reldoc.load({str(FILE)!r}).replace(h=0.4)
with LocalCluster(n_workers=1, threads_per_worker=2, **local) as cluster, Client(cluster) as client:
    shared = reldoc.solve(problem, "importance", executor=client.get_executor())
assert shared.pf == reldoc.solve(problem, "importance").pf
"""
    subprocess.run([sys.executable, "-c", script], check=True, timeout=200)


def test_a_fit_in_another_thread_takes_no_digits_from_an_integral():
    alone, done = str(reldoc.solve(GIRDER, "exact", digits=60).pf), threading.Event()
    values = np.random.default_rng(0).gumbel(20, 3, 30)

    def keep_busy():
        while not done.is_set():
            reldoc.fit(values)
            reldoc.load(FILE).replace(h="sqrt(0.1)").variables["f"].quantile(0.3)

    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    with ThreadPoolExecutor(1) as pool:
        other = pool.submit(keep_busy)
        try:
            found = {str(reldoc.solve(GIRDER, "exact", digits=60).pf) for _ in range(15)}
        finally:
            done.set()
            sys.setswitchinterval(interval)
        other.result()
    assert found == {alone} and mp.dps == 15


def test_a_precision_changed_from_outside_is_a_refusal():
    with pytest.raises(reldoc.NoAnswerError, match="another thread"), precision(40):
        mp.dps = 15
    assert mp.dps == 15


def test_the_route_does_not_depend_on_the_clock_or_on_what_was_solved_before(monkeypatch):
    problem = GIRDER.replace(L="5.123")
    spent, hours = [], itertools.count(0, 3600)
    for clock in ("time", "monotonic", "thread_time", "process_time", "perf_counter"):
        monkeypatch.setattr(time, clock, lambda: next(hours))
    monkeypatch.setattr(exact, "Budget", lambda s: spent.append(Budget(s)) or spent[-1])
    _planned.cache_clear()
    assert [reldoc.solve(problem, progress=False).method for _ in range(2)] == ["exact"] * 2
    assert spent[0].spent == spent[1].spent > 0
    with pytest.raises(reldoc.NoAnswerError, match="work allowed"):
        exact.solve_exact(problem, None, spent[0].spent / 2e6)


def test_threads_do_not_disturb_each_others_precision():
    def digits(executor):
        results = reldoc.sweep(GIRDER, "L", range(3, 9), "exact", digits=60, executor=executor)
        return [str(result.pf) for result in results]

    with ThreadPoolExecutor(4) as pool:
        assert digits(pool) == digits(None)
    assert mp.dps == 15


def test_threads_wait_for_a_costly_function_side_by_side():
    both = threading.Barrier(2, timeout=60)
    met = set()

    def g(R, L):
        if L not in met:
            met.add(L)
            both.wait()
        return R - L

    problem = Problem(g, {"R": Normal(mean=8, sd=1)}, {"L": 5})
    with ThreadPoolExecutor(2) as pool:
        results = reldoc.sweep(problem, "L", [5, 6], "form", executor=pool)
    assert [result.beta for result in results] == pytest.approx([3, 2])


def test_a_sweep_names_the_value_that_has_no_answer():
    problem = Problem("x^2 + c", {"x": Normal(mean=0, sd=1)}, {"c": -1})
    with pytest.raises(reldoc.NoAnswerError, match="c = 2: no search"):
        reldoc.sweep(problem, "c", [-1, 2], "form")


def test_memory_does_not_grow_with_the_samples():
    reldoc.solve(GIRDER, "monte-carlo", samples=100)
    tracemalloc.start()
    reldoc.solve(GIRDER, "monte-carlo", samples=10**7)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 5e6


@pytest.mark.skipif(sys.platform == "win32", reason="sends a POSIX signal")
def test_ctrl_c_ends_the_command_with_the_estimate_so_far():
    script = (
        "import signal, sys; signal.signal(signal.SIGINT, signal.default_int_handler);"
        "from reldoc.cli import main; sys.stderr.isatty = lambda: True; sys.exit(main())"
    )
    arguments = ["solve", FILE, "--method", "monte-carlo", "--samples", "1e10", "--json"]
    with subprocess.Popen(
        [sys.executable, "-c", script, *arguments], stdout=subprocess.PIPE, stderr=subprocess.PIPE
    ) as process:
        assert process.stderr.read(9) == b"\rsampling"
        process.send_signal(signal.SIGINT)
        out, err = process.communicate()
    answer = json.loads(out)
    assert (process.returncode, answer["partial"], b"Traceback" in err) == (0, True, False)
    assert abs(float(answer["pf"]) / 0.135008 - 1) < 5 * answer["error"]


RATES = range(1, 6)
LOADS = Problem(
    "40 - (" + " + ".join(f"{k}*x{k}" for k in RATES) + ")",
    {f"x{k}": Exponential(mean=1) for k in RATES},
)
# A sum of exponentials of unlike means has a tail in partial fractions.
TRUTH = mp.fsum(
    mp.exp(-mp.mpf(40) / k) * mp.fprod(mp.mpf(k) / (k - j) for j in RATES if j != k) for k in RATES
)


def test_auto_closes_one_integral_and_needs_few_samples():
    result = reldoc.solve(LOADS, target_cov=0.001)
    assert "Integrated x5 in closed form" in result.steps[1]
    assert result.error <= 0.001 and result.samples < 300_000
    assert abs(result.pf / TRUTH - 1) < 4 * result.error


@np.errstate(all="ignore")
def test_the_interval_from_scramblings_covers_the_truth_over_200_seeds():
    space = Space(LOADS)
    points = design_points(space)
    results = [conditional(space, Options(seed=seed), points, []) for seed in range(200)]
    assert 180 <= sum(r.interval[0] <= TRUTH <= r.interval[1] for r in results) <= 198
