"""The processes of a problem's limit states, standing in for the structure as it is sampled."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import reduce
from typing import Any, cast

import numpy as np

from derivations import gaussian_process as formulas
from reldoc.methods.result import Result
from reldoc.methods.sampling import mixture as mix
from reldoc.methods.sampling.importance import Importance, adapted_to
from reldoc.methods.sampling.run import TARGET_COV, Options, run
from reldoc.methods.sampling.subset import explore
from reldoc.methods.surrogate.process import Process
from reldoc.model.allowance import Allowance, allowing
from reldoc.model.space import Space
from reldoc.numerics.gate import compile_raw
from reldoc.numerics.np_functions import Array

_PILOT = 400
_WIDE_SD, _WIDE_SHARE = 3.0, 0.15
"""Some samples scatter widely, to find the regions that a pilot run misses."""
_IN_DOUBT = 250
_SDS = 2
_SAMPLES = 100_000
"""The most that are drawn on the surrogate, unless the user says how many or how precise."""


def doubt(clearance: Array) -> Array:
    """Return the chance that a sign is wrong, given the mean in sds."""
    symbols = (formulas.m, formulas.s)
    return compile_raw(symbols, formulas.GAUSSIAN_PROCESS["doubt"], "numpy")(clearance, 1.0)


def _chance(clearance: Array) -> Array:
    """Return the chance of a failure."""
    wrong = doubt(clearance)
    return np.where(clearance > 0, wrong, 1 - wrong)


@dataclass(frozen=True)
class Survey:
    """Weighted points where the structure may fail, with the forecast margin in its sds."""

    mixture: mix.Mixture
    u: Array
    weights: Array
    clearance: Array
    deciding: Array
    """At each point, the place of the process on which the sign depends."""
    doubtful: Array
    """The places of some points, drawn by their share of the probability that may be misjudged."""
    covariance: Array
    """Of the forecasts at those."""

    @property
    def pf(self) -> float:
        return float(self.weights[self.clearance <= 0].sum())

    def pf_at(self, shift: float) -> float:
        """Return the pf to expect if what the forecasts' errors share is `shift` sds to the bad.

        The rest of each error is its own, and averages out. The shared part is taken as twice what
        the correlations say, and never as small, since the kernel is only a guess too.
        """
        sds = np.sqrt(self.covariance.diagonal())
        correlation = (self.covariance / np.outer(sds, sds)).mean() if sds.size else 1
        shared = np.clip(2 * math.sqrt(abs(correlation)), 0.4, 0.98)
        chances = _chance((self.clearance - shared * shift) / math.sqrt(1 - shared**2))
        return float(self.weights @ chances)

    @property
    def spread(self) -> tuple[float, float]:
        """How far the log of pf may lie below the forecast, and how far above."""
        low, high = self.pf_at(-_SDS), self.pf_at(_SDS)
        if not (low and self.pf):
            return math.inf, math.inf
        half = math.log(high / low) / 2
        return max(math.log(self.pf / low), half), max(math.log(high / self.pf), half)

    @property
    def error(self) -> float:
        """The relative standard error that the surrogate's own uncertainty amounts to."""
        return max(self.spread) / _SDS


class StandIn:
    """To subset simulation it has one more variable: the error of the forecasts, in their sds."""

    moved = staticmethod(Space.moved)

    def __init__(self, space: Space, processes: Sequence[Process]) -> None:
        self.space, self.processes, self.size = space, processes, space.size + 1

    @property
    def runs(self) -> int:
        return sum(len(process.values) for process in self.processes)

    def _forecasts(self, u: Array) -> Array:
        """Return the means and the sds, each with a row for each process."""
        return np.stack([process.predict(u) for process in self.processes], axis=1)

    def clearance(self, u: Array) -> tuple[Array, Array]:
        """Return the structure's margin in sds, and the process that it comes from."""
        each = np.divide(*self._forecasts(u))
        whole = self.space.combined(each)
        return whole, np.abs(each - whole).argmin(axis=0)

    def draw(self, rng: np.random.Generator, count: int) -> Array:
        return rng.standard_normal((self.size, count))

    def guide(self, u: Array) -> Array:
        means, sds = self._forecasts(u[:-1])
        return self.space.combined(means + sds * u[-1])

    def judged(self, u: Array) -> tuple[Array, Any]:
        margin = self.space.combined([process.mean(u) for process in self.processes])
        return margin, np.isnan(margin)

    def _log_chance(self, u: Array) -> Array:
        return np.log(_chance(self.clearance(u)[0]))

    def survey(self, rng: np.random.Generator, samples: int) -> Survey:
        """Find where the structure may fail, and sample there. It costs no call."""
        size = self.space.size
        wide = [mix.Component(1, np.zeros(size), np.full(size, _WIDE_SD))]
        scouts = mix.draw(wide, rng, 2 * _PILOT)
        logs = mix.log_weights(wide, scouts) + self._log_chance(scouts)
        groups = [explore(cast(Any, self), rng, _PILOT).failures[:-1]]
        # Among many variables wide points are all too far out to tell anything.
        groups += [scouts[:, logs > max(logs.max() - 6, -700)]] * (size <= 6)
        groups = [group for group in groups if group.size]
        mixture: mix.Mixture = wide
        if centres := reduce(mix.covering, groups, cast(list[Array], [])):
            shares = np.ones(len(centres))
            fitted, _ = adapted_to(self._log_chance, centres, shares, groups[:1], rng, _PILOT)
            mixture = mix.blend((1 - _WIDE_SHARE, fitted), (_WIDE_SHARE, wide))
        u = mix.draw(mixture, rng, samples)
        weights = np.exp(mix.log_weights(mixture, u)) / samples
        clearance, deciding = self.clearance(u)
        keys = np.log(weights * doubt(clearance)) + rng.gumbel(size=samples)
        doubtful = np.argsort(-keys)[: min(_IN_DOUBT, np.isfinite(keys).sum())]
        covariance = np.zeros((len(doubtful), len(doubtful)))
        for place, process in enumerate(self.processes):
            if (own := deciding[doubtful] == place).any():
                covariance[np.ix_(own, own)] = process.covariance(u[:, doubtful[own]])
        return Survey(mixture, u, weights, clearance, deciding, doubtful, covariance)

    def sampled(self, survey: Survey, options: Options) -> Result:
        """Return the probability that the forecast margin is negative, with the sampling error."""
        sampler = Importance(cast(Space, self), survey.mixture, math.log(survey.pf), "surrogate")
        sampler.memory += max(len(process.values) for process in self.processes)
        if not (options.samples or options.target_cov):
            options = replace(options, samples=_SAMPLES, target_cov=TARGET_COV)
        with allowing(Allowance()):
            return run(sampler, replace(options, executor=None, effort=3e5 * sampler.cost))
