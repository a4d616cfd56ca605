"""The safety of a pier in flexure, in shear, in ductility and as a system, against intensity."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache
from typing import Literal

import numpy as np
import sympy as sp
from mpmath import mpf

from derivations import pier as formulas
from reldoc.errors import InputError, NoAnswerError, NoSolutionError
from reldoc.methods.result import Result, reliability_index
from reldoc.methods.search import points_of
from reldoc.methods.solve import solve
from reldoc.methods.systems import SeriesSystem, series_system
from reldoc.model.distributions import Distribution
from reldoc.model.families import Lognormal, Normal
from reldoc.model.problem import Problem
from reldoc.model.space import Space
from reldoc.numerics.gate import to_numpy
from reldoc.numerics.np_functions import Array
from reldoc.seismic.demands import _GRID_WEIGHTS, _NODES, _WEIGHTS, Demands

Factors = Literal["lognormal", "normal"]
_FAMILIES = {"lognormal": Lognormal, "normal": Normal}
_FITTED = ("M_u", "N_B", "V_c", "delta_y", "P_max", "delta_max")
_MATERIALS = {"concrete": "f_c", "bars": "f_y", "hoops": "f_w"}
_LARGEST_GAP = 0.1
"""In β, between the fitted and the direct route, before a warning."""


@dataclass(frozen=True, eq=False)
class Safety:
    """A pier's safety at one intensity, given the shape of the motion.

    Attributes:
        peak_acceleration: of the bedrock motion (m/s²).
        betas: each mode's reliability index, by FORM.
        correlation: between the modes linearised at their design points, in the order of `betas`.
        system: the three in series: the multinormal value, the paper's method and bounds.
        sampled: importance sampling of the fitted limit states, if it was asked for.
        direct_beta: the system's index from the 25 direct analyses, with no fit and no FORM.
        problem: the fitted limit states, for any method of `reldoc.solve`. The strengths f_c, f_y
            and f_w in it are divided by their means.
    """

    peak_acceleration: float
    betas: Mapping[str, float]
    correlation: Array = field(repr=False)
    system: SeriesSystem = field(repr=False)
    sampled: Result | None = field(repr=False)
    direct_beta: float
    problem: Problem = field(repr=False)
    warnings: tuple[str, ...]


def pier_safety(
    demands: Demands,
    *,
    factors: Factors = "lognormal",
    target_cov: float | None = None,
    seed: int = 0,
) -> tuple[Safety, ...]:
    """Return the pier's safety at each intensity of `demands`.

    Args:
        factors: the distribution of the three model factors.
        target_cov: if given, the system is also sampled, to this relative standard error.

    Raises:
        NoSolutionError: if the formula for ductility gives the pier none.
        NoAnswerError: if a mode has no design point.
    """
    if not isinstance(demands, Demands):
        raise InputError("demands: give what reldoc.seismic.pier_demands returns")
    if not isinstance(factors, str) or factors not in _FAMILIES:
        raise InputError(f'factors: must be "lognormal" or "normal", not {factors!r}')
    pier, scatter = demands.pier, demands.scatter
    if pier.capacity.ductility < 1:
        raise NoSolutionError(
            f"pier: the ductility formula gives {pier.capacity.ductility:.2f}, below 1, so the "
            "pier fails in shear before it yields and g₃ has no meaning; add hoops"
        )
    model = {mode: _FAMILIES[factors](mean=1, cov=getattr(scatter, mode)) for mode in _modes()}
    variables = {_MATERIALS[name]: law for name, law in scatter._materials().items()}
    variables |= {formulas.MODEL_FACTORS[mode].name: law for mode, law in model.items()}
    fixed = {"a": pier.height, "N": pier.axial_force, "V_s": pier.capacity.hoop_shear}
    for material in ("concrete", "bars"):
        centre, above = np.log(scatter._strengths(material, np.array([0.0, 1.0]))).tolist()
        name = _MATERIALS[material]
        fixed |= {f"{name}_centre": centre, f"{name}_spread": above - centre}
    problem = Problem(_modes(), variables, fixed | _coefficients(demands, 0))
    return tuple(
        _safety(problem.replace(**_coefficients(demands, row)), float(peak), beta, target_cov, seed)
        for row, (peak, beta) in enumerate(
            zip(demands.peak_accelerations, _direct_betas(demands, model), strict=True)
        )
    )


@cache
def _modes() -> dict[str, sp.Expr]:
    """Return the limit states with the fits in them, their coefficients left as constants."""
    f_c, f_y, f_w = sp.symbols("f_c f_y f_w", positive=True)
    standardised = {
        u: (sp.log(f) - sp.Symbol(f"{f}_centre")) / sp.Symbol(f"{f}_spread")
        for u, f in ((formulas.u_c, f_c), (formulas.u_y, f_y))
    }
    terms = [term.xreplace(standardised) for term in formulas.FIT_TERMS]
    fits = {
        getattr(formulas, name): sp.exp(
            sum(sp.Symbol(f"{name}_{k}", real=True) * term for k, term in enumerate(terms))
        )
        for name in _FITTED
    }
    fits[formulas.V_s] = formulas.V_s * f_w
    return {mode: g.xreplace(fits) for mode, g in formulas.LIMIT_STATES.items()}


def _coefficients(demands: Demands, row: int) -> dict[str, float]:
    return {
        f"{name}_{k}": float(value)
        for name in _FITTED
        for k, value in enumerate(demands.coefficients[name][row])
    }


@np.errstate(all="ignore")
def _safety(
    problem: Problem, peak: float, direct: float, target_cov: float | None, seed: int
) -> Safety:
    nearest, warnings = {}, []
    for mode in Space(problem).modes:
        if not (points := points_of(mode)):
            raise NoAnswerError(
                f"at {peak:g} m/s² no search for the design point in {mode.name} converged; "
                "leave this intensity out"
            )
        nearest[mode.name] = point = min(points, key=lambda point: abs(point.beta))
        if max(abs(point.u["f_c"]), abs(point.u["f_y"])) > _NODES[-1]:
            warnings.append(f"β in {mode.name} rests on strengths beyond those that were analysed")
    betas = {name: point.beta for name, point in nearest.items()}
    alphas = np.array([list(point.alpha.values()) for point in nearest.values()])
    correlation = alphas @ alphas.T
    np.fill_diagonal(correlation, 1)
    system = series_system(list(betas.values()), correlation, names=list(betas))
    if 1 - system.pf < 10 * system.error:
        warnings.append("failure is so nearly certain that the system's β has no reliable digits")
    elif not abs(system.beta - direct) <= _LARGEST_GAP:
        warnings.append(
            f"the system's β is {system.beta:.1f}, but {direct:.1f} from the direct analyses; "
            "the fit or FORM is poor here"
        )
    sampled = None
    if target_cov is not None:
        sampled = solve(problem, "importance", target_cov=target_cov, seed=seed, progress=False)
        warnings += sampled.warnings
        if 1 - sampled.pf <= 2 * (sampled.error or 0):
            warnings.append("too few samples survive for the sampled β to mean anything")
    return Safety(peak, betas, correlation, system, sampled, direct, problem, tuple(warnings))


def _direct_betas(demands: Demands, model: Mapping[str, Distribution]) -> list[float]:
    """Average over the analysed strengths, given which the three modes are independent."""
    f, pier = formulas, demands.pier
    values = {getattr(f, name): rows[..., None] for name, rows in demands._analyses.items()}
    values[f.V_s] = pier.capacity.hoop_shear * demands.scatter._strengths("hoops", _NODES)
    values |= {f.a: pier.height, f.N: pier.axial_force}
    needed = to_numpy(tuple(values), [f.PIER[mode] for mode in model])(*values.values())
    failing, safe = np.zeros_like(needed[0]), np.ones_like(needed[0])
    for law, quotient in zip(model.values(), needed, strict=True):
        # A negative quotient means a negative ductility, which no model factor mends.
        failing += safe * np.where(quotient > 0, law.cdf(quotient), 1)
        safe *= np.where(quotient > 0, law.survival(quotient), 0)
    weights = np.outer(_GRID_WEIGHTS, _WEIGHTS)
    return [
        reliability_index(mpf(pf)) if pf < ps else -reliability_index(mpf(ps))
        for pf, ps in zip(*((p * weights).sum(axis=(1, 2)) for p in (failing, safe)), strict=True)
    ]
