"""Us beside the peers and the plain baselines: `compare.py PEER_PYTHON [WORD ...]`.

The contenders take turns, each turn has a new constant, and a time counts only after its answer has
been checked. Times are CPU times, except on two cores. Words select rows.
"""

import json
import multiprocessing
import os
import statistics
import subprocess
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import product
from pathlib import Path

import cases
import numpy as np
from mpmath import mp, mpf

import reldoc
from reldoc.text.decimals import significant
from reldoc.text.tables import Table

HERE = Path(__file__).resolve().parent
GIRDER = HERE.parents[1] / "examples" / "girder.toml"
LOAD = (65.8033375, 32.3476)


class Peers:
    def __init__(self, python):
        self.python = python
        self.process = subprocess.Popen(
            [python, HERE / "peers.py"], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
        )

    def __call__(self, *task):
        print(json.dumps(task), file=self.process.stdin, flush=True)
        return json.loads(self.process.stdout.readline())


def cpu():
    """Return the CPU seconds of this process and of its children that have ended."""
    spent = os.times()
    return time.process_time() + spent.children_user + spent.children_system


def timed(function, *arguments, clock=cpu):
    start = clock()
    return function(*arguments), clock() - start


def race(work, contenders, repeats, check, middle=statistics.median):
    """Return rows for one piece of work. The first contender is us; `check` gets every answer."""
    times = {name: [] for name in contenders}
    remark = ""
    for repeat in range(repeats + 1):
        outcomes = [contender(repeat) for contender in contenders.values()]
        remark = check(repeat, *(answer for answer, _ in outcomes)) or remark
        for name, (_, seconds) in zip(contenders, outcomes, strict=True):
            times[name].append(seconds)
    warm = {name: middle(seconds[1:]) for name, seconds in times.items()}
    ours, *others = contenders
    return [
        [
            work,
            f"{1e3 * times[ours][0]:.0f}",
            1e3 * warm[ours],
            name + remark,
            f"{1e3 * times[name][0]:.0f}",
            1e3 * warm[name],
            warm[name] / warm[ours],
        ]
        for name in others
    ]


def solving(problem, name, value, clock=cpu, **options):
    return timed(lambda: reldoc.solve(problem.replace(**{name: value}), **options), clock=clock)


def girder_by_mpmath(span):
    """The single integral, written as a careful user would, with breakpoints about the peak."""
    with mp.workdps(50):
        b, h, lever = mpf("0.22"), mpf("0.272"), mpf("1.36") * mpf(span) / 4
        mean = 1000 * b * h**2 / 6 * 39
        sd, dead = mean * mpf("0.15"), (mpf("7.5675") + 8 * b * h) * mpf(span) ** 2 / 8
        a = mp.pi / mp.sqrt(6) / (lever * mpf("19.028"))
        mode = dead + lever * mpf("23.917") - mp.euler / a
        scale = 1 / (1 - mp.exp(-mp.exp(-a * (dead - mode)))) / (sd * mp.sqrt(2 * mp.pi))

        def integrand(x):
            return mp.exp(-(((x - mean) / sd) ** 2) / 2) * (1 - mp.exp(-mp.exp(a * (mode - x))))

        points = [dead, mean - 2 * sd, mean, mean + 4 * sd, mean + 17 * sd]
        return mp.ncdf(dead, mean, sd) + scale * mp.quad(integrand, points)


def girder(_):
    problem = reldoc.load(GIRDER)

    def check(_, ours, theirs):
        with mp.workdps(60):
            assert abs(ours.pf / theirs - 1) < 1e-48

    for index, (work, options) in enumerate(
        (("Girder, 50 digits", {}), ("Girder, 50 digits, certified", {"certify": True}))
    ):
        spans = [f"5.{index}{repeat:02}" for repeat in range(16)]
        contenders = {
            "us": lambda r, o=options, s=spans: solving(
                problem, "L", s[r], method="exact", digits=50, **o
            ),
            "mpmath.quad": lambda r, s=spans: timed(girder_by_mpmath, s[r]),
        }
        yield from race(work, contenders, 15, check)


def tails(peers):
    variables = {
        "R": reldoc.Normal(mean="m", sd=15.87),
        "S": reldoc.Gumbel(mean=LOAD[0], sd=LOAD[1]),
    }
    problem = reldoc.Problem("R - S", variables, {"m": 100})
    for size, start in (("1e-1", 112), ("1e-6", 404), ("1e-13", 811), ("1e-30", 1798)):
        means = [round(start + repeat / 1000, 3) for repeat in range(101)]

        def check(repeat, ours, theirs, means=means):
            proved = reldoc.solve(problem.replace(m=means[repeat]), certify=True, digits=12)
            assert str(ours.pf) == str(proved.pf)
            off = abs(theirs / float(proved.pf) - 1)
            return f" (off by {significant(off, 1)})" if repeat == 0 and off > 1e-11 else ""

        contenders = {
            "us": lambda r, m=means: solving(problem, "m", m[r], method="exact", digits=12),
            "OpenTURNS": lambda r, m=means: peers("openturns_difference", (m[r], 15.87), LOAD),
        }
        # The mean, because a last digit in doubt sends a few of our calls to mpmath.
        yield from race(
            f"Normal against Gumbel, pf ≈ {size}", contenders, 100, check, statistics.mean
        )


def us(name, repeat, **options):
    return solving(cases.problem(name), "k", cases.constant(name, repeat), seed=repeat, **options)


def them(peers, task, name, *more):
    return lambda repeat: peers(task, cases.for_peers(name), cases.constant(name, repeat), *more)


