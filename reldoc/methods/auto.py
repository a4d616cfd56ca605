"""Choosing the best route for a problem, and checking it by another."""

import math
from dataclasses import replace

from mpmath import mp

from derivations.branching import Greatest, Least, Magnitude, Where
from reldoc.errors import NoAnswerError
from reldoc.methods import checks
from reldoc.methods.exact import solve_exact
from reldoc.methods.form.first_order import cut_sets_of
from reldoc.methods.form.search import design_points, searched
from reldoc.methods.result import Result
from reldoc.methods.sampling import routes
from reldoc.methods.sampling.members import FEWEST_MEMBERS
from reldoc.methods.sampling.run import TARGET_COV, Options
from reldoc.methods.surrogate import surrogate
from reldoc.model.allowance import OutOfCallsError, allowance
from reldoc.model.problem import Problem
from reldoc.model.space import Space
from reldoc.numerics.precision import precision
from reldoc.text.decimals import Rounded

_EXACT_SECONDS = 3
_FEW_CALLS, _LEAST_TO_SAMPLE = 2000, 200
"""Up to the first, a surrogate does better than sampling. The second is what sampling needs."""
_SHARES = 5e-3
"""The relative error that is enough to rank cut sets."""
_COMMON = math.log(0.05)
"""Above this pf, crude sampling is as quick as any."""


def auto(problem: Problem, digits: int | None, options: Options) -> Result:
    """Integrate if that is possible and quick, and otherwise sample."""
    try:
        exact = solve_exact(problem, digits, None if digits else _EXACT_SECONDS)
    except NoAnswerError as refusal:
        if digits:
            raise NoAnswerError(
                f"{refusal}. Sampling cannot promise digits, so leave them out"
            ) from None
        why = f"Exact integration does not apply: {str(refusal).split(';')[0]}."
    else:
        try:
            return (
                _checked_by_sampling(problem, exact, options.seed) if allowance().check else exact
            )
        except OutOfCallsError:
            return _said(exact, "Not checked by sampling, for want of calls.")
    space = Space(problem)
    if allowance().left <= _FEW_CALLS and not options.samples:
        try:
            result = surrogate(space, options)
        except NoAnswerError as refusal:
            if allowance().left < _LEAST_TO_SAMPLE:
                raise
            why += f" Nor does a surrogate: {str(refusal).split(';')[0]}."
        else:
            result = replace(result, steps=(why, *result.steps))
            return checks.with_undefined(space, result, options.seed)
    result = _sampled(space, options)
    if result.pf > 0.999 and not result.partial:
        result = _by_survival(space, options) or result
    result = _with_cut_sets(space, replace(result, steps=(why, *result.steps)))
    return checks.with_undefined(space, result, options.seed)


def _with_cut_sets(space: Space, result: Result) -> Result:
    """Say which cut sets matter, if they are few and their first-order value is near `result`."""
    if not (space.system and space.surfaces and result.pf) or result.partial or result.upper_bound:
        return result
    try:
        system = cut_sets_of(space, searched(space), _SHARES)
    except NoAnswerError:
        return result
    if system.warnings or not 1 / 2 < system.pf / result.pf < 2:
        return _said(result, "The cut sets are not ranked, since first order does not fit them.")
    return replace(result, system=system)


def _checked_by_sampling(problem: Problem, exact: Result, seed: int) -> Result:
    try:
        space = Space(problem)
    except NoAnswerError:
        return _said(exact, "Not checked by sampling, since doubles cannot hold this problem.")
    points = design_points(space)
    exact = _with_cut_sets(space, replace(exact, design_points=points))
    check = checks.quick_estimate(space, points, seed, 10_000)
    if not exact.pf and check is None:
        return _said(exact, "Checked by sampling: no point failed.")
    if check is None or not checks.decisive(check) or checks.disagree(exact, check):
        check = checks.thorough_estimate(space, points, seed, 0.02)
    if check is None:
        return _said(exact, "Not checked by sampling, which cannot reach this failure region.")
    result = checks.checked_by(exact, check)
    if checks.disagree(exact, check):
        warning = "sampling disagrees; it can miss a small region, but look at the limit state"
        return replace(result, warnings=[*result.warnings, warning])
    return result


