"""A pier on its site in an earthquake: from the bedrock's motion to the column's response."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from derivations import pier as formulas
from reldoc.errors import InputError, NoAnswerError
from reldoc.numerics.gate import to_numpy
from reldoc.numerics.np_functions import Array
from reldoc.seismic._cases import positive
from reldoc.seismic.hysteresis import Bilinear, Trilinear
from reldoc.seismic.motion import STANDARD_GRAVITY, Motion
from reldoc.seismic.pier import Pier
from reldoc.seismic.response import Response, respond
from reldoc.seismic.site import Bedrock, Layer, Site, site_response

_SOIL_HARDENING = 0.1
_SUBSTEPS = (1, 2, 4, 8, 16)
_STRONGEST = 50
"""In m/s²; above any recorded motion."""


def illustrative_site() -> Site:
    """Return invented firm ground: two stiff layers on rock."""
    layers = [
        Layer(thickness=4, shear_velocity=280, density=1900, damping=0.04),
        Layer(thickness=10, shear_velocity=400, density=2000, damping=0.03),
    ]
    return Site(layers, Bedrock(shear_velocity=700, density=2200, damping=0.01))


def pier_response(
    pier: Pier, motion: Motion, site: Site, *, peak_accelerations: ArrayLike, history: bool = False
) -> Response:
    """Return the response, a case for each peak acceleration (m/s²) of the bedrock's `motion`.

    The time step is halved until `respond` has no warning.

    Raises:
        NoAnswerError: if a sixteenth of the record's step is still too long.
    """
    if not isinstance(pier, Pier):
        raise InputError("pier: give a reldoc.seismic.Pier")
    return _shake(pier, _corners(pier), motion, site, _peaks(peak_accelerations), history)


def _peaks(given: ArrayLike) -> Array:
    peaks = np.array(positive(given, "peak_accelerations"), ndmin=1)
    if peaks.ndim != 1 or not peaks.size:
        raise InputError("peak_accelerations: give a list of at least one number, in m/s²")
    if peaks.max() > _STRONGEST:
        raise InputError(
            f"peak_accelerations: {peaks.max():g} m/s² is above any recorded motion; "
            "if it is in gal, divide by 100"
        )
    return peaks


def _corners(pier: Pier) -> Array:
    return np.array([pier.capacity.cracking, pier.capacity.yielding, pier.capacity.ultimate])


def _shake_all(piers: Sequence[Pier], motion: Motion, site: Site, peaks: Array) -> Response:
    """Run piers that differ only in strength: a row for each intensity, a column for each pier."""
    corners = np.stack([_corners(pier) for pier in piers], axis=-1)
    return _shake(piers[0], corners, motion, site, peaks[:, None], False)


def _shake(
    pier: Pier, corners: Array, motion: Motion, site: Site, peaks: Array, history: bool
) -> Response:
    if not isinstance(motion, Motion):
        raise InputError("motion: give a Motion, from synthetic_motion or read_record")
    surface = site_response(site, motion.scaled_to(1))
    sway, rocking = _foundation(pier, site)
    cracking, yielding, ultimate = map(tuple, corners)
    for substeps in _SUBSTEPS:
        response = respond(
            surface,
            mass=pier.mass,
            column=Trilinear(cracking=cracking, yielding=yielding, ultimate=ultimate),
            height=pier.height,
            sway=sway,
            rocking=rocking,
            damping=pier.damping,
            scales=peaks,
            substeps=substeps,
            history=history,
        )
        if not response.warnings:
            return response
    raise NoAnswerError(
        f"motion: its step of {motion.step:g} s is too long for this pier, even when divided by "
        f"{_SUBSTEPS[-1]} ({response.warnings[0]})"
    )


def _foundation(pier: Pier, site: Site) -> tuple[Bilinear, Bilinear]:
    f, soil = formulas, site.layers[0] if site.layers else site.bedrock
    values = {
        f.rho: soil.density,
        f.v_s: soil.shear_velocity,
        f.nu: pier.poisson,
        f.B: pier.footing_width,
        f.W: (pier.mass + pier.footing_mass) * STANDARD_GRAVITY,
        f.mu: pier.friction,
    }
    at = {name: to_numpy(tuple(values), g)(*values.values()) for name, g in f.FOOTING.items()}
    sway, rocking = (
        Bilinear(stiffness=at[stiffness], strength=at[strength], hardening=_SOIL_HARDENING)
        for stiffness, strength in (
            ("sway_stiffness", "sliding_force"),
            ("rocking_stiffness", "rocking_moment"),
        )
    )
    return sway, rocking
