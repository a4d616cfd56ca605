"""What is to be integrated, and the search for its cuts that both arithmetics share."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import Flag, auto
from typing import Any

import numpy as np
import sympy as sp

from reldoc.errors import NoAnswerError
from reldoc.methods.exact.plan import Plan
from reldoc.model.distributions import Distribution
from reldoc.numerics.deadline import Deadline
from reldoc.numerics.gate import compile_raw
from reldoc.numerics.intervals import Interval, interval
from reldoc.numerics.isolation import Axis, Cells, Clusters, Owners, common_zeros, isolate
from reldoc.numerics.np_functions import Array

PROBE = 0.4714
"""Where in an interval the limit state is tried: off centre, since symmetry often puts a zero there."""


class State(Flag):
    FAILED = auto()
    SAFE = auto()
    UNDEFINED = auto()


@dataclass(frozen=True)
class Region:
    """The points at which the limit state is in one of `states`.

    `constants` and `distributions` are in the order of the plan's constants and stages.
    """

    plan: Plan
    constants: tuple[sp.Expr, ...]
    distributions: tuple[Distribution, ...]
    states: State
    deadline: Deadline


class Search:
    """Interval searches in a box, for the cuts that have no closed form.

    `resolved` turns false if some cut could not be pinned down, so that one may be missing.
    """

    def __init__(
        self, region: Region, boxes: Sequence[Sequence[Any]], fixed: Sequence[Any]
    ) -> None:
        self.plan = region.plan
        self.fixed = [np.float64(value) for value in fixed]
        self.resolved = True
        self.axes = []
        for distribution, (low, high) in zip(region.distributions, boxes, strict=True):
            variate = distribution._fast
            offset = 0.0 if variate.support[0] == 0 else abs(variate.parameters[0])
            self.axes.append(Axis(float(low), float(high), variate.width, variate.value, offset))
            centre = np.float64(variate.centre)
            blurred = self.axes[-1].exhausted(centre, centre + 1e-4 * variate.width, 0)
            if blurred or not np.isfinite(variate.value(centre)):
                raise NoAnswerError(
                    f"{distribution} is too narrow or too large for a numerical search of this "
                    "limit state's roots; shift or rescale the variable"
                )

    def _outer(self, outer: Sequence[Array], owner: Owners) -> list[Interval]:
        return [*map(interval, self.fixed), *(interval(x[owner]) for x in outer)]

    def values(self, formula: sp.Expr, outer: Sequence[Array], owner: Owners, x: Array) -> Array:
        symbols = (*self.plan.fixed, *self.plan.symbols[: len(outer) + 1])
        return compile_raw(symbols, formula, "numpy")(*self.fixed, *(o[owner] for o in outer), x)

    def cells(self, formula: sp.Expr, outer: Sequence[Array]) -> Cells:
        """Isolate the roots of `formula` in the variable that follows the `outer` ones."""
        symbols = (*self.plan.fixed, *self.plan.symbols[: len(outer) + 1])
        bounds = compile_raw(symbols, (formula, slope(formula, symbols[-1])), "interval")
        found = isolate(
            lambda owner, x: bounds(*self._outer(outer, owner), x),
            lambda owner, x: self.values(formula, outer, owner, x),
            self.axes[len(outer)],
            len(outer[0]) if outer else 1,
        )
        if not found.resolved and len(outer) + 1 == len(self.axes):
            raise NoAnswerError(f"the limit state's roots in {symbols[-1]} cannot be told apart")
        self.resolved &= found.resolved
        return found

    def clusters(
        self, system: Sequence[sp.Expr], outer: Sequence[Array], finest: float
    ) -> Clusters:
        """Locate the common zeros of `system` in as many variables as follow the `outer` ones."""
        first, last = len(outer), len(outer) + len(system)
        bounds = compile_raw((*self.plan.fixed, *self.plan.symbols[:last]), system, "interval")
        found = common_zeros(
            lambda owner, *cells: bounds(*self._outer(outer, owner), *cells),
            self.axes[first:last],
            len(outer[0]) if outer else 1,
            finest,
        )
        self.resolved &= found.resolved
        return found


@sp.cacheit
def slope(formula: sp.Expr, symbol: sp.Symbol) -> sp.Expr:
    return formula.diff(symbol)