def _sampled(space: Space, options: Options) -> Result:
    if routes.is_scant():
        return checks.unconfirmed(routes.importance(space, options))
    for attempt in range(2):
        options = replace(options, stream=10 * attempt)
        pilot = routes.pilot_run(space, options)
        common = pilot.log_pf > (_COMMON if options.target >= TARGET_COV else -1)
        with checks.leaving_a_check():
            result = (
                routes.monte_carlo(space, options)
                if common
                else routes.importance(space, options, pilot=pilot, closing_one=not attempt)
            )
        if result.upper_bound or result.partial or not allowance().check:
            return result
        check = _second_opinion(space, options, result, common=common)
        if check is None:
            return checks.unconfirmed(result)
        if (
            check.method == "subset"
            and checks.decisive(check)
            and not (options.samples or allowance().most or checks.disagree(result, check))
            and checks.uncertainty(result) > max(checks.uncertainty(check) / 2, 2 * options.target)
        ):
            # The check turned out the better method, so they change places.
            result, check = checks.guarded_subset(space, options), result
        if checks.decisive(check) and checks.disagree(result, check):
            said = f"{checks.described(result)} against {checks.described(check)}"
            continue
        result = checks.checked_by(result, check)
        return result if checks.decisive(check) else checks.unconfirmed(result)
    raise NoAnswerError(
        f"two sampling methods disagree, twice over: {said}; try monte-carlo with many samples"
    )


def _second_opinion(
    space: Space, options: Options, result: Result, *, common: bool
) -> Result | None:
    """Return the first independent answer that confirms or refutes `result`, or else the sharpest.

    A sampler that misses a region comes out too low. So a lower answer may be the check's fault,
    and the next method is heard as well.
    """
    methods, effort = [routes.subset, routes.scouted], options.effort / 8
    formulas = all(mode.symbolic for mode in space.modes)
    if space.system and (len(space.modes) >= FEWEST_MEMBERS or not formulas):
        # Many walls, or a function's hidden branch, slow the chains: they go last and get longer.
        methods, effort = [routes.scouted, routes.piloted, routes.subset], options.effort / 3
    other = Options(options.samples, 0.05, options.seed, options.executor, effort=effort)
    found = []
    for count, method in enumerate([routes.importance] if common else methods):
        try:
            check = method(space, replace(other, stream=options.stream + 5 + count))
        except NoAnswerError:
            continue
        if check.partial:
            break
        if checks.decisive(check) and (check.pf > result.pf or not checks.disagree(result, check)):
            return check
        found += [] if check.upper_bound else [check]
    return min(found, key=checks.uncertainty, default=None)


def _by_survival(space: Space, options: Options) -> Result | None:
    """Sample the rare event, which here is not failing, so that β keeps its digits."""
    problem = space.problem
    if problem.domain_margins or not all(mode.symbolic for mode in space.modes):
        return None
    # A branch can be exactly 0 on a whole region, which would then count on both sides.
    if problem.limit_state.has(Where, Least, Greatest, Magnitude):
        return None
    mirrored = problem.with_modes({"g": -problem.limit_state})
    try:
        safe = _sampled(Space(mirrored), options)
    except NoAnswerError:
        return None
    if safe.upper_bound or safe.interval is None or not 1e-300 < safe.pf < 0.01:
        return None
    digits = safe.pf.digits - int(mp.log10(safe.pf))
    with precision(digits + 10):
        pf, high, low = (Rounded(1 - p, digits) for p in (safe.pf, *safe.interval))
    return replace(
        safe,
        pf=pf,
        beta=-safe.beta,
        error=checks.uncertainty(safe) * float(safe.pf / pf),
        interval=(low, high),
        steps=("Failure is almost certain, so the steps below estimate 1 − pf.", *safe.steps),
        design_points=design_points(space),
        check=None,
        history=(),
    )


def _said(result: Result, step: str) -> Result:
    return replace(result, steps=(*result.steps, step))
