"""Finding every design point: where to start, and which points count."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cache, lru_cache
from itertools import islice, product

import numpy as np

from derivations import first_order as fo
from reldoc.methods.design_point import DesignPoint
from reldoc.methods.form.descent import ROUGH, converge, dot, plainly, same_within, tolerance_of
from reldoc.methods.form.frugal import frugal_point
from reldoc.methods.form.hidden_points import along_rays
from reldoc.methods.form.joint import joint_point
from reldoc.methods.form.scouting import along_the_axes
from reldoc.methods.form.steps import BESIDE, Pinned, Step, sets_of, steps_of
from reldoc.model.allowance import OutOfCallsError, allowance
from reldoc.model.space import Space, Surface
from reldoc.numerics.gate import compile_raw
from reldoc.numerics.np_functions import Array

_START_RADIUS = 3.0
_JOINT_SEARCHES = 64
"""About as many searches as all the cut sets of a system share, each having at least one."""
_GRADIENTS_IN_ALL = 400
"""About as many as a search from every start takes."""
_OFF_CENTRE = 0.15
"""How far from the origin a single search starts, so that it can leave a line of symmetry."""


def design_points(space: Space, starts: Array | None = None) -> tuple[DesignPoint, ...]:
    """Return the design points of the whole system, nearest first. The caller sets `np.errstate`.

    There may be none. One that is not `settled` is the best of a search that was cut short.
    """
    return on_boundary(space, searched(space, starts))


def searched(space: Space, starts: Array | None = None) -> list[DesignPoint]:
    """Return the design points of each surface alone, whether or not another covers them.

    Without the check there is one start. Under a cap, more follow while calls are plenty.
    """
    allowed, surfaces = allowance(), space.surfaces
    if allowed.check and allowed.most is None:
        return _verified(space, _from_everywhere(space, starts))
    usual = _starts(space.size)
    beside = usual[:, 0] * (_OFF_CENTRE / np.linalg.norm(usual[:, 0]))
    first, *others = (beside, *usual[:, 1:].T) if starts is None else (*starts.T, beside)
    left = allowed.left
    points = _from_one(space, first)
    if not allowed.check:
        return _verified(space, points)
    cost = left - allowed.left
    gradient = sum(1 if each.symbolic else space.size + 1 for each in surfaces)
    with suppress(OutOfCallsError), allowed.share(0.5):
        if allowed.left >= _GRADIENTS_IN_ALL * gradient:
            return _verified(space, _from_everywhere(space, starts))
    allowed.exhausted = True
    with allowed.share(0.3):
        for start in others:
            if allowed.left < 2 * cost:
                break
            points += [point for point in _from_one(space, start) if point.settled]
    return _verified(space, [p for each in surfaces for p in _best(points, each)])


def _best(points: Sequence[DesignPoint], surface: Surface) -> list[DesignPoint]:
    """Return a surface's points, and an unsettled one only if it is clearly the nearest."""
    own = [point for point in points if point.surface is surface]
    settled = distinct([point for point in own if point.settled])
    nearest = abs(settled[0].beta) - 0.01 if settled else np.inf
    return [p for p in own if not p.settled and abs(p.beta) < nearest] + settled


def _verified(space: Space, points: list[DesignPoint]) -> list[DesignPoint]:
    """Return the points, once any gradient of the user's is right there, or else at a start."""
    for surface in space.surfaces if space.problem.gradients else ():
        own = [point.coordinates for point in points if point.surface is surface]
        for u, part in product(own or [_starts(space.size)[:, 0]], surface.parts):
            if part.given:
                part.given.verify(*space.margins.derivatives(u[:, None]))
    return points


def _from_everywhere(space: Space, starts: Array | None) -> list[DesignPoint]:
    if space.system:
        return joint_points(space.surfaces, starts)
    return [point for surface in space.surfaces for point in points_of(surface, starts)]


