"""Trying an answer against an independent one, and measuring where the limit state is undefined."""

from collections.abc import Sequence
from contextlib import AbstractContextManager
from dataclasses import replace

from mpmath import mp, mpf

from reldoc.errors import NoAnswerError
from reldoc.methods.design_point import DesignPoint
from reldoc.methods.exact import solve_exact
from reldoc.methods.result import Result, noting_undefined
from reldoc.methods.sampling import routes
from reldoc.methods.sampling.importance import at_design_points
from reldoc.methods.sampling.run import Options, run
from reldoc.model.allowance import Allowance, allowance, allowing
from reldoc.model.space import Space
from reldoc.text.decimals import Rounded, significant

CHECK_STREAM = 1
_DECISIVE = 0.1
"""With this standard error a check refutes an answer that is off by a factor of 1.65."""


def quick_estimate(
    space: Space, points: Sequence[DesignPoint], seed: int, samples: int
) -> Result | None:
    """Return pf from a few samples at the design points, or None if none of them fails."""
    samples = min(samples, allowance().samples or samples)
    try:
        return run(
            at_design_points(space, points, 0.25),
            Options(samples, seed=seed, stream=CHECK_STREAM, first_block=samples),
        )
    except NoAnswerError:
        return None


def thorough_estimate(
    space: Space, points: Sequence[DesignPoint] | None, seed: int, cov: float
) -> Result | None:
    """Return pf by adapted importance sampling, or None if that finds no failure."""
    try:
        found = routes.importance(
            space,
            Options(allowance().samples, cov, seed, effort=1e7, stream=CHECK_STREAM + 1),
            points,
        )
    except NoAnswerError:
        return None
    return None if found.upper_bound else found


def uncertainty(result: Result) -> float:
    """Return the relative error, which is 1 for a result that has none."""
    return 1.0 if result.error is None else result.error


def checked_by(result: Result, check: Result) -> Result:
    """Return `result` with the sampled `check` attached, and a step that says so."""
    names = {"subset": "subset simulation", "importance": "importance sampling"}
    said = f"by {names.get(check.method, 'separate crude sampling')}: {described(check)}"
    step = f"Checked {said}." if decisive(check) else f"Tried {said}, too rough to confirm it."
    return replace(result, check=bare(check), steps=(*result.steps, step))


def decisive(check: Result) -> bool:
    """Return whether a check is sharp enough that it could have refuted an answer."""
    return uncertainty(check) <= _DECISIVE and not (check.upper_bound or check.partial)


def unconfirmed(result: Result) -> Result:
    warning = "this answer is unconfirmed: no independent method was sharp enough to check it"
    return replace(result, warnings=[*result.warnings, warning])


def described(check: Result) -> str:
    """Return a sampled value with its standard error, to the digits that it supports."""
    error = uncertainty(check)
    digits = min(check.pf.digits, 3 if error < 0.03 else 2)
    percent = significant(100 * error, 1 + (error >= 0.095))
    return f"{significant(check.pf, digits)} ± {percent} %"


def disagree(first: Result, second: Result) -> bool:
    """Return whether two answers differ by more than five standard errors."""
    spread = mp.hypot(first.error or 0, second.error or 0)
    return bool(
        not (first.pf and second.pf) or abs(mp.ln(first.pf / second.pf)) > 5 * spread + 1e-3
    )


def with_factor_check(
    space: Space, result: Result, points: Sequence[DesignPoint], seed: int
) -> Result:
    """Return an approximation, with a warning if sampling shows it off by over a factor of 2."""

    def factor(check: Result) -> mpf:
        return max(check.pf / result.pf, result.pf / check.pf)

    # A function may have a region behind a jump, which has no design point to sample around.
    formulas = all(mode.symbolic for mode in space.modes)
    check = quick_estimate(space, points, seed, 1000) if formulas else None
    if (
        check is None
        or uncertainty(check) > 0.2
        or factor(check) * (1 + 3 * uncertainty(check)) > 2
    ):
        check = thorough_estimate(space, points, seed, 0.02) or check
    if check is None:
        if allowance().exhausted or allowance().samples:
            return unconfirmed(result)
        warning = "sampling found no failure at all, so this approximation may be far too high"
        return replace(result, warnings=[*result.warnings, warning])
    warnings = list(result.warnings if uncertainty(check) <= 0.2 else unconfirmed(result).warnings)
    if uncertainty(check) <= 0.2 and factor(check) * (1 + min(2 * uncertainty(check), 0.1)) > 2:
        warnings.append(
            f"{result.method} is off by a factor of about {significant(factor(check), 2)}: "
            f"sampling gives pf = {described(check)}; use auto"
        )
    return replace(checked_by(result, check), warnings=warnings)


def guarded_subset(space: Space, options: Options) -> Result:
    """Return subset simulation's answer, unless it has missed a region that scouting finds.

    Its levels follow the limit state's values, which may all lead to one region of several.
    """
    with leaving_a_check():
        result = routes.subset(space, options)
    if not allowance().check or result.partial or result.upper_bound or result.pf > 0.3:
        return result
    cov = min(max(uncertainty(result), options.target), 0.05)
    try:
        other = routes.scouted(
            space, replace(options, target_cov=cov, effort=options.effort / 8, stream=CHECK_STREAM)
        )
    except NoAnswerError:
        return result
    spread = mp.hypot(uncertainty(result), uncertainty(other))
    if other.partial or mp.ln(other.pf / result.pf) <= 4 * spread:
        return result
    found = routes.importance(space, options)
    warning = (
        f"subset simulation missed a failure region and gave {described(result)}, so this answer "
        "is by importance sampling"
    )
    return replace(found, warnings=[*found.warnings, warning])


def leaving_a_check() -> AbstractContextManager[None]:
    """Keep some of a capped allowance from the answer, for its check."""
    return allowance().share(0.7 if allowance().check and not routes.is_scant() else 1)


def bare(check: Result) -> Result:
    return replace(check, design_points=(), history=())


def with_undefined(space: Space, result: Result, seed: int) -> Result:
    """Return a result that says how much probability lies where the limit state has no value."""
    problem, found = space.problem, mpf(0)
    if margins := problem.domain_margins:
        edges = problem.with_modes(dict(enumerate(margins))).with_undefined("failure")
        try:
            found = solve_exact(edges, 3, seconds=1).pf
        except NoAnswerError:
            with allowing(Allowance()):  # The edges are formulas, and no limit states.
                sampled = thorough_estimate(Space(edges), None, seed, 0.02)
            found = sampled.pf if sampled else found
    if not all(mode.symbolic for mode in space.modes):
        # A plain function does not say where it is undefined, so aim at it as at a failure.
        if (
            allowance().check
            and (space.met_undefined or result.undefined)
            and (
                aimed := thorough_estimate(
                    Space(problem.with_undefined("failure")), None, seed, 0.02
                )
            )
        ):
            found = max(found, aimed.undefined or result.undefined or 0)
        if not (found := found or result.undefined or 0):
            missed = "the function had no real value at some of the points that were tried"
            return replace(result, warnings=[*result.warnings, *[missed] * space.met_undefined])
    return noting_undefined(result, Rounded(found, 2), space.undefined_fails)
