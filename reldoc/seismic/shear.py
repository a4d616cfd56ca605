"""The shear that a column's concrete and its hoops can carry."""

from derivations import column
from reldoc.errors import InputError
from reldoc.numerics.gate import to_numpy
from reldoc.numerics.reals import checked
from reldoc.seismic.section import Section

_LEAST_SLENDERNESS = 2


def concrete_shear(section: Section, *, shear_span: float) -> float:
    """Return the shear (N) carried without hoops, by the formula of Niwa and others (1986).

    Only the deepest row of bars counts as tension steel. Axial compression, which helps, is
    left out.

    Raises:
        InputError: if `shear_span` (m) is under twice the depth of that row.
    """
    row = section.bars[-1]
    span = float(checked(shear_span, "shear_span", above=0))
    if span < _LEAST_SLENDERNESS * row.depth:
        raise InputError(
            f"shear_span: a height of {span:g} m is under twice the effective depth, "
            f"{row.depth:g} m; so squat a member acts as an arch, which the formula does not cover"
        )
    symbols = (column.a, column.b, column.d, column.A_s, column.f_c)
    values = (span, section.width, row.depth, row.area, section.concrete_strength)
    return float(to_numpy(symbols, column.CONCRETE_SHEAR)(*values))


def hoop_shear(section: Section, *, area: float, spacing: float, strength: float) -> float:
    """Return the shear (N) carried by hoops in a 45° truss with a lever arm of d/1.15.

    `area` (m²) counts every leg of one set of hoops, `spacing` (m) is between sets, and
    `strength` (Pa) is their yield strength.
    """
    symbols = (column.d, column.A_w, column.s, column.f_w)
    values = (
        section.bars[-1].depth,
        checked(area, "hoop area (in m²)", at_least=0),
        checked(spacing, "hoop spacing (in m)", above=0, at_most=section.bars[-1].depth),
        checked(strength, "hoop strength (in Pa)", at_least=5e7, at_most=3e9),
    )
    if values[1] > section.width * values[2] / 20:
        raise InputError(
            "hoop area: the hoops fill more than 5 % of the concrete between them, which would "
            "crush before they yield; give the area in m², or use fewer"
        )
    return float(to_numpy(symbols, column.COLUMN["hoop_shear"])(*values))