def _from_one(space: Space, start: Array) -> list[DesignPoint]:
    """Return what one search on each surface finds, within its share of the calls."""
    allowed, count, points = allowance(), len(space.surfaces), list[DesignPoint]()
    # `on_boundary` and `_verified` will need these.
    spare = (2 * count + 1) * len(space.modes) + 3 * len(space.problem.gradients)
    for done, surface in enumerate(space.surfaces):
        share = max(1 - spare / max(allowed.left, 1), 0) / (count - done)
        with suppress(OutOfCallsError), allowed.share(share):
            points += _one_search(surface, start)
    return points


def _one_search(surface: Surface, start: Array) -> list[DesignPoint]:
    if surface.space.system and len(surface.parts) > 1:
        return [point] if (point := joint_point(surface, start)) else []
    if surface.symbolic or steps_of(surface.space):
        return _points_from(surface, start[:, None])
    if point := frugal_point(surface, start):
        return [point]
    # The first line missed the surface.
    with surface.differences.one_sided():
        return _points_from(surface, start[:, None])


def joint_points(surfaces: Sequence[Surface], starts: Array | None = None) -> list[DesignPoint]:
    """Return the design points of each way in which a cut set fails."""
    parts = sum(len(surface.parts) for surface in surfaces)
    tries = min(max(2 * _JOINT_SEARCHES // (parts or 1), 1), 12 if allowance().check else 1)
    alone = cache(points_of)
    return [point for each in surfaces for point in _joint_points(each, starts, tries, alone)]


def _joint_points(
    surface: Surface, starts: Array | None, tries: int, alone: Callable[..., list[DesignPoint]]
) -> list[DesignPoint]:
    if len(surface.parts) == 1:
        return points_of(surface, starts)
    usual = _starts(surface.space.size)
    first = joint_point(surface, usual[:, 0])
    if first and tries == 1:
        return [first]
    chosen = []
    if starts is None:
        starts = np.column_stack([usual[:, 1:], *([-first.coordinates] if first else [])])
        # A part's own search sees past a flat stretch, and finds a function's hidden branches.
        own = [alone(part) for part in surface.parts if not (first and part.symbolic)]
        chosen = _all_failing([[p.coordinates for p in points if p.beta > 0] for points in own])
    # The starts that are nearest to failing go first.
    order = np.argsort(surface.scaled(surface.space.margins.values(starts)), kind="stable")
    chosen = [*chosen, *starts.T[order]][: max(tries - 1, 2)]
    others = (joint_point(surface, start) for start in chosen)
    return distinct([point for point in (first, *others) if point])


def _all_failing(choices: list[list[Array]]) -> list[Array]:
    """Return starts that go a little further in each variable than one point of each list does."""
    ways = map(np.array, islice(product(*filter(None, choices)), _JOINT_SEARCHES))
    return [1.05 * u[np.abs(u).argmax(axis=0), range(u.shape[1])] for u in ways if u.size]


def distinct(points: Sequence[DesignPoint]) -> list[DesignPoint]:
    """Return each point once, nearest first."""
    kept: list[DesignPoint] = []
    for point in sorted(points, key=_rank):
        if _is_new(point, kept):
            kept.append(point)
    return kept


def _is_new(point: DesignPoint, others: Sequence[DesignPoint]) -> bool:
    return all(
        np.abs(point.coordinates - other.coordinates).max()
        > same_within(max(point.tolerance, other.tolerance))
        for other in others
    )


def nearest_to(surface: Surface, u: Array) -> tuple[Array, Array] | None:
    """Return the point of a surface that is nearest to `u`, and the gradient there."""
    for starts in np.split(_starts(len(u)), [1], axis=1):
        points, gradients = converge(_SeenFrom(surface, u), starts)
        if points.size:
            best = dot(points, points).argmin()
            return u + points[:, best], gradients[:, best]
    return None


class _SeenFrom(Surface):
    def __init__(self, surface: Surface, origin: Array) -> None:
        self.surface, self.symbolic, self.origin = surface, surface.symbolic, origin[:, None]
        self.differences = surface.differences

    def value(self, u: Array) -> Array:
        return self.surface.value(self.origin + u)

    def gradient(self, u: Array, mapped: Array | None = None) -> tuple[Array, Array]:
        return self.surface.gradient(self.origin + u)


def on_boundary(space: Space, points: Sequence[DesignPoint]) -> tuple[DesignPoint, ...]:
    """Keep the points that no other surface covers, nearest first."""
    if not points:
        return ()
    u = np.array([point.coordinates for point in points]).T
    steps = np.array([point.clearance * point.direction for point in points]).T
    probes = space.judged(np.hstack([np.zeros((space.size, 1)), u + steps, u - steps]))[0]
    failing, safe_side, failed_side = probes[0] <= 0, *probes[1:].reshape(2, -1)
    real = (safe_side > 0) & ((failed_side <= 0) | [point.corner for point in points])
    kept: list[DesignPoint] = []
    # Beside a step a search may find nothing nearer, and then the corner is the best there is.
    stepped = any("occurrence" in each.parameters for each in space.variables.values())
    for point, good in sorted(zip(points, real, strict=True), key=lambda pair: _rank(pair[0])):
        # A point with the wrong sign is on the far side of a region.
        facing = abs(point.beta) < max(1e-7, point.error) or (point.beta < 0) == failing
        if (
            good
            and facing
            and not (
                point.corner
                and (kept or not stepped)
                and _has_nearer_neighbour(space, point.coordinates)
            )
            and _is_new(point, kept)
        ):
            kept.append(point)
    return tuple(kept)


def _has_nearer_neighbour(space: Space, u: Array) -> bool:
    """Where two branches merely meet, the region goes on towards the origin in one of them."""
    around = u[:, None] + 0.02 * np.random.default_rng(0).standard_normal((len(u), 64))
    around *= (1 - 1e-5) * np.sqrt((u @ u) / dot(around, around))
    return bool(u @ u > 0.01 and (space.judged(around)[0] <= 0).any())


def _rank(point: DesignPoint) -> tuple[float, ...]:
    """Order by distance, and mirror images by position rather than by rounding noise."""
    return (round(abs(point.beta), 6), *(-point.coordinates[:20].round(3)))


def points_of(surface: Surface, starts: Array | None = None) -> list[DesignPoint]:
    """Return the distinct points to which the searches on one surface converge."""
    usual = _starts(surface.space.size)
    if not surface.symbolic:
        # The noise that matters is that near the surface. A kink may lie on it, so stay inside.
        first = frugal_point(surface, usual[:, 0])
        surface.differences.measure_around(
            *((0.9 * first.coordinates, 0.2) if first else (usual[:, 0], 1.5))
        )
    if starts is None:
        return _points_from(surface, usual, scouting=True)
    return _points_from(surface, np.hstack([usual[:, :1], starts]))


def _reached(surface: Surface, starts: Array) -> tuple[Array, Array]:
    """Return what `converge` does. Cheap differences first find out which starts end alike."""
    alone = surface.symbolic and starts.shape[1] == 1
    if alone and (found := plainly(surface, starts, tolerance_of(surface))):
        return found
    if not surface.differences.exact and starts.shape[1] > 1:
        with surface.differences.one_sided():
            ends = converge(surface, starts, unfinished=True)[0]
            same = min(same_within(tolerance_of(surface)), 0.5)
        starts = ends[:, _each_once(ends, dot(ends, ends), same)]
    return converge(surface, starts) if starts.size else (starts, starts)


def _each_once(u: Array, distances: Array, same: float) -> list[int]:
    """Return the column of the nearest point of each cluster."""
    chosen, left = [], np.ones(len(distances), bool)
    while left.any():
        chosen.append(i := int(np.where(left, distances, np.inf).argmin()))
        left &= np.abs(u - u[:, i : i + 1]).max(axis=0) > same
        left[i] = False
    return chosen


def _reached_widely(
    surface: Surface, starts: Array, beside: Array, scouting: bool
) -> list[tuple[Array, Array]]:
    """Return what `_reached` does, also from each variable's tail and along a function's rays."""
    size, far = surface.space.size, starts[:, 1:]

    def tails(known: Array) -> Array:
        nearest = np.sqrt(dot(known, known)).min(initial=np.inf)
        return along_the_axes(surface, nearest, 24 if size < 200 else 4)

    # The tails are started from off their axes, for the reason that `_starts` gives.
    if scouting and surface.symbolic and (first := plainly(surface, starts[:, :1], ROUGH)):
        # A rough β says how far to follow them, so that all searches can run side by side.
        more = first[0], tails(first[0]) + starts[:, :1]
        return [_reached(surface, np.hstack([starts, beside, *more]))]
    found = [_reached(surface, np.hstack([starts, beside]))]
    if scouting and (far := tails(found[0][0])).size:
        found.append(_reached(surface, far + starts[:, :1]))
    if not surface.symbolic:
        found.append(along_rays(surface, far, np.hstack([gradients for _, gradients in found])))
    return found


def _points_from(surface: Surface, starts: Array, scouting: bool = False) -> list[DesignPoint]:
    on_steps, beside = _beside_steps(surface, steps_of(surface.space))
    if starts.shape[1] > 1 and not surface.value(np.zeros((len(starts), 1)))[0] <= 0:
        found = _reached_widely(surface, starts, beside, scouting)
        u, gradients = map(np.hstack, zip(*found, strict=True))
    else:
        u, gradients = _reached(surface, np.hstack([starts, beside]))
    index = compile_raw((fo.g, fo.dot, fo.norm), fo.FIRST_ORDER["beta"], "numpy")
    betas = index(0, dot(u, gradients), np.sqrt(dot(gradients, gradients)))
    near = tolerance_of(surface)
    points = [
        DesignPoint(surface.name, float(betas[i]), False, u[:, i], gradients[:, i], surface, near)
        for i in _each_once(u, np.abs(betas), same_within(near))
    ]
    if len(surface.parts) > 1:
        joint = (joint_point(surface, start) for start in starts[:, :8].T)
        points += [point for point in joint if point and point.corner]
    # A point on a step counts unless the surface goes on from there to a nearer one.
    for point in on_steps:
        close = (np.abs(p.coordinates - point.coordinates).max() < 0.5 for p in points)
        if not any(
            n and abs(p.beta) <= abs(point.beta) for n, p in zip(close, points, strict=True)
        ):
            points.append(point)
    return points


def _beside_steps(surface: Surface, steps: list[Step]) -> tuple[list[DesignPoint], Array]:
    """Return the nearest points with variables held at their steps, and starts just past them."""
    size = surface.space.size
    points, starts = [], [np.empty((size, 0))]
    for held in sets_of(steps):
        side = -1 if surface.value(np.zeros((size, 1)))[0] <= 0 else 1
        for beyond in (BESIDE, -BESIDE, 0.02, 0.5):
            pinned = Pinned(surface, held, beyond)
            u = pinned.origin
            if side * surface.value(u)[0] > 0:
                u = pinned.placed(converge(pinned, _starts(size)[:, :5])[0])
                u = u[:, np.argsort(dot(u, u))[:1]]
            if abs(beyond) > BESIDE:
                starts += [u, pinned.origin + _starts(size)[:, :1] * beyond]
            elif u.size and side * surface.value(u * (1 - 1e-4 / np.linalg.norm(u)))[0] > 0:
                beta = side * float(np.linalg.norm(u))
                points.append(
                    DesignPoint(surface.name, beta, True, u[:, 0], -side * u[:, 0], surface)
                )
    return sorted(points, key=_rank), np.hstack(starts)


@lru_cache(maxsize=32)
def _starts(size: int) -> Array:
    """Return a point beside the origin, and pairs of opposite points around it.

    None lies on an axis or a diagonal: a search that starts on a line of symmetry stays on it, and
    may end at a point that is farthest rather than nearest.
    """
    rng = np.random.default_rng(0)
    directions = rng.standard_normal((size, 10 if size < 200 else 2))
    if size <= 8:
        directions[:, :size] = np.eye(size) + 0.05 * directions[:, :size]
    if size <= 3:
        directions = np.hstack([directions, 2 * directions[:, -4:] + 1])
    directions *= _START_RADIUS / np.linalg.norm(directions, axis=0)
    if size <= 3:
        directions[:, -4:] *= 2
    return np.hstack([0.01 * directions[:, -1:], directions, -directions])
