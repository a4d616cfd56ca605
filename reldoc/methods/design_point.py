"""A design point, and how β there depends on each variable's mean and sd."""

import math
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

import numpy as np

from derivations import design_search, first_order
from reldoc.errors import InputError
from reldoc.model.distributions.base import Distribution
from reldoc.model.margins import Margins
from reldoc.model.space import Surface
from reldoc.numerics.gate import compile_raw, to_numpy
from reldoc.numerics.np_functions import Array
from reldoc.numerics.turns import cached_property
from reldoc.text.decimals import Rounded
from reldoc.text.names import symbol
from reldoc.text.tables import Table

_NUDGE = 1e-5
_MOST_ROWS = 20


def unit_normals(gradients: Array) -> Array:
    """Return α for a gradient, or for each column of several."""
    symbols = first_order.n_j, first_order.norm
    alpha = compile_raw(symbols, first_order.FIRST_ORDER["alpha"], "numpy")
    return alpha(gradients, np.linalg.norm(gradients, axis=0))


@dataclass(frozen=True, eq=False)
class DesignPoint:
    """A point of the failure surface that is nearer the origin than its neighbours.

    Attributes:
        mode: the limit state on which it lies, or "undefined" on the edge of their domain.
        beta: its distance in standard normal space; negative if the median point fails.
        corner: whether it lies where several surfaces meet, so that it has no tangent plane.
        tolerance: about how far in u it may lie from the true point.
        settled: whether its search converged. If not, it is the nearest point that was found.
    """

    mode: str
    beta: float
    corner: bool
    coordinates: Array = field(repr=False)
    gradient: Array = field(repr=False)
    surface: Surface = field(repr=False)
    tolerance: float = field(default=0.0, repr=False)
    settled: bool = field(default=True, repr=False)

    @property
    def error(self) -> float:
        """About how far β may be off. It is stationary along the surface, but noise moves that."""
        noise = self.surface.differences.measured or 0
        return self.tolerance**2 / (2 * max(abs(self.beta), 1)) + noise

    @property
    def clearance(self) -> float:
        """A distance along the gradient that is sure to leave the surface."""
        noise = self.surface.differences.measured or 0
        return max(1e-4, 10 * noise, min(self.tolerance, 0.02))

    def digits(self, most: int) -> int:
        """Return how many digits of Φ(-β) the search supports."""
        relative = (abs(self.beta) + 1) * self.error
        return min(max(int(0.5 - math.log10(relative or 1e-99)), 2), most)

    def _named(self, values: Any) -> dict[str, Any]:
        return dict(zip(self.surface.space.names, np.asarray(values).tolist(), strict=True))

    @property
    def u(self) -> dict[str, float]:
        """The point in independent standard normal variables."""
        return self._named(self.coordinates)

    @cached_property
    @np.errstate(all="ignore")
    def x(self) -> dict[str, float]:
        """The point in the variables' own units."""
        return self._named(self.surface.space.margins.values(self.coordinates[:, None])[:, 0])

    @cached_property
    @np.errstate(all="ignore")
    def quantities(self) -> dict[str, float]:
        """The value there of each of the problem's quantities that the limit states decide."""
        space = self.surface.space
        known = {symbol(name): value for name, value in (space.constants | self.x).items()}
        return {
            name: float(to_numpy(tuple(known), formula)(*known.values()))
            for name, formula in space.problem.quantities.items()
            if formula.free_symbols <= known.keys()
        }

    @property
    def direction(self) -> Array:
        return unit_normals(self.gradient)

    @cached_property
    def _slopes_in_z(self) -> Array:
        factor = self.surface.space.margins.factor
        return self.direction if factor is None else np.linalg.solve(factor.T, self.direction)

    @property
    def alpha(self) -> dict[str, float]:
        """The unit gradient: positive for a resistance, negative for a load, and u = -α·β.

        With correlation it is taken in the correlated normals, so that the variables' order does
        not matter; u = -α·β then no longer holds.
        """
        return self._named(unit_normals(self._slopes_in_z) + 0.0)

    @cached_property
    def sensitivities(self) -> dict[str, tuple[float | None, float | None]]:
        """∂β/∂mean and ∂β/∂sd, with the other and any truncation held; None if there is none."""
        names = self.surface.space.names
        return {
            name: (self._sensitivity(row, 0), self._sensitivity(row, 1))
            for row, name in enumerate(names)
        }

    @np.errstate(all="ignore")
    def _sensitivity(self, row: int, moment: int) -> float | None:
        space = self.surface.space
        name = space.names[row]
        if space.variables[name].depends_on:
            return None
        try:
            step, *changed = _nudged(space.variables[name], moment)
            moved = [self._point_with(name, distribution) for distribution in changed]
        except InputError:
            return None
        # The surface moves by its slope in x times the point's movement in x.
        along = np.where(moved[0] == moved[1], 0, self._slopes_in_x * (moved[0] - moved[1]))
        symbols = (design_search.g_theta, design_search.norm)
        value = float(
            to_numpy(symbols, design_search.SEARCH["sensitivity"])(along.sum() / (2 * step), 1)
        )
        return value if math.isfinite(value) else None

    @cached_property
    def _slopes_in_x(self) -> Array:
        return (
            self._slopes_in_z
            / self.surface.space.margins.derivatives(self.coordinates[:, None])[1, :, 0]
        )

    def _point_with(self, name: str, distribution: Distribution) -> Array:
        """Return the x that belongs to the same u once one variable has another distribution."""
        space = self.surface.space
        pairs = dict(space.problem.normal_correlations)
        linked = [pair for pair in pairs if name in pair and set(pair) <= set(space.names)]
        if not linked:
            x, row = np.array(list(self.x.values())), space.names.index(name)
            z = space.margins.correlated(self.coordinates)[row : row + 1]
            x[row] = distribution.in_doubles.at_normal(z)[0]
            return x
        variables = space.variables | {name: distribution}
        for a, b in linked:
            pairs[a, b] = space.problem.links[a, b].normal(variables[a], variables[b])
        # What a variable does through those that depend on it is already in its slope.
        x = Margins(variables, pairs).values(self.coordinates[:, None])[:, 0]
        return np.where([bool(d.depends_on) for d in variables.values()], 0, x)

    def _rough(self, value: float, spread: float) -> float | Rounded:
        """Return a value that moves by `spread` for each unit of u, to its known digits."""
        if self.tolerance < 1e-4 or not (value and spread and math.isfinite(value * spread)):
            return value
        known = math.log10(abs(value) / (spread * self.tolerance))
        return Rounded(value, min(max(math.ceil(known), 2), 5))

    def table(self, *, sensitivities: bool = True) -> Table:
        """Return the point, α and the sensitivities; of many variables, the most important."""
        alpha, space = self.alpha, self.surface.space
        shown = set(sorted(alpha, key=lambda name: -round(abs(alpha[name]), 6))[:_MOST_ROWS])
        rows, places = [], 3 if self.tolerance < 0.01 else 2
        for row, name in enumerate(alpha):
            if name in shown:
                # The search stops at 1e-7, so anything smaller is noise.
                idle = abs(alpha[name]) < 1e-6 and space.margins.factor is None
                noise = abs(self.x[name]) < 1e-6 * space.spreads[name]
                value = 0 if noise else self._rough(self.x[name], space.spreads[name])
                cells = [name, value, f"{round(alpha[name], places) + 0:.{places}f}"]
                slopes = [self._sensitivity(row, moment) for moment in (0, 1) if sensitivities]
                slopes = [s and (0 if idle else self._rough(s, abs(s))) for s in slopes]
                rows.append([*cells, *slopes])
        header = ["variable", "value", "α", "∂β/∂mean", "∂β/∂sd"][: len(rows[0])]
        quantities = list(self.quantities.items())[:_MOST_ROWS]
        rows += [[n, self._rough(x, abs(x)), *[None] * (len(header) - 2)] for n, x in quantities]
        known = space.problem.units
        if any(units := [known.get(str(row[0])) for row in rows]):
            header.insert(2, "unit")
            rows = [[*row[:2], unit, *row[2:]] for row, unit in zip(rows, units, strict=True)]
        return Table(header, rows)

    def as_dict(self) -> dict[str, Any]:
        slopes = self.sensitivities
        return {
            "mode": self.mode,
            "beta": self.beta,
            "x": self.x,
            **({"quantities": self.quantities} if self.quantities else {}),
            "u": self.u,
            "alpha": self.alpha,
            "dbeta_dmean": {name: pair[0] for name, pair in slopes.items()},
            "dbeta_dsd": {name: pair[1] for name, pair in slopes.items()},
        }


@lru_cache(maxsize=4096)
def _nudged(distribution: Distribution, moment: int) -> tuple[float, Distribution, Distribution]:
    """Return a step, and the distribution with its mean (0) or sd (1) moved by ± that much."""
    mean, sd = distribution.untruncated().mean, distribution.untruncated().sd
    if not math.isfinite(sd):
        raise InputError("this moment cannot be varied")
    step = max(_NUDGE * sd, 1e-11 * abs(mean) * (1 - moment))
    above, below = (
        distribution.with_moments(mean, sd + shift)
        if moment
        else distribution.with_moments(mean + shift, None)
        for shift in (step, -step)
    )
    return step, above, below
