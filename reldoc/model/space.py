"""A problem in standard normal space, in doubles: what FORM and the samplers work on."""

import math
from collections.abc import Callable, Sequence
from functools import lru_cache
from itertools import product
from typing import Any

import numpy as np
import sympy as sp

from derivations import sampling
from derivations.branching import Greatest
from reldoc.errors import NoAnswerError
from reldoc.model.allowance import allowance
from reldoc.model.caller import Caller
from reldoc.model.differences import Differences
from reldoc.model.distributions.base import Distribution
from reldoc.model.formula.branches import cuts
from reldoc.model.formula.conditioning import fit_for_doubles
from reldoc.model.formula.functions import PlainFunction
from reldoc.model.margins import Margins
from reldoc.model.problem import Problem
from reldoc.model.slopes import GivenGradient
from reldoc.numerics.gate import compile_raw
from reldoc.numerics.gradients import gradient
from reldoc.numerics.np_functions import Array
from reldoc.numerics.reals import to_float
from reldoc.numerics.turns import cached_property
from reldoc.text.names import symbol

_REMEMBERED = 256
"""Where calls are dear, the points of a batch up to this size are never called again."""
_MOST_SECOND_DERIVATIVES = 20_000
_MOST_CUT_SETS = 32
_CENTRAL, _TRIALS = 5, 120
"""The points at which a function is tried for whether it takes arrays: usual ones, and wide."""


