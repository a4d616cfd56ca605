"""The first-order reliability method."""

import math
from collections.abc import Sequence
from typing import cast

import numpy as np

from reldoc.errors import NoAnswerError
from reldoc.methods.design_point import DesignPoint
from reldoc.methods.form.linearised import linearised
from reldoc.methods.form.search import joint_points, on_boundary
from reldoc.methods.index import normal_tail
from reldoc.methods.result import Result
from reldoc.methods.systems.cut_sets import CutSets, named
from reldoc.methods.systems.series import series_system
from reldoc.model.allowance import allowance
from reldoc.model.space import Joint, Space
from reldoc.text.decimals import Rounded, significant

_MOST_CUT_SETS = 500
"""Each takes a search and an integral; so many take a few seconds."""
_ROUGH_BETA = 0.01


def form(space: Space, searched: Sequence[DesignPoint]) -> Result:
    """Return Φ(-β) at the nearest design point; of several modes, their union."""
    require_reached(space, searched)
    if space.system:
        return _of_cut_sets(space, searched)
    if len(space.modes) > 1:
        return _system(space, searched)
    points = on_boundary(space, searched)
    nearest = nearest_of(points)
    if corner := _corner(space, nearest, searched):
        step = "Linearised each branch that must fail; pf is the multinormal value."
        return _result(corner, step, points)
    starts = "several starts" if allowance().check else "one start"
    if allowance().check and allowance().exhausted:
        starts = "as many starts as max_calls allows"
    return Result(
        method="form",
        pf=Rounded(normal_tail(nearest.beta), nearest.digits(8 if nearest.surface.symbolic else 6)),
        beta=nearest.beta,
        error=None,
        warnings=_doubts(points),
        steps=(f"Searched from {starts} and found {count_of(points)}.",),
        design_points=tuple(points),
    )


def cut_sets_of(space: Space, searched: Sequence[DesignPoint], tolerance: float = 1e-4) -> CutSets:
    """Return a system's linearised cut sets, given what the searches on its surfaces found."""
    if (ways := space.cut_sets(_MOST_CUT_SETS)) is None:
        raise NoAnswerError(
            f"form linearises each cut set, and this system has over {_MOST_CUT_SETS}, counting "
            "each branch of a min, abs or where; use auto"
        )
    if not space.surfaces:
        searched = joint_points([way for each in ways.values() for way in each])
    points: dict[tuple[str, ...], list[DesignPoint]] = {cut: [] for cut in ways}
    for point in searched:
        points[cast(Joint, point.surface).modes].append(point)
    for cut, each in ways.items():
        if not points[cut] and any(way.fails(np.zeros((space.size, 1)))[0] for way in each):
            raise NoAnswerError(
                f"{named(cut)} fails at the median point and has no design point; use auto"
            )
    return linearised(points, tolerance)


def _of_cut_sets(space: Space, searched: Sequence[DesignPoint]) -> Result:
    system = cut_sets_of(space, searched)
    found = searched or [cut.design_point for cut in system.cut_sets if cut.design_point]
    step = "Linearised each cut set at its joint design point; pf is the multinormal value."
    return _result(system, step, on_boundary(space, found))


def _corner(space: Space, nearest: DesignPoint, searched: Sequence[DesignPoint]) -> CutSets | None:
    """Return the multinormal value of a mode in which, as in `max`, several things must fail."""
    if len(nearest.surface.parts) == 1 or nearest.beta < -1e-7:
        return None
    if not nearest.corner and len(space.surfaces) > 1:
        return None
    return linearised({(nearest.mode,): [point for point in searched if point.beta > -1e-7]})


def _result(system: CutSets, step: str, points: Sequence[DesignPoint]) -> Result:
    return Result(
        method="form",
        pf=Rounded(system.pf, digits_of(points, system.digits)),
        beta=system.beta,
        error=None,
        warnings=[*system.warnings, *unsettled(points)],
        steps=(step,),
        design_points=tuple(points),
        system=system,
    )


