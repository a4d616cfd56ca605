"""Coordinates in which a posterior is about standard normal, so that the usual samplers serve."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from derivations import sampling as formulas
from reldoc.numerics.gate import compile_raw
from reldoc.numerics.np_functions import Array

Misfits = Callable[[Array], Array]

_SHARP = 3
"""A misfit that changes by more than this for one standard normal makes a thin sheet."""
_PROBES, _DIFFERENCE, _ITERATIONS = 200, 1e-6, 6
_ON_THE_SHEET = 0.5
"""In sds of a measurement. One more step from so near leaves no misfit to speak of."""
_MOST_SHARP = 6
"""Each costs an evaluation in every iteration."""


@dataclass(frozen=True)
class Shear:
    """Sharp measurements hold the variables to a thin sheet, which may be curved.

    This measures the coordinates `across` the sheet from the sheet itself. It slides each line
    across it along itself, so it keeps volumes exactly, however roughly the sheet is found.
    """

    misfits: Misfits
    across: Array
    sharp: Array
    start: Array

    @classmethod
    def fitted(cls, u: Array, rows: Array, misfits: Misfits) -> "Shear | None":
        """Return None unless a few combinations of the misfits are sharp, and not linear."""
        probes, axes = u[:, :: max(1, u.shape[1] // _PROBES)], np.eye(len(u))[:, rows]
        slopes = _slopes(misfits, probes, misfits(probes), axes)
        if not (slopes.size and np.isfinite(slopes).all()):
            return None
        left, sizes, _ = np.linalg.svd(slopes.mean(axis=0), full_matrices=False)
        sharp = left[:, sizes > _SHARP].T
        own = sharp @ slopes / sizes[sizes > _SHARP, None]
        change = (own - own.mean(axis=0)).reshape(-1, len(rows))
        if not 0 < len(sharp) <= min(_MOST_SHARP, len(rows) - 1) or np.abs(change).max() < 1e-4:
            return None
        # Cross the sheet in the directions in which its slope varies least.
        scatter = change.T @ change
        scatter += np.trace(scatter) * np.eye(len(rows)) / 100
        across = axes @ np.linalg.qr(np.linalg.solve(scatter, own.mean(axis=0).T))[0]
        return cls(misfits, across, sharp, across.T @ u.mean(axis=1, keepdims=True))

    def offset(self, u: Array) -> Array:
        """Return the way from the flat sheet to the real one, by Newton's method."""
        flat = u + self.across @ (self.start - self.across.T @ u)
        way, damping = np.zeros_like(u), 1e-9 * np.eye(len(self.sharp))
        going = np.arange(u.shape[1])
        for _ in range(_ITERATIONS):
            here = self.misfits(at := (flat + way).take(going, axis=1))
            slopes = _tame(self.sharp @ _slopes(self.misfits, at, here, self.across))
            turned, off = slopes.transpose(0, 2, 1), _tame(self.sharp @ here)
            normal = turned @ slopes
            normal += damping * (1 + np.trace(normal, axis1=1, axis2=2))[:, None, None]
            step = np.linalg.solve(normal, turned @ off.T[:, :, None])
            way[:, going] -= self.across @ np.clip(step[:, :, 0].T, -3, 3)
            # Each line stops by its own misfit, so that its way does not depend on the batch.
            if not (going := going[np.abs(off).max(axis=0) > _ON_THE_SHEET]).size:
                break
        return way


def _slopes(misfits: Misfits, u: Array, here: Array, directions: Array) -> Array:
    """Return (point, measurement, direction)."""
    moved = [misfits(u + _DIFFERENCE * direction[:, None]) for direction in directions.T]
    return (np.array(moved) - here).T / _DIFFERENCE


def _tame(values: Array) -> Array:
    return np.where(np.abs(values) < 1e100, values, 0)


@dataclass(frozen=True)
class Frame:
    """u = centre + root·v, and then the `shear`, in those `rows` that the evidence bears on."""

    rows: Array
    centre: Array
    root: Array
    shear: Shear | None = None

    @classmethod
    def unchanged(cls, rows: Array) -> "Frame":
        return cls(rows, np.zeros((len(rows), 1)), np.eye(len(rows)))

    @classmethod
    def around(cls, u: Array, rows: Array, misfits: Misfits | None = None) -> "Frame":
        """Return the frame of a cloud. With its `misfits`, a curved one is straightened."""
        plain = cls._linear(u, rows, None)
        if misfits is None or (shear := Shear.fitted(u, rows, misfits)) is None:
            return plain
        straight = cls._linear(u - shear.offset(u), rows, shear)
        return straight if straight.log_volume < plain.log_volume + 0.1 else plain

    @classmethod
    def _linear(cls, u: Array, rows: Array, shear: Shear | None) -> "Frame":
        variances, axes = np.linalg.eigh(np.atleast_2d(np.cov(u[rows])))
        # The symmetric root, since eigenvectors' signs differ from one machine to another.
        root = (axes * np.sqrt(np.maximum(variances, 1e-26))) @ axes.T
        return cls(rows, u[rows].mean(axis=1, keepdims=True), root, shear)

    @property
    def log_volume(self) -> float:
        return float(np.linalg.slogdet(self.root)[1])

    def outer(self, v: Array) -> Array:
        u = v.copy()
        u[self.rows] = self.centre + self.root @ v[self.rows]
        return u + self.shear.offset(u) if self.shear else u

    def inner(self, u: Array) -> Array:
        v = u - self.shear.offset(u) if self.shear else u.copy()
        v[self.rows] = np.linalg.solve(self.root, v[self.rows] - self.centre)
        return v

    def log_ratio(self, v: Array, u: Array) -> Array:
        """Return the log of the prior's density in v over the standard normal's, given u too."""
        symbols = (formulas.r_0, formulas.r_1, formulas.log_det)
        ratio = compile_raw(symbols, formulas.SAMPLING["log ratio"], "numpy")
        return -ratio(*((each[self.rows] ** 2).sum(axis=0) for each in (u, v)), self.log_volume)