class Space:
    """The variables that matter and the surfaces, any of which fails the structure at ≤ 0.

    Those of a `system` are its cut sets, and it has none if they are too many.
    The caller sets `np.errstate`.
    """

    def __init__(self, problem: Problem) -> None:
        problem.require_plain()
        self.problem, self.system = problem, problem.system
        self.variables = problem.used_variables()
        self.names = tuple(self.variables)
        self.size = len(self.names)
        self.margins = _margins(
            tuple(self.variables.items()), tuple(problem.normal_correlations.items())
        )
        self.constants = {
            name.name: to_float(value) for name, value in problem.values_by_symbol.items()
        }
        self.undefined_fails = problem.undefined == "failure"
        self.met_undefined = False
        self.modes = [Surface(self, name, g) for name, g in problem.limit_states.items()]

    def __reduce__(self) -> tuple[Any, ...]:
        return Space, (self.problem,)

    @cached_property
    def _edges(self) -> list["Surface"]:
        margins = self.problem.domain_margins if self.undefined_fails and not self.system else []
        return [Surface(self, "undefined", margin) for margin in margins]

    @cached_property
    def deciding(self) -> list["Surface"]:
        """The modes, and the edges of a formula's domain if no value is a failure."""
        return [*self.modes, *self._edges]

    @cached_property
    def surfaces(self) -> list["Surface"]:
        """The modes taken apart at their branches, and the domain's edges if no value fails."""
        if self.system is None:
            return [part for parts in self._branches.values() for part in parts] + self._edges
        return [way for ways in (self.cut_sets(_MOST_CUT_SETS) or {}).values() for way in ways]

    def cut_sets(self, most: int) -> dict[tuple[str, ...], list["Surface"]] | None:
        """Return the ways in which each minimal cut set fails, or None if there are over `most`."""
        if self.system is None or (sets := self.system.cut_sets(most)) is None:
            return None
        if sum(math.prod(len(self._ways[name]) for name in cut) for cut in sets) > most:
            return None
        return {
            cut: [Joint(cut, way) for way in product(*map(self._ways.__getitem__, cut))]
            for cut in sets
        }

    @cached_property
    def _ways(self) -> dict[str, list["Surface"]]:
        """Each mode's branches, and the edges of its own domain if no value fails it."""
        ways = {name: list(branches) for name, branches in self._branches.items()}
        for name, g in self.problem.formulas().items() if self.undefined_fails else ():
            edges = self.problem.with_modes({name: g}).domain_margins
            ways[name] += [Surface(self, "undefined", edge) for edge in edges]
        return ways

    @cached_property
    def _branches(self) -> dict[str, list["Surface"]]:
        return {mode.name: self._taken_apart(mode) for mode in self.modes}

    def _taken_apart(self, mode: "Surface") -> list["Surface"]:
        parts = [Greatest(*cut) for cut in cuts(mode.formula)] if mode.symbolic else []
        whole = parts in ([], [mode.formula])
        return [mode] if whole else [Surface(self, mode.name, part) for part in parts]

    @cached_property
    @np.errstate(all="ignore")
    def spreads(self) -> dict[str, float]:
        """How far each variable moves from its median for one standard normal, to judge noise."""
        below, above = self.margins.values(np.outer(np.ones(self.size), [-0.5, 0.5])).T
        return dict(zip(self.names, np.abs(above - below).tolist(), strict=True))

    def only(self, name: str) -> "Space":
        """Return the same space with the surfaces of one mode alone."""
        single = object.__new__(Space)
        own = [surface for surface in self.deciding if surface.name == name]
        surfaces = self._branches.get(name, own)
        single.__dict__ = self.__dict__ | {"system": None, "deciding": own, "surfaces": surfaces}
        return single

    def draw(self, rng: np.random.Generator, count: int) -> Array:
        return rng.standard_normal((self.size, count))

    @staticmethod
    def moved(rng: np.random.Generator, u: Array, stride: Any) -> Array:
        """Return the points after a move that leaves them standard normal."""
        move = compile_raw(
            (sampling.u, sampling.xi, sampling.b), sampling.SAMPLING["move"], "numpy"
        )
        return move(u, rng.standard_normal(u.shape), stride)

    def worth(self, rng: np.random.Generator, u: Array) -> Array:
        """Return what each failing point counts for."""
        return np.ones(u.shape[1])

    def margin(self, x: Array, *, probing: bool = False) -> Array:
        """Return a value that is ≤ 0 where the structure fails, and NaN where that is undefined."""
        return self.combined([surface.at(x, probing=probing) for surface in self.deciding])

    def combined(self, margins: Any) -> Array:
        """Return the structure's margin from those of its `deciding` surfaces."""
        if self.system is None:
            return margins[0] if len(margins) == 1 else np.min(margins, axis=0)
        if self.undefined_fails:
            # That fails the mode, and the system only if it cannot do without.
            margins = [np.where(np.isnan(margin), -np.inf, margin) for margin in margins]
        return self.system.margin({m.name: g for m, g in zip(self.modes, margins, strict=True)})

    def fails(self, u: Array) -> Any:
        """Return whether points fail, however far out they are."""
        margin = self.margin(self.margins.values(u), probing=True)
        return ~(margin > 0) if self.undefined_fails else margin <= 0

    def guide(self, u: Array) -> Array:
        """Return a margin with the sign of `judged`, in which branches are weighed alike."""
        x = self.margins.values(u)
        margin = self._judged_at(x)[0]
        if self.system:
            nearness = self.combined([_nearest(parts, x) for parts in self._ways.values()])
        elif self.surfaces == self.modes[:1]:
            return margin
        else:
            nearness = _nearest(self.surfaces, x)
        return np.where(np.isfinite(margin) & (nearness * margin > 0), nearness, margin)

    def judged(self, u: Array) -> tuple[Array, Any]:
        """Return the margin, with ∓∞ for no value as the problem declares, and where that was."""
        return self._judged_at(self.margins.values(u))

    def _judged_at(self, x: Array) -> tuple[Array, Any]:
        margin = self.margin(x)
        undefined = np.isnan(margin)
        if undefined.any():
            self.met_undefined = True
            margin = np.where(undefined, -np.inf if self.undefined_fails else np.inf, margin)
        return margin, undefined


