"""Crude Monte Carlo: the share of random points that fail."""

from dataclasses import dataclass

import numpy as np

from reldoc.methods.sampling.run import Tally
from reldoc.model.space import Space

_NUMBERS_IN_A_PIECE = 16_000
"""Arrays this small stay in the cache, and the allocator reuses them instead of mapping pages."""


@dataclass
class Crude:
    space: Space
    method: str = "monte-carlo"
    log_unit: float = 0.0

    def __post_init__(self) -> None:
        self.cost, self.memory = self.space.size, max(1, self.space.size // 8)

    def draw(self, rng: np.random.Generator, samples: int) -> Tally:
        failed = missing = 0
        size = self.space.size
        step = max(_NUMBERS_IN_A_PIECE // size, 2048 if size > 8 else 1)
        for start in range(0, samples, step):
            u = rng.standard_normal((size, min(step, samples - start)))
            margin = self.space.margin(self.space.margins.values(u))
            failed += int(np.count_nonzero(margin <= 0))
            # A sum is the quickest way to learn that there is no NaN.
            if np.isnan(margin.sum()):
                missing += int(np.count_nonzero(np.isnan(margin)))
        self.space.met_undefined |= missing > 0
        failed += missing * self.space.undefined_fails
        return Tally(samples, samples, failed, failed, missing)
