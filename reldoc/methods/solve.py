"""The one entry to every method."""

import os
from concurrent.futures import Executor
from dataclasses import replace
from typing import Any

import numpy as np

from reldoc.errors import InputError, NoAnswerError, located
from reldoc.methods.result import Result
from reldoc.methods.sampling.run import Options
from reldoc.methods.table import METHODS, Method, Run
from reldoc.methods.verdict import with_verdict
from reldoc.model import limits
from reldoc.model.allowance import Allowance, allowing
from reldoc.model.caller import NotVectorizedError
from reldoc.model.distributions.from_scipy import require_known_tails
from reldoc.model.formula.functions import PlainFunction
from reldoc.model.journal import Journal
from reldoc.model.problem import Problem
from reldoc.numerics.arguments import double, whole
from reldoc.numerics.reals import Real
from reldoc.numerics.turns import turn
from reldoc.text.names import keyword, quoted
from reldoc.text.progress import progress_bar


@turn()
@np.errstate(all="ignore")
def solve(
    problem: Problem,
    method: str = "auto",
    *,
    digits: int | None = None,
    certify: bool = False,
    samples: int | None = None,
    target_cov: Real | None = None,
    seed: int = 0,
    progress: bool | None = None,
    executor: Executor | None = None,
    check: bool = True,
    max_calls: int | None = None,
    journal: str | os.PathLike[str] | None = None,
) -> Result:
    """Return the failure probability of `problem`.

    Args:
        problem: from `Problem(...)`, or from `load` for a file.
        method: "auto" picks a route and checks it by another. "exact" integrates. "form", "sorm",
            "fosm" and "pem" approximate. "monte-carlo", "importance" and "subset" sample.
        digits: significant digits, for `exact` and `auto`; 12 unless given.
        certify: prove the digits, and return the proof's bounds as `enclosure`.
        samples: how many to draw; with `target_cov`, the most. A check draws no more either.
        target_cov: the relative standard error at which sampling stops; 0.005 if neither is given.
        seed: of the random numbers. One seed gives one answer.
        progress: whether a long run shows a bar on standard error; by default, in a terminal or
            a notebook.
        executor: where to evaluate blocks of samples, and a function's batches of points. It does
            not change the result.
        check: if false, search from one start, and make no cross-check.
        max_calls: the most evaluations of the limit states, pilot runs and checks included.
        journal: a file that records each call of a function, and spares those that it holds.

    Raises:
        InputError: if an argument is wrong.
        NoAnswerError: if the method cannot give an answer that can be trusted.

    >>> from reldoc import Normal
    >>> pair = Problem("R - S", {"R": Normal(mean=7, sd=3), "S": Normal(mean=2, sd=4)})
    >>> solve(pair, method="exact", digits=30).pf
    0.158655253931457051414767454368
    """
    if not isinstance(problem, Problem):
        raise InputError(f"problem: {quoted(problem)} is not a Problem; use reldoc.load for a file")
    with located("method"):
        method = keyword(method, {name: row.aliases for name, row in METHODS.items()}, "a method")
    row, given = METHODS[method], {"digits": digits, "samples": samples, "target_cov": target_cov}
    if digits is not None:
        digits = whole(digits, "digits", at_least=1, at_most=limits.DIGITS)
    if samples is not None:
        samples = whole(samples, "samples", at_least=2, at_most=limits.SAMPLES)
    if target_cov is not None:
        target_cov = double(target_cov, "target_cov", at_least=1e-6, below=1)
    seed = whole(0 if seed is None else seed, "seed", at_least=0, at_most=2**128)
    if certify and "certify" not in row.options:
        raise InputError(f"certify: {method} cannot prove its answer; use the method exact")
    allowed = _allowance(problem, row, check, max_calls, journal, samples, executor)
    with progress_bar(progress) as report, allowing(allowed):
        # Blocks go to workers only where every call need not pass through this process.
        sent = None if allowed.executor or allowed.most else executor
        options = Options(samples, target_cov, seed, sent, report)
        try:
            result = _answer(_certified if certify else row.answer, problem, digits, options)
        except RecursionError:
            raise NoAnswerError("the limit state nests too deeply; use monte-carlo") from None
        except NoAnswerError as refusal:
            if not allowed.exhausted or "max_calls" in str(refusal):
                raise
            raise NoAnswerError(f"{refusal} (max_calls = {allowed.most:,} ran out)") from None
    require_known_tails(problem.used_variables().values(), result.pf)
    unused = [
        name for name, value in given.items() if value is not None and name not in row.options
    ]
    extra = [*problem.notes, *(f"{name} has no effect on {method}" for name in unused)]
    extra += ["journal has no effect on a formula"] * (journal is not None and not allowed.journal)
    result = _with_calls(result, allowed)
    units = {
        n: unit for n, unit in problem.units.items() if unit and problem.names[n] != "constants"
    }
    result = replace(result, warnings=[*result.warnings, *extra], units=units)
    if problem.random_variables().keys().isdisjoint(problem.variables):
        result = replace(result, steps=("No variable scatters, so it either fails or stands.",))
    return with_verdict(result, problem.target_beta)


def _allowance(
    problem: Problem,
    row: Method,
    check: Any,
    max_calls: Any,
    journal: Any,
    samples: int | None,
    executor: Executor | None,
) -> Allowance:
    if check not in (True, False):
        raise InputError(f"check: give True or False, not {quoted(check)}")
    most = None if max_calls is None else whole(max_calls, "max_calls", at_least=1)
    if len(problem.formulas()) == len(problem.limit_states):
        return Allowance(most, bool(check), samples)
    kept = None if journal is None else Journal(journal, problem)
    usual = min(row.usual_calls[not check], 25_000 + 10 * (samples or 10**9))
    return Allowance(most, bool(check), samples, kept, executor, usual)


def _with_calls(result: Result, allowed: Allowance) -> Result:
    steps, warnings = list(result.steps), list(result.warnings)
    if allowed.replayed:
        steps.append(f"Took {allowed.replayed:,} values from the journal.")
        if allowed.journal.doubtful:
            warnings.append(
                "a list, dictionary or other object that the function reads has changed since the "
                "journal was begun; if that changes its values, name another journal"
            )
    if not allowed.check:
        warnings.append("check is off: there was at most one start, and no cross-check")
    if allowed.exhausted:
        warnings.append(f"max_calls = {allowed.most:,} cut the work short; this is the best so far")
    return replace(result, calls=allowed.calls, steps=tuple(steps), warnings=warnings)


def _answer(run: Run, problem: Problem, digits: int | None, options: Options) -> Result:
    try:
        return run(problem, digits, options)
    except NotVectorizedError:
        # What was computed so far is void. A worker process may have been the one to see it.
        for function in problem.limit_states.values():
            if isinstance(function, PlainFunction) and function.vectorized is None:
                function.vectorized = False
        return run(problem, digits, options)


def _certified(problem: Problem, digits: int | None, _: Options) -> Result:
    # Arb is imported only by those who need it.
    from reldoc.methods.exact.certificate import certified

    return certified(problem, digits)
