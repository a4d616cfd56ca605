"""The means and standard deviations that the paper finds by point estimates."""

from collections.abc import Iterator
from functools import cache, partial
from types import MappingProxyType

import sympy as sp

from derivations.neutral_axis import NEUTRAL_AXIS, A_s, f_cd, x
from reldoc.methods.point_estimates import PointEstimate, point_estimate
from reldoc.numerics.gate import to_numpy
from reldoc.papers.ledger import Entry, Verdict, rounds_to
from reldoc.papers.nonaka import inputs

_HEAVY, _LIGHT = inputs.STEEL_AREAS

PRINTED = MappingProxyType(
    {
        _HEAVY: {"x": ("2.8", "1.0"), "M_ud": ("73.7", "5.0"), "N_ud": ("103.7", "10.5")},
        _LIGHT: {"x": ("1.4", "0.5"), "M_ud": ("36.4", "2.2"), "N_ud": ("50.5", "4.8")},
    }
)
"""For each area of steel, the printed mean and sd of x (cm), M_ud (tf·m) and N_ud (tf)."""

_FORMULAS = {
    "x": NEUTRAL_AXIS["stable_root"],
    "M_ud": NEUTRAL_AXIS["moment"] / inputs.TF_M,
    "N_ud": NEUTRAL_AXIS["axial"] / inputs.TF,
}
_PLACES = {"x": "Section 4, after eq. 33", "M_ud": "Section 4, eq. 34", "N_ud": "Section 4, eq. 35"}
_UNITS = {"x": "cm", "M_ud": "tf·m", "N_ud": "tf"}


@cache
def _estimate(name: str, area: sp.Expr, rounded: bool) -> PointEstimate:
    """Two points for x, or four for a capacity, from x's moments `rounded` to 0.1 cm or not."""
    formula = _FORMULAS[name].subs({**inputs.SECTION, A_s: area})
    mean, sd, rho = inputs.STRENGTH_MEAN, inputs.STRENGTH_SD, inputs.CORRELATION
    if name == "x":
        return point_estimate(to_numpy(f_cd, formula), means=[mean], sds=[sd])
    depth = _estimate("x", area, False)
    mean_x, sd_x = (round(value, 1) if rounded else value for value in (depth.mean, depth.sd))
    return point_estimate(
        to_numpy((f_cd, x), formula),
        means=[mean, mean_x],
        sds=[sd, sd_x],
        correlation=[[1, rho], [rho, 1]],
    )


def _moment(name: str, area: sp.Expr, moment: str, rounded: bool) -> float:
    return float(getattr(_estimate(name, area, rounded), moment))


def _one_unit_above(name: str, area: sp.Expr, moment: str, printed: str) -> bool:
    return rounds_to(_moment(name, area, moment, True) + 0.1, printed)


def _below_both(name: str, area: sp.Expr, moment: str, printed: str) -> bool:
    return all(_moment(name, area, moment, r) > float(printed) + 0.15 for r in (False, True))


_SCAN = "The cause is not known, and may lie in our scanned copy."
_ROUNDED = (
    Verdict.ROUNDING,
    "It follows from the mean and sd of x as printed, rounded to 0.1 cm.",
    None,
)
_NEAR = (
    Verdict.DIFFERS,
    f"With x rounded as printed, the result is one unit lower in the last place. {_SCAN}",
    _one_unit_above,
)
_LOW = (
    Verdict.DIFFERS,
    f"The four-point estimate is larger, whether x is rounded as printed or not. {_SCAN}",
    _below_both,
)
_CLAIMS = {
    (_HEAVY, "M_ud", "mean"): _ROUNDED,
    (_HEAVY, "M_ud", "sd"): _ROUNDED,
    (_HEAVY, "N_ud", "mean"): _ROUNDED,
    (_HEAVY, "N_ud", "sd"): _NEAR,
    (_LIGHT, "M_ud", "mean"): _ROUNDED,
    (_LIGHT, "M_ud", "sd"): _LOW,
    (_LIGHT, "N_ud", "mean"): _NEAR,
    (_LIGHT, "N_ud", "sd"): _LOW,
}


def _entries(name: str, area: sp.Expr) -> Iterator[Entry]:
    for moment, printed in zip(("mean", "sd"), PRINTED[area][name], strict=True):
        verdict, why, evidence = _CLAIMS.get((area, name, moment), (Verdict.REPRODUCED, "", None))
        yield Entry(
            _PLACES[name],
            f"{moment} of {name} for A_s = {float(area):.1f} cm²/m ({_UNITS[name]})",
            printed,
            verdict,
            compute=partial(_moment, name, area, moment, False),
            as_in_paper=None if name == "x" else partial(_moment, name, area, moment, True),
            why=why,
            evidence=partial(evidence, name, area, moment, printed) if evidence else None,
        )


ENTRIES = tuple(entry for name in _FORMULAS for area in PRINTED for entry in _entries(name, area))
