"""A mixture of normal densities to sample from, and its fit to points of the failure region."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from derivations import sampling as formulas
from reldoc.numerics.gate import compile_raw
from reldoc.numerics.np_functions import Array

_FULL_COVARIANCE = 24
"""Up to this many variables a component learns its whole covariance; beyond, only the variances."""
_MOST_ADDED = 8
_WIDENING = 1.15


@dataclass(frozen=True)
class Component:
    """A normal density. `sds` are along the columns of `axes`, or along the coordinates."""

    share: float
    centre: Array
    sds: Array
    axes: Array | None = None

    def log_ratio(self, u: Array, squared: Array) -> Array:
        """Return the log of this density over the standard normal; `squared` is |u|²."""
        offset = u - self.centre[:, None]
        scaled = (offset if self.axes is None else self.axes.T @ offset) / self.sds[:, None]
        symbols = (formulas.r_0, formulas.r_1, formulas.log_det)
        ratio = compile_raw(symbols, formulas.SAMPLING["log ratio"], "numpy")
        return ratio(squared, np.einsum("ij,ij->j", scaled, scaled), np.log(self.sds).sum())

    def place(self, z: Array) -> Array:
        scaled = z * self.sds[:, None]
        return (scaled if self.axes is None else self.axes @ scaled) + self.centre[:, None]


Mixture = Sequence[Component]


def at_centres(centres: Sequence[Array], shares: Array) -> list[Component]:
    """Return unit normals at the centres."""
    pairs = zip(centres, shares / shares.sum(), strict=True)
    return [Component(share, centre, np.ones(len(centre))) for centre, share in pairs]


def blend(*parts: tuple[float, Mixture]) -> list[Component]:
    return [replace(c, share=weight * c.share) for weight, mixture in parts for c in mixture]


def draw(mixture: Mixture, rng: np.random.Generator, count: int) -> Array:
    shares = np.array([component.share for component in mixture])
    counts = rng.multinomial(count, shares / shares.sum())
    size = len(mixture[0].centre)
    return np.hstack(
        [c.place(rng.standard_normal((size, n))) for c, n in zip(mixture, counts, strict=True)]
    )


def log_weights(mixture: Mixture, u: Array) -> Array:
    """Return the log of the standard normal density over the mixture's."""
    terms = _log_terms(mixture, u)
    top = terms.max(axis=0)
    return -top - np.log(np.exp(terms - top).sum(axis=0) / sum(c.share for c in mixture))


def _log_terms(mixture: Mixture, u: Array) -> Array:
    squared = np.einsum("ij,ij->j", u, u)
    return np.array([np.log(c.share) + c.log_ratio(u, squared) for c in mixture])


def covering(centres: list[Array], failures: Array) -> list[Array]:
    """Return `centres` and as many more as it takes for nearly every failure to be near one."""
    centres = list(centres)

    def covered(centre: Array, u: Array) -> Any:
        return centre @ u >= 0.7 * (centre @ centre) - 0.5

    for _ in range(_MOST_ADDED):
        left = failures
        for centre in centres:
            left = left[:, ~covered(centre, left)]
        if left.shape[1] <= max(3, 0.005 * failures.shape[1]):
            break
        candidates = [left.mean(axis=1)]
        for seed in left[:, :: max(1, left.shape[1] // 12)].T:
            candidates.append(
                left[:, covered(0.8 * seed, left) | (left == seed[:, None]).all(axis=0)].mean(
                    axis=1
                )
            )
        # The likelihood that a unit normal at the candidate gains over one at the origin.
        gains = [np.maximum(c @ left - c @ c / 2, 0)[covered(c, left)].sum() for c in candidates]
        centres.append(candidates[int(np.argmax(gains))])
    return centres


def fitted(mixture: Mixture, u: Array, weights: Array) -> list[Component]:
    """Return the mixture after a step of expectation–maximisation on weighted points."""
    terms = _log_terms(mixture, u)
    belonging = np.exp(terms - terms.max(axis=0))
    belonging *= weights / weights.sum() / belonging.sum(axis=0)
    size, improved = len(u), []
    for component, own in zip(mixture, belonging, strict=True):
        if (share := own.sum()) < 1e-4:
            continue
        own = own / share
        # A fit to few points is mostly noise, so it is drawn towards what was there before.
        points = 1 / (own @ own)
        trust = points / (points + (4 if size <= _FULL_COVARIANCE else 1) * size)
        centre = trust * (u @ own) + (1 - trust) * component.centre
        offset = u - centre[:, None]
        if size > _FULL_COVARIANCE:
            variances, axes = trust * (offset**2 @ own) + (1 - trust) * component.sds**2, None
        else:
            before = (
                np.diag(component.sds) if component.axes is None else component.axes * component.sds
            )
            variances, axes = np.linalg.eigh(
                trust * (offset * own) @ offset.T + (1 - trust) * before @ before.T
            )
        improved.append(Component(share, centre, np.sqrt(np.maximum(variances, 1e-12)), axes))
    return improved


def widened(mixture: Mixture, least: float) -> list[Component]:
    """Return the mixture with its narrow directions a little wider, and no sd below `least`."""
    return [
        replace(c, sds=np.maximum(np.where(c.sds < 0.6, _WIDENING * c.sds, c.sds), least))
        for c in mixture
    ]
