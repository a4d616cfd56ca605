"""The paper's raw inputs, as exact numbers in its own units: kgf and cm, for 1 m of gallery."""

import sympy as sp

from derivations import neutral_axis as _symbols

TF = sp.Integer(1000)
"""One tonne-force, in kgf."""
TF_M = 100 * TF
"""One tonne-force metre, in kgf·cm."""

WIDTH = sp.Integer(100)
HEIGHT = sp.Integer(100)
EFFECTIVE_DEPTH = sp.Integer(90)
YIELD_STRENGTH = sp.Integer(3500)
STRENGTH_MEAN = sp.Integer(210)
STRENGTH_SD = sp.Integer(72)

STEEL_AREAS = (sp.Integer(40), sp.Rational("19.6"))
"""From the design against thermal stress, and from the allowable-stress design."""
LEAST_STEEL_RATIO = sp.Rational("0.002")

MOMENT = sp.Rational("17.5") * TF_M
AXIAL_FORCE = 25 * TF
LOAD_COV = sp.Rational("0.1")
ECCENTRICITY = MOMENT / AXIAL_FORCE
CROWN_STRESSES = tuple(map(sp.Rational, ("-7.9", "-3.2", "1.7", "5.6", "12.6")))
"""Fig. 3: the elastic stresses at five nodes across the crown."""

CORRELATION = sp.Rational(-3, 4)
"""What the paper assumes between the neutral axis and the concrete's strength."""
TARGET_BETA = sp.Integer(4)

SECTION = {
    _symbols.b: WIDTH,
    _symbols.h: HEIGHT,
    _symbols.d: EFFECTIVE_DEPTH,
    _symbols.e: ECCENTRICITY,
    _symbols.f_yd: YIELD_STRENGTH,
}
"""For `subs`: it leaves the formulas of `derivations.neutral_axis` in A_s and f_cd."""
