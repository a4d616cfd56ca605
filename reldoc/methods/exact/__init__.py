"""Exact integration: the innermost variable in closed form, the others by quadrature."""

import math
from dataclasses import replace

import sympy as sp
from mpmath import mp, mpf

from reldoc.errors import InputError, NoAnswerError
from reldoc.methods.exact.emptiness import provably_empty
from reldoc.methods.exact.measure import FAST_DIGITS, Measure, quick, refine, survey
from reldoc.methods.exact.plan import Variable, make_plan, may_be_undefined
from reldoc.methods.exact.region import Region, State
from reldoc.methods.result import Result, reliability_index
from reldoc.model.algebra import substitute
from reldoc.model.distributions import Distribution
from reldoc.model.names import symbol
from reldoc.model.problem import Problem
from reldoc.numerics.deadline import Deadline
from reldoc.numerics.decimals import Rounded, significant

_TAIL_COST = {"normal": 1, "lognormal": 1, "gamma": 2, "beta": 3}
"""How slow each family's distribution function is; the rest are elementary."""

_SPARE_DIGITS = (3, 9, 21)
"""Digits computed beyond those asked for, raised while the rounding is still in doubt."""


def solve_exact(
    problem: Problem, digits: int = FAST_DIGITS, seconds: float | None = None
) -> Result:
    """Return the failure probability to `digits` significant digits, or raise `NoAnswerError`."""
    deadline = Deadline(seconds or 60 + digits**2 / 1000)
    limit_state, constants = _specialised(problem)
    used = {symbol(n): d for n, d in problem.variables.items() if limit_state.has(symbol(n))}
    used = used or {symbol(name): d for name, d in list(problem.variables.items())[:1]}
    if len(used) > 2:
        raise NoAnswerError(
            f"exact integration serves two variables, and this problem has {len(used)}"
        )

    def region(choice: int) -> Region:
        plan = make_plan(limit_state, tuple(map(_variable, used.items())), choice)
        values = tuple(constants[constant] for constant in plan.constants)
        return Region(plan, values, tuple(used[x] for x in plan.symbols), State.FAILED, deadline)

    with mp.workdps(digits + 30):
        try:
            failing = region(0)
            pf, beta, resolved = _probability(failing, digits)
            if not resolved:
                _confirm(pf, _probability(region(1), digits)[0])
            return _result(failing, pf, beta, digits)
        except InputError as error:
            raise NoAnswerError(
                f"exact integration cannot handle this limit state: {error}"
            ) from None


def _specialised(problem: Problem) -> tuple[sp.Expr, dict[sp.Symbol, sp.Expr]]:
    """Return the limit state with the values put in that change its form: zeros and exponents.

    The other constants stay symbols, so that new values need no new plan.
    """
    limit_state, values = problem.limit_state, problem._values
    shaping = {name for name, value in values.items() if value == 0}
    shaping = shaping.union(*(power.exp.free_symbols for power in limit_state.atoms(sp.Pow)))
    return substitute(limit_state, {name: values[name] for name in shaping & values.keys()}), values


def _variable(entry: tuple[sp.Symbol, Distribution]) -> Variable:
    x, distribution = entry
    lower, upper = distribution.support
    return Variable(x, (lower != -sp.oo, upper != sp.oo), _TAIL_COST.get(distribution.family, 0))


def _probability(region: Region, digits: int) -> tuple[Measure, float, bool]:
    """Return pf and β. Above one half the complement is integrated, so that β keeps its digits."""
    surviving = replace(region, states=~region.states)
    if digits <= FAST_DIGITS and len(region.distributions) > 1:
        tolerance = 10.0 ** -min(digits + 3, 14)
        found = quick(region, tolerance)
        rest = quick(surviving, tolerance) if found and found.value > 0.5 else None
        if found and (rest or found.value <= 0.5):
            pf, beta = _either(rest or found, rest is not None)
            if _settled(pf, digits):
                return pf, beta, pf.resolved
    rough = survey(region)
    flipped = rough.value > 0.5
    if flipped:
        region, rough = surviving, survey(surviving)
    if not rough.value:
        return _nothing_found(region, rough, flipped, digits)
    for spare in _SPARE_DIGITS:
        pf, beta = _either(refine(region, rough.value / 2, mpf(10) ** -(digits + spare)), flipped)
        if _settled(pf, digits):
            break
    if not pf.error <= pf.value * mpf(10) ** -digits:
        raise NoAnswerError(f"the integral cannot be confirmed to {digits} digits; ask for fewer")
    return pf, beta, pf.resolved


def _either(found: Measure, flipped: bool) -> tuple[Measure, float]:
    index = reliability_index(found.value)
    if flipped:
        return replace(found, value=1 - found.value, error=found.error + mp.eps), -index
    return found, index


def _nothing_found(
    region: Region, rough: Measure, flipped: bool, digits: int
) -> tuple[Measure, float, bool]:
    if not rough.error or provably_empty(region):
        return Measure(mpf(flipped), mpf(0)), -math.inf if flipped else math.inf, rough.resolved
    if flipped and rough.error < mpf(10) ** -(digits + 1):
        return Measure(mpf(1), rough.error), -math.inf, rough.resolved
    raise NoAnswerError(
        "no failure was found however far the search went, but the probability cannot be proved "
        "to be 0; check the limit state's sign and units"
    )


def _settled(pf: Measure, digits: int) -> bool:
    """Return whether every value within the error rounds to the same digits."""
    return significant(pf.value - pf.error, digits) == significant(pf.value + pf.error, digits)


def _confirm(first: Measure, second: Measure) -> None:
    if abs(first.value - second.value) > 2 * (first.error + second.error):
        raise NoAnswerError(
            "the failure region has a boundary that cannot be traced, and two orders of "
            f"integration disagree ({significant(first.value, 6)}, {significant(second.value, 6)})"
        )


def _result(region: Region, pf: Measure, beta: float, digits: int) -> Result:
    warnings, undefined = [], mpf(0)
    if may_be_undefined(region.plan.limit_state):
        nowhere = replace(region, states=State.UNDEFINED)
        deepest = 2.31 * digits - float(mp.ln(pf.value)) if pf.value else 700
        if rough := survey(nowhere, deepest).value:
            undefined = refine(nowhere, rough / 2, mpf(1e-7)).value
            warnings.append(
                f"the limit state has no real value with probability {significant(undefined, 4)}, "
                "which is not counted as failure"
            )
    if beta == -math.inf and pf.error:
        warnings.append("no safe point was found, so β is only known to be very negative")
    *outer, inner = region.plan.symbols
    step = f"Integrated {inner} in closed form"
    step += f" and {' and '.join(map(str, reversed(outer)))} by quadrature." if outer else "."
    # The bound has to hold for the printed digits too, and to survive being rounded itself.
    error = 1.05 * (pf.error + abs(mpf(significant(pf.value, digits)) - pf.value))
    return Result(
        method="exact",
        pf=Rounded(pf.value, digits),
        beta=beta,
        error=Rounded(error / pf.value, 2) if error else 0.0,
        warnings=warnings,
        undefined=Rounded(undefined, 4),
        steps=(step,),
    )