def form(peers):
    def check(_, ours, *theirs):
        assert all(abs(ours.beta - beta) < 2e-3 for beta in theirs)

    for name, on in product(("rp8", "rp14", "rp38", "truss", "beam"), (True, False)):
        contenders = {
            "us": partial(us, name, method="form", check=on),
            "OpenTURNS": them(peers, "openturns_form", name),
            "Pystra": them(peers, "pystra_form", name),
        }
        yield from race(f"FORM, {name}{'' if on else ', check=False'}", contenders, 30, check)


def crude_by_numpy(name, repeat, samples):
    formula, variables, _ = cases.CASES[name]
    rng, failed = np.random.default_rng(repeat), 0
    code = compile(formula, name, "eval")

    def draw(given):
        if given["distribution"] == "normal":
            return rng.normal(given["mean"], given["sd"], 50_000)
        if given["distribution"] == "gumbel":
            scale = given["sd"] * np.sqrt(6) / np.pi
            return rng.gumbel(given["mean"] - np.euler_gamma * scale, scale, 50_000)
        variance = np.log1p((given["sd"] / given["mean"]) ** 2)
        return rng.lognormal(np.log(given["mean"]) - variance / 2, np.sqrt(variance), 50_000)

    for _ in range(samples // 50_000):
        margin = eval(code, {"sqrt": np.sqrt}, {x: draw(given) for x, given in variables.items()})
        failed += np.count_nonzero(margin <= cases.constant(name, repeat))
    return failed / samples


def agreeing(_, ours, *theirs):
    assert all(
        abs(float(getattr(pf, "pf", pf) / ours.pf) - 1) < 7 * max(ours.error, 0.001)
        for pf in theirs
    )


def crude(peers):
    for name, millions in (("R − S", 4), ("rp8", 4), ("truss", 1), ("beam", 1)):
        samples = millions * 10**6
        contenders = {
            "us": partial(us, name, method="monte-carlo", samples=samples),
            "OpenTURNS": them(peers, "openturns_crude", name, samples),
            "NumPy": lambda r, name=name, n=samples: timed(crude_by_numpy, name, r, n),
        }
        yield from race(f"{millions}e6 crude samples, {name}", contenders, 7, agreeing)


def cores(_):
    def check(_, ours, theirs):
        assert ours.as_dict() == theirs.as_dict()

    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        for name, samples in (("R − S", 10**8), ("rp8", 4 * 10**7)):
            run = partial(us, name, method="monte-carlo", samples=samples, clock=time.perf_counter)
            contenders = {"us": partial(run, executor=pool), "us on one core": run}
            yield from race(
                f"{samples:.0e} crude samples on two cores, {name}".replace("+0", ""),
                contenders,
                3,
                check,
            )


def to_error(peers, cov, names):
    def check(repeat, ours, theirs):
        assert ours.error <= cov
        assert ours.check.error <= 0.1
        agreeing(repeat, ours, theirs)

    for name in names:
        contenders = {
            "us": partial(us, name, target_cov=cov),
            "OpenTURNS": them(peers, "openturns_importance", name, cov),
        }
        yield from race(f"{100 * cov} % standard error, {name}", contenders, 5, check)


def checked(peers):
    return to_error(peers, 0.002, ("truss", "beam"))


def precise(peers):
    return to_error(peers, 0.001, ("rp8", "rp14", "rp38"))


def calls(peers):
    """Count the calls of the truss as a function."""
    problem, case = cases.as_function("truss"), cases.for_peers("truss")
    for work, options in (
        ("FORM, check=False", {"method": "form", "check": False}),
        ("FORM", {"method": "form"}),
        ("auto, max_calls=100", {"max_calls": 100}),
        ("auto", {}),
    ):
        result = reldoc.solve(problem, **options)
        yield [work, "us", f"{result.calls:,}", f"{float(result.pf):.3e}"]
    for work, who, *task in (
        ("FORM", "OpenTURNS", "openturns_calls", case, False),
        ("FORM", "Pystra", "pystra_calls", case),
        ("FORM, then sampling to 1.5 %", "OpenTURNS", "openturns_calls", case, True),
    ):
        (pf, count), _ = peers(*task)
        yield [work, who, f"{count:,}", f"{pf:.3e}"]


def process(peers):
    problem = reldoc.load(GIRDER)

    def output(*command):
        return subprocess.run(command, capture_output=True, text=True, check=True).stdout

    def check(repeat, ours, _):
        assert json.loads(ours)["pf"] == str(
            reldoc.solve(problem.replace(L=f"5.{repeat}"), "exact").pf
        )

    contenders = {
        "us": lambda r: timed(
            output, sys.executable, "-m", "reldoc", "solve", GIRDER, "--json", "--set", f"L=5.{r}"
        ),
        "import pystra": lambda _: timed(output, peers.python, "-c", "import pystra"),
    }
    yield from race("reldoc solve on the girder, whole process", contenders, 7, check)


if __name__ == "__main__":
    peers, rows = Peers(sys.argv[1]), []
    for benchmark in (girder, tails, form, crude, cores, checked, precise, process):
        if not sys.argv[2:] or benchmark.__name__ in sys.argv[2:]:
            print(f"timing: {benchmark.__name__}", file=sys.stderr)
            rows += benchmark(peers)
    header = ["work", "first, ms", "warm, ms", "against", "first, ms", "warm, ms", "theirs/ours"]
    if rows:
        print(Table(header, rows, digits=3))
    if not sys.argv[2:] or "calls" in sys.argv[2:]:
        print(Table(["the truss as a function", "by", "calls", "pf"], calls(peers)))