class Surface:
    """One limit state, with exact derivatives if it is a formula and differences if not."""

    def __init__(self, space: Space, name: str, formula: sp.Expr | PlainFunction) -> None:
        if isinstance(formula, sp.Expr):
            formula = fit_for_doubles(formula, space.problem.values_by_symbol)
        self.space, self.name, self.formula = space, name, formula
        self.symbolic = not isinstance(formula, PlainFunction)
        # Where a dependent variable cannot exist, a limit state has no value. Its edges have.
        self._needs_all = bool(space.margins.dependent) and name != "undefined"
        self._symbols = tuple(map(symbol, space.names))
        self._fixed = [np.float64(value) for value in space.constants.values()]
        self._seen: dict[bytes, float] = {}
        self._arguments = (*space.problem.values_by_symbol, *self._symbols)

    def __reduce__(self) -> tuple[Any, ...]:
        return Surface, (self.space, self.name, self.formula)

    @cached_property
    def _value(self) -> Callable[..., Any]:
        return compile_raw(self._arguments, self.formula, "numpy")

    @cached_property
    def _value_and_slopes(self) -> Callable[..., Any]:
        return _with_gradient(self.formula, self._arguments, self._symbols)

    @cached_property
    def parts(self) -> list["Surface"]:
        """The surfaces that must all fail for this one to fail."""
        if isinstance(self.formula, Greatest):
            return [Surface(self.space, self.name, part) for part in self.formula.args]
        return [self]

    @cached_property
    def _caller(self) -> Caller:
        space, size = self.space, self.space.size
        normal = np.random.default_rng(0).standard_normal((size, _TRIALS))
        axes = np.eye(size)[:, :_TRIALS]
        trials = [normal[:, :_CENTRAL], normal * np.linspace(1, 4, _TRIALS)]
        trials += [radius * axes for radius in (-7, -4, 4, 7)]
        x = space.margins.values(np.hstack(trials))
        return Caller(
            self.formula, space.names, space.constants, x, _CENTRAL, space.undefined_fails
        )

    def at(self, x: Array, *, probing: bool = False) -> Array:
        """Return the limit state at the columns of `x`. `Caller` explains `probing`."""
        if self._needs_all and (lost := np.isnan(x).any(axis=0)).any():
            values = np.full(x.shape[1], np.nan)
            values[~lost] = self.at(x[:, ~lost], probing=probing)
            return values
        if not self.symbolic:
            few = 0 < x.shape[1] <= _REMEMBERED and allowance().frugal
            return self._recalled(x, probing) if few else self._caller(x, probing=probing)
        values = self._evaluated(self._value, x)
        return values if np.ndim(values) else np.full(x.shape[1], values)

    def _evaluated(self, formula: Callable[..., Any], x: Array) -> Any:
        allowance().charge(x.shape[1])
        # NumPy takes ten times as long over arrays of one number as over the numbers.
        return formula(*self._fixed, *(x[:, 0] if x.shape[1] == 1 else x))

    def _recalled(self, x: Array, probing: bool) -> Array:
        keys = [column.tobytes() for column in x.T]
        values = np.array([self._seen.get(key, np.nan) for key in keys])
        if (new := np.isnan(values)).any():
            values[new] = self._caller(x[:, new], probing=probing)
            if len(self._seen) < 16 * _REMEMBERED:
                self._seen.update(zip(keys, values.tolist(), strict=True))
        return values

    def fails(self, u: Array) -> Any:
        return self._probed(u) <= 0

    @cached_property
    def scale(self) -> float:
        values = self.value(np.random.default_rng(0).standard_normal((self.space.size, 64)))
        values = values[np.isfinite(values)]
        return (values.std() or np.abs(values).max() or 1) if len(values) else 1

    def scaled(self, x: Array) -> Array:
        """Return the value over its typical size, so that unlike units can be compared."""
        return np.max([part.at(x) / part.scale for part in self.parts], axis=0)

    def value(self, u: Array) -> Array:
        return self.at(self.space.margins.values(u))

    @cached_property
    def differences(self) -> Differences:
        steps = self.space.problem.steps
        given = np.array([steps.get(name, np.nan) for name in self.space.names])
        exact = self.symbolic or self.name in self.space.problem.gradients
        return Differences(None if self.symbolic else self._probed, given, exact)

    @cached_property
    def given(self) -> GivenGradient | None:
        """The user's gradient of a function."""
        if self.symbolic or (function := self.space.problem.gradients.get(self.name)) is None:
            return None
        return GivenGradient(function, self._caller, self.at, self.differences)

    def _probed(self, u: Array) -> Array:
        return self.at(self.space.margins.values(u), probing=True)

    def slopes_in_x(self, x: Array, steps: Array) -> tuple[Array, Array]:
        """Return the value and the gradient in x. A plain function is differenced by `steps`."""
        if not self.symbolic:
            if self.given:
                return self.given.slopes(x)
            return self.differences.slopes(self.at, x, steps, list(self._caller.rows.values()))
        slopes = np.empty_like(x)
        value, *parts = self._evaluated(self._value_and_slopes, x)
        for row, part in enumerate(parts):
            slopes[row] = part
        return value if np.ndim(value) else np.full(x.shape[1], value), slopes

    def gradient(self, u: Array, mapped: Array | None = None) -> tuple[Array, Array]:
        """Return the value and the gradient in u. `mapped` is x and its rate, if they are known."""
        x, rate = self.space.margins.derivatives(u) if mapped is None else mapped
        steps = rate if self.symbolic else self.differences.steps[:, None] * rate
        value, slopes = self.slopes_in_x(x, steps)
        return value, self.space.margins.pulled_back(u, x, rate, slopes)

    def hessian(self, point: Array) -> Array:
        """Return the Hessian in u at one point."""
        if not self.differences.exact:
            return self.differences.hessian(point)
        if not self.symbolic or self.space.margins.dependent:
            step = self.differences.second_step
            shifts = step * np.eye(len(point))
            above, below = (self.gradient(point[:, None] + side * shifts)[1] for side in (1, -1))
            return (above - below + (above - below).T) / (4 * step)
        x, rate, bend = self.space.margins.derivatives(point[:, None], 2)
        places, second = _second_derivatives(self.formula, self._arguments, self._symbols)
        matrix = np.zeros((len(point), len(point)))
        for place, value in zip(places, second(*self._fixed, *x[:, 0]), strict=True):
            matrix[place] = matrix[place[::-1]] = value
        matrix = rate * matrix * rate.T + np.diag((self.slopes_in_x(x, rate)[1] * bend)[:, 0])
        factor = self.space.margins.factor
        return matrix if factor is None else factor.T @ matrix @ factor


