"""The three sampling methods, each from a problem's space to its result."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from reldoc.errors import NoAnswerError
from reldoc.methods.design_point import DesignPoint
from reldoc.methods.form.first_order import count_of
from reldoc.methods.form.scouting import from_afar
from reldoc.methods.form.search import design_points, on_boundary
from reldoc.methods.result import Result
from reldoc.methods.sampling.conditional import conditional
from reldoc.methods.sampling.crude import Crude
from reldoc.methods.sampling.importance import Importance, adapted, at_design_points
from reldoc.methods.sampling.members import by_members
from reldoc.methods.sampling.run import Options, run
from reldoc.methods.sampling.subset import Ground, Pilot, Subset, explore
from reldoc.model.allowance import OutOfCallsError, allowance
from reldoc.model.space import Space
from reldoc.numerics.np_functions import Array

_FOR_PILOTS = 10_000
_FIRST_OF_SUBSET = 8192
"""An error of 5 % takes at least so many samples, and the chains step an eighth of them at once."""


def monte_carlo(space: Space, options: Options) -> Result:
    return run(Crude(space), options)


def subset(space: Space, options: Options) -> Result:
    return by_levels(space, options) or _nothing_failed(space, options)


def by_levels(space: Ground, options: Options) -> Result | None:
    """Return subset simulation's answer, or None if its pilot run reaches no failure."""
    pilot = pilot_run(space, options)
    if not pilot.failures.size:
        return None
    if options.target <= 0.05 and not (options.samples or allowance().most):
        options = replace(options, first_block=max(options.first_block or 0, _FIRST_OF_SUBSET))
    result = run(Subset(space, pilot.levels), options)
    step = f"Reached failure through {len(pilot.levels) + 1} levels, set by a pilot run."
    return replace(result, steps=(step,))


def importance(
    space: Space,
    options: Options,
    points: Sequence[DesignPoint] | None = None,
    pilot: Pilot | None = None,
    *,
    closing_one: bool = False,
) -> Result:
    """With `closing_one`, integrate one variable in closed form where that pays."""
    if is_scant():
        return _at_design_points(space, options, points)
    points = _searched(space) if points is None else points
    pilot = pilot or pilot_run(space, options)
    scouts = _scouts(space, options) if pilot.log_pf <= -1 else pilot.failures[:, :0]
    if groups := [group for group in (pilot.failures, scouts) if group.size]:
        each = 12 if space.size < 200 else 2
        starts = np.hstack([group[:, :: max(1, group.shape[1] // each)] for group in groups])
        points = on_boundary(space, [*points, *_searched(space, starts)])
    elif not points:
        return _nothing_failed(space, options)
    if pilot.log_pf > -1:
        step = "Failure is common, so points were drawn as they are."
        return replace(monte_carlo(space, options), steps=(step,), design_points=tuple(points))
    if found := by_members(space, options, groups):
        return replace(found, design_points=tuple(points))
    if closing_one and (found := conditional(space, options, points, groups)):
        return found
    sampler = _adapted(space, options, points, groups)
    step = f"Sampled around {count_of(points)} and the failures that a pilot run found."
    return replace(run(sampler, options), steps=(step,), design_points=tuple(points))


def is_scant() -> bool:
    """Return whether too few calls are left for pilot runs."""
    return allowance().left < _FOR_PILOTS


def _searched(space: Space, starts: Array | None = None) -> tuple[DesignPoint, ...]:
    """Return the design points, or none if the search would take the sampler's calls."""
    try:
        with allowance().share(0.5 if is_scant() else 0.2):
            return design_points(space, starts)
    except OutOfCallsError:
        return ()


def _at_design_points(
    space: Space, options: Options, points: Sequence[DesignPoint] | None
) -> Result:
    points = _searched(space) if points is None else points
    result = run(at_design_points(space, points), options)
    step = f"Sampled around {count_of(points)}." if points else "Drew points as they are."
    warning = "there were too few calls for a pilot run, so a failure region may have been missed"
    warnings = [*result.warnings, *[warning] * bool(points)]
    return replace(result, steps=(step,), design_points=tuple(points), warnings=warnings)


def scouted(space: Space, options: Options) -> Result:
    """Importance sampling that owes nothing to design points or to the limit state's values."""
    scouts = _scouts(space, options)
    if not scouts.size:
        raise NoAnswerError("no failure was found, even with the scatter exaggerated")
    return run(_adapted(space, options, (), [scouts]), options)


def piloted(space: Space, options: Options) -> Result:
    """Importance sampling around a pilot run's failures, for a region too narrow for scouts."""
    failures = pilot_run(space, options).failures
    if not failures.size:
        raise NoAnswerError("the pilot run found no failure")
    return run(_adapted(space, options, (), [failures]), options)


def _scouts(space: Space, options: Options) -> Array:
    samples = _afforded(min(_pilot_size(options), 1_000_000 // space.size), 120)
    return from_afar(space, options.generator(4), samples)


def _adapted(
    space: Space, options: Options, points: Sequence[DesignPoint], groups: Sequence[Array]
) -> Importance:
    size = min(
        max(4000, 100 * space.size),
        4_000_000 // space.size,
        max(options.samples or 10**9, 400) // 2,
    )
    return adapted(space, points, groups, options.generator(2), _afforded(size, 30))


def _pilot_size(options: Options) -> int:
    return _afforded(min(4000, max(options.samples or 4000, 800)), 40)


def _afforded(samples: int, times: int) -> int:
    """Return the samples, or as many as the calls that are left would pay for so many `times`."""
    return int(max(min(samples, allowance().left / times), 20))


def pilot_run(space: Ground, options: Options) -> Pilot:
    return explore(space, options.generator(1), _pilot_size(options))


def _nothing_failed(space: Space, options: Options) -> Result:
    result = monte_carlo(space, replace(options, effort=options.effort / 20))
    return replace(
        result, steps=("A pilot run found no failure to aim at, so points were drawn as they are.",)
    )
