"""Independent scramblings of Sobol's points, drawn side by side."""

import numpy as np

from reldoc.numerics.np_functions import Array

_BITS = 30


class Scramblings:
    """`count` randomised sequences in the open unit cube. Each gives an unbiased estimate."""

    def __init__(self, dimensions: int, count: int, rng: np.random.Generator) -> None:
        from scipy.stats import qmc

        self._engines = [qmc.Sobol(dimensions, bits=_BITS, rng=own) for own in rng.spawn(count)]

    def next(self, points: int) -> Array:
        """Return the next points as (dimension, scrambling, point). Totals of 2ⁿ are best."""
        cells = np.stack([engine.random(points).T for engine in self._engines], axis=1)
        return cells + 2.0 ** -(_BITS + 1)
