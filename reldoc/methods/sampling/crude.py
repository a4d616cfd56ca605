"""Crude Monte Carlo: the share of random points that fail."""

from dataclasses import dataclass

import numpy as np

from reldoc.methods.sampling.run import Tally
from reldoc.model.space import Space


@dataclass
class Crude:
    space: Space
    method: str = "monte-carlo"
    log_unit: float = 0.0

    def __post_init__(self) -> None:
        self.cost = self.memory = self.space.size

    def draw(self, rng: np.random.Generator, samples: int) -> Tally:
        margin, undefined = self.space.judged(rng.standard_normal((self.space.size, samples)))
        failed = float(np.count_nonzero(margin <= 0))
        return Tally(samples, samples, failed, failed, float(np.count_nonzero(undefined)))