def _system(space: Space, searched: Sequence[DesignPoint]) -> Result:
    """Linearise each mode at its own nearest design point, whether or not another covers that."""
    nearest, betas, warnings = {}, [], []
    found: list[DesignPoint] = []
    for name in dict.fromkeys(surface.name for surface in space.surfaces):
        alone = space.only(name)
        own = [point for point in searched if point.mode == name]
        if points := on_boundary(alone, own):
            nearest[name] = points[0]
            found += points
            # A corner stands in the series as the plane that has its probability.
            corner = _corner(alone, points[0], own)
            betas.append((corner or points[0]).beta)
            doubts = corner.warnings if corner else _doubts(points)
            warnings += [f"{name}: {warning}" for warning in doubts]
        elif alone.judged(np.zeros((space.size, 1)))[0][0] <= 0:
            raise NoAnswerError(
                f"{name} fails at the median point and has no design point; use auto"
            )
        else:
            warnings.append(f"{name}: no search converged, so this mode is left out of the system")
    points = tuple(sorted(found, key=lambda point: round(point.beta, 6)))
    nearest_of(points)
    directions = np.array([point.direction for point in nearest.values()])
    system = series_system(
        betas,
        np.clip(directions @ directions.T, -1, 1),
        names=list(nearest),
    )
    digits = max(1, min(8, int(-math.log10(system.error or 1e-8))))
    return Result(
        method="form",
        pf=Rounded(system.pf, digits_of(points, digits)),
        beta=system.beta if len(nearest) > 1 else betas[0],
        error=None,
        warnings=[*warnings, *system.warnings],
        steps=("Linearised each mode at its design point; pf is the multinormal value.",),
        design_points=tuple(points),
        system=system,
    )


def _doubts(points: Sequence[DesignPoint]) -> list[str]:
    nearest, warnings = points[0], unsettled(points)
    others = sum(normal_tail(point.beta) for point in points[1:])
    if others and nearest.beta > 0 and others > normal_tail(nearest.beta) / 10:
        warnings.append(
            f"pf counts only the nearest of {len(points)} design points; the others add up to "
            f"{significant(others, 2)}"
        )
    if nearest.corner:
        warnings.append("the design point is a corner of the failure region, so pf is too high")
    return warnings


def unsettled(points: Sequence[DesignPoint]) -> list[str]:
    """Return a warning if a search was cut short, or was stopped by noise."""
    if not all(point.settled for point in points):
        return [
            "the search did not settle: this is the nearest point of the surface that it found, so "
            "|β| may be much too large"
        ]
    if (error := max((point.error for point in points), default=0)) > _ROUGH_BETA:
        return [
            f"the function's noise or its step leaves β uncertain by about {error:.1g}; give more "
            "digits, a gradient or another step"
        ]
    return []


def digits_of(points: Sequence[DesignPoint], most: int) -> int:
    return min((point.digits(most) for point in points), default=most)


def require_reached(space: Space, searched: Sequence[DesignPoint]) -> None:
    """Refuse if `max_calls` may be why a surface has no point, since pf would leave it out."""
    if allowance().exhausted and set(space.surfaces) - {point.surface for point in searched}:
        raise NoAnswerError(
            f"max_calls = {allowance().most:,} ran out before a search reached each failure "
            "surface; allow more"
        )


def nearest_of(points: Sequence[DesignPoint]) -> DesignPoint:
    if not points and not allowance().check:
        raise NoAnswerError(
            "the one search for a design point did not converge; leave the check on for more "
            "starts, or use auto or a sampling method"
        )
    if not points:
        raise NoAnswerError(
            "no search for a design point converged; the limit state may never be 0, or jump or "
            "have no value near the design point. Use auto or a sampling method"
        )
    if points[0].settled and points[0].tolerance > 1:
        raise NoAnswerError(
            "the function's noise drowns its differences; give a larger step or none, a gradient, "
            "or more digits, or use a sampling method"
        )
    return points[0]


def count_of(points: Sequence[object]) -> str:
    return f"{len(points)} design point{'s' * (len(points) != 1)}"
