"""A quasi-Newton search for a design point, from many starts at once. Points are columns."""

import math
from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np

from derivations import design_search as ds
from derivations import first_order as fo
from reldoc.model.allowance import allowance
from reldoc.model.space import Surface
from reldoc.numerics.gate import compile_raw
from reldoc.numerics.np_functions import Array

_MOST_STEPS, _MOST_ROUGH_STEPS = 120, 30
_SAME_POINT = 1e-2
_TOLERANCE, ROUGH = 1e-7, 3e-3
"""The length of the last step in u. β is stationary there, so its own error is far smaller."""


def tolerance_of(surface: Surface) -> float:
    """Return the length of step at which a search on this surface ends."""
    if surface.symbolic:
        return _TOLERANCE if allowance().check else ROUGH
    differences = surface.differences
    return max(ROUGH if differences.forward else 10 * _TOLERANCE, differences.tolerance)


def same_within(tolerance: float) -> float:
    """Return how far apart two searches may end at one design point."""
    return min(max(_SAME_POINT, 10 * tolerance), 1.5)


@cache
def _formula(name: str) -> Callable[..., Any]:
    if name == "plain":
        return compile_raw((fo.g, fo.dot, fo.norm, fo.n_j), fo.FIRST_ORDER["update"], "numpy")
    symbols = {
        "multiplier": (ds.g, ds.gHu, ds.gHg),
        "step": (ds.Hu, ds.lam, ds.Hg),
        "update": (ds.entry, ds.s_i, ds.s_j, ds.Hy_i, ds.Hy_j, ds.sy, ds.yHy),
    }
    return compile_raw(symbols[name], ds.SEARCH[name], "numpy")


def step_from(u: Array, g: Array, n: Array, inverse: Array) -> tuple[Array, Array]:
    """Return each point's step and multiplier, given its value, gradient and inverse Hessian."""
    Hu, Hn = _times(inverse, u), _times(inverse, n)
    multiplier = _formula("multiplier")(g, dot(n, Hu), dot(n, Hn))
    return _formula("step")(Hu, multiplier, Hn), multiplier


def learnt_from(inverse: Array, s: Array, y: Array) -> Array:
    """Return the inverse Hessians once steps `s` have changed the Lagrangian's gradient by `y`."""
    Hy = _times(inverse, y)
    update = _formula("update")
    return update(inverse, s[:, None], s[None], Hy[:, None], Hy[None], dot(s, y), dot(y, Hy))


def plainly(surface: Surface, start: Array, tolerance: float) -> tuple[Array, Array] | None:
    """Return the point and gradient that full Hasofer–Lind steps reach, if they shrink quickly.

    On a mildly curved formula these need a third of the time of `converge`.
    """
    u, last, side = start, np.inf, 0.0
    for _ in range(_MOST_ROUGH_STEPS):
        g, n = surface.gradient(u)
        side = side or g[0]
        new = _formula("plain")(g[0], np.vdot(n, u), math.sqrt(np.vdot(n, n)), n)
        u, length = new, math.sqrt(np.vdot(new - u, new - u))
        if not (shrinking := length / last) < 0.8:
            break
        # The steps still to come add up as a geometric series.
        if length * max(shrinking / (1 - shrinking), 1) < tolerance:
            # A full step may have jumped over the region, and ended on its far side.
            return (u, n) if side * np.vdot(n, u) < 0 else None
        last = length
    return None


def converge(surface: Surface, starts: Array, *, unfinished: bool = False) -> tuple[Array, Array]:
    """Return the points, and the gradients there, of the searches that converge.

    With `unfinished`, also the starts of those that run out of steps.
    """
    size, count = starts.shape
    identity = np.eye(size)[:, :, None]
    u, inverse = starts, np.repeat(identity, count, axis=2)
    g, n = surface.gradient(u)
    tolerance = tolerance_of(surface)
    same, trusted = same_within(tolerance), max(1e-5, 3 * surface.differences.tolerance)
    found: list[tuple[Array, Array]] = [(u[:, :0], u[:, :0])]
    for _ in range(_MOST_ROUGH_STEPS if surface.differences.forward else _MOST_STEPS):
        nn = dot(n, n)
        plain = _formula("plain")(g, dot(n, u), np.sqrt(nn), n) - u
        distance = dot(plain, plain)
        done = distance < tolerance**2
        if done.any():
            found.append(((u + plain)[:, done], n[:, done]))
        going = np.isfinite(distance) & ~done
        for points, _ in found[1:]:
            going &= np.abs(u + plain - points[:, :1]).max(axis=0) + np.sqrt(distance) > same
        if not going.all():
            if not going.any():
                break
            starts, u, g, n, nn, inverse = (a[..., going] for a in (starts, u, g, n, nn, inverse))
        step, multiplier = step_from(u, g, n, inverse)
        new, g, new_n, stuck = _line_search(surface, u, g, n / nn, step, multiplier, trusted)
        s = new - u
        y = s + multiplier * (new_n - n)
        # Far from the surface the multiplier means little, and so does the curvature it weighs.
        learnt = (dot(s, y) > 1e-2 * dot(s, s)) & (g * g < dot(new_n, new_n))
        if learnt.any():
            inverse = np.where(learnt, learnt_from(inverse, s, y), inverse)
        inverse = np.where(stuck, identity, inverse)
        u, n = new, new_n
    else:
        found += [(starts, n)] * unfinished
    points, gradients = map(np.hstack, zip(*found, strict=True))
    return points, gradients


def _line_search(
    surface: Surface,
    u: Array,
    g: Array,
    back: Array,
    step: Array,
    multiplier: Array,
    trusted: float,
) -> tuple[Array, Array, Array, Array]:
    """Shorten each step until |u|²/2 + c·|g| falls. Both terms are free of the units of g.

    Noise hides the fall of a step that is shorter than `trusted`.
    """
    squared, length = dot(u, u), np.sqrt(dot(step, step))
    penalty = 2 * np.maximum(np.abs(multiplier), np.sqrt((squared + 1) * dot(back, back)))
    merit = squared / 2 + penalty * np.abs(g)
    step = step * np.minimum(1, (3 + np.sqrt(squared)) / length)
    new = u + step
    new_g, new_n = surface.gradient(new)
    good = (dot(new, new) / 2 + penalty * np.abs(new_g) < merit) | (length < trusted)
    if good.all():
        return new, new_g, new_n, ~good
    # A step along a curved surface leaves it; bending it back saves most of its length.
    bad = np.flatnonzero(~good)
    shares = 0.4 ** np.arange(9)
    miss = np.nan_to_num(new_g[bad], posinf=0, neginf=0) * back[:, bad]
    straight = u[:, bad, None] + step[:, bad, None] * shares
    trials = np.concatenate(
        [straight[..., :4] - miss[..., None] * shares[:4] ** 2, straight[..., 1:]], axis=2
    )
    values = surface.value(trials.reshape(len(u), -1)).reshape(trials.shape[1:])
    merits = np.nan_to_num(
        dot(trials, trials) / 2 + penalty[bad, None] * np.abs(values), nan=np.inf
    )
    best = merits.argmin(axis=1)
    new[:, bad] = trials[:, np.arange(len(bad)), best]
    new_g[bad], new_n[:, bad] = surface.gradient(new[:, bad])
    stuck = ~good
    stuck[bad] = ~(merits.min(axis=1) < merit[bad])
    return new, new_g, new_n, stuck


def dot(a: Array, b: Array) -> Array:
    return np.add.reduce(a * b)


def _times(matrices: Array, vectors: Array) -> Array:
    return np.einsum("ijk,jk->ik", matrices, vectors)