class Joint(Surface):
    """A branch of each mode of a cut set. It fails where all of them do."""

    def __init__(self, modes: tuple[str, ...], branches: Sequence[Surface]) -> None:
        self.space, self.name = branches[0].space, " and ".join(modes)
        self.modes, self._branches = modes, branches
        self.parts = [part for branch in branches for part in branch.parts]
        self.symbolic = all(part.symbolic for part in self.parts)

    def __reduce__(self) -> tuple[Any, ...]:
        return Joint, (self.modes, self._branches)

    @cached_property
    def differences(self) -> Differences:
        """Those of the roughest part."""
        each = [part.differences for part in self.parts]
        return max(each, key=lambda own: own.tolerance) if each[1:] else each[0]

    def at(self, x: Array, *, probing: bool = False) -> Array:
        return np.max([part.at(x, probing=probing) for part in self.parts], axis=0)

    def slopes_in_x(self, x: Array, steps: Array) -> tuple[Array, Array]:
        """Return those of the part that is furthest from failing."""
        each = zip(*(part.slopes_in_x(x, steps) for part in self.parts), strict=True)
        values, slopes = map(np.array, each)
        last, columns = values.argmax(axis=0), np.arange(x.shape[1])
        return values[last, columns], slopes[last, :, columns].T


@lru_cache(maxsize=16)
def _margins(variables: tuple[tuple[str, Distribution], ...], correlations: tuple) -> Margins:
    """Return the map to variables that doubles can hold. New constants seldom change it."""
    independent = {name: d for name, d in variables if not d.depends_on}
    *_, second, first = sorted([0, 0, *(d.underflow for d in independent.values())])
    if first * second > 1e-12:
        raise NoAnswerError("two variables are often too near 0 for doubles to tell them apart")
    for name, distribution in independent.items():
        variate = distribution.in_doubles
        near = variate.value(
            np.clip(variate.centre + np.array([-1, 1]) * variate.width, *variate.ends)
        )
        if not (1e-11 * abs(near[0]) < near[1] - near[0] and 1e-150 < near[1] - near[0] < 1e150):
            raise NoAnswerError(
                f"{name} is too narrow or too extreme for doubles; shift or rescale it"
            )
    return Margins(dict(variables), dict(correlations))


def _nearest(surfaces: Sequence[Surface], x: Array) -> Array:
    return np.fmin.reduce([surface.scaled(x) for surface in surfaces])


@lru_cache(maxsize=256)
def _with_gradient(
    formula: sp.Expr, arguments: Sequence[sp.Symbol], symbols: Sequence[sp.Symbol]
) -> Any:
    slopes = gradient(formula, frozenset(symbols))
    return compile_raw(arguments, [formula, *(slopes.get(x, sp.S.Zero) for x in symbols)], "numpy")


@lru_cache(maxsize=64)
def _second_derivatives(
    formula: sp.Expr, arguments: Sequence[sp.Symbol], symbols: Sequence[sp.Symbol]
) -> Any:
    row, wanted = {x: index for index, x in enumerate(symbols)}, frozenset(symbols)
    entries: dict[tuple[int, int], sp.Expr] = {}
    for x, first in gradient(formula, wanted).items():
        entries |= {
            (row[x], row[y]): e for y, e in gradient(first, wanted).items() if row[y] >= row[x]
        }
        if len(entries) > _MOST_SECOND_DERIVATIVES:
            raise NoAnswerError(
                f"the Hessian has over {_MOST_SECOND_DERIVATIVES} entries; use sampling"
            )
    return list(entries), compile_raw(arguments, list(entries.values()), "numpy")
