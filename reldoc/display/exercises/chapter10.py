"""Answers to the exercises on the pier."""

from collections.abc import Callable

import sympy as sp

import reldoc
from derivations import newmark, site_response
from reldoc.display.exercises.marking import Exercise
from reldoc.seismic import Scatter, illustrative_pier


def _amplification() -> Exercise:
    s = site_response
    transfer = s.SITE_RESPONSE["one_layer"].subs(s.z, 0).subs(s.k, sp.pi / (4 * s.H))
    real, imaginary = (1 / transfer).subs(s.alpha, sp.Symbol("alpha", positive=True)).as_real_imag()
    squared = real**2 + imaginary**2
    return Exercise(
        1 / sp.sqrt(squared),
        "Half the resonant frequency means kH = π/4. Take the absolute value.",
        [
            (1 / squared, "That is the square of the amplification."),
            (1 / (real + imaginary), "The two terms are at right angles: add their squares."),
            (1 / s.alpha, "That is at resonance, kH = π/2."),
        ],
        ranges={"alpha": (0.1, 0.9)},
    )


def _effective_stiffness() -> Exercise:
    stiffness = newmark.NEWMARK["effective stiffness"]
    linear = stiffness.subs(newmark.beta, sp.Rational(1, 6))
    return Exercise(
        linear,
        "Integrate the straight line twice, solve for a_1, and differentiate m·a_1 + c·v_1.",
        [
            (stiffness.subs(newmark.beta, sp.Rational(1, 4)), "That is for average acceleration."),
            (linear.subs(newmark.c, 0), "The dashpot resists the move as well."),
        ],
    )


def _hoops_needed() -> Exercise:
    given, wanted = illustrative_pier(), illustrative_pier(1.5)
    factor = wanted.hoop_area / given.hoop_area
    return Exercise(
        factor,
        "V_c and M_u stay as they are, so the hoops must supply the whole increase.",
        [
            (1.5 / given.capacity.ratio, "The concrete's share does not grow with the hoops."),
            (factor - 1, "That is the increase. Give the new area over the old."),
        ],
        tolerance=0.01,
    )


def _shear_first() -> Exercise:
    scatter, ratio = Scatter(), illustrative_pier().capacity.ratio
    factors = {
        "alpha_1": reldoc.Lognormal(mean=1, cov=scatter.flexure),
        "alpha_2": reldoc.Lognormal(mean=1, cov=scatter.shear),
    }
    problem = reldoc.Problem("r*alpha_2 - alpha_1", factors, {"r": ratio})
    pf = float(reldoc.solve(problem, "exact", digits=6).pf)
    return Exercise(
        pf,
        "Shear comes first if r·α₂ < α₁. The logarithm of their quotient is normal.",
        [
            (1 - pf, "That is the probability that bending comes first."),
            (float(factors["alpha_2"].cdf(1 / ratio)), "The bending capacity is uncertain too."),
        ],
        tolerance=0.02,
    )


EXERCISES: dict[str, Callable[[], Exercise]] = {
    "10.1": _amplification,
    "10.2": _effective_stiffness,
    "10.3": _hoops_needed,
    "10.4": _shear_first,
}
