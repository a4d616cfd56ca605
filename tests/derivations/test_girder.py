import sympy as sp
from sympy.physics.continuum_mechanics.beam import Beam

from derivations.girder import GIRDER, L, M_d, P, b_g, h, i, w_d


def test_the_load_effect_agrees_with_sympys_beam_solver():
    left, right = sp.symbols("left right")
    beam = Beam(6, 1, 1)
    for load in [(left, 0, -1), (right, 6, -1), (w_d, 0, 0), ((1 + i) * P, 3, -1)]:
        beam.apply_load(*load)
    beam.solve_for_reaction_loads(left, right)
    ours = GIRDER["load effect"].subs(M_d, GIRDER["dead moment"]).subs(L, 6)
    assert sp.expand(beam.bending_moment().subs(beam.variable, 3) - ours) == 0


def test_the_section_modulus_agrees_with_sympys_geometry():
    section = sp.Polygon((0, 0), (3, 0), (3, 7), (0, 7))
    assert GIRDER["section modulus"].subs({b_g: 3, h: 7}) == section.section_modulus()[0]
