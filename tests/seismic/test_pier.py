"""The pier's capacities against hand calculations, and its response against a linear solution."""

from dataclasses import FrozenInstanceError, replace

import numpy as np
import pytest
from scipy.signal import lsim

from reldoc import InputError, NoSolutionError
from reldoc.seismic import (
    Bars,
    illustrative_pier,
    illustrative_site,
    pier_response,
    site_response,
    synthetic_motion,
)

PIER, SITE = illustrative_pier(), illustrative_site()


@pytest.mark.parametrize("ratio", [0.9, 1.18, 2])
def test_the_hoops_alone_set_the_capacity_ratio(ratio):
    pier = PIER.with_capacity_ratio(ratio)
    capacity = pier.capacity
    hoops = pier.hoop_area * 380e6 * 1.85 / 1.15 / 0.2
    bending = capacity.section.ultimate.moment / 9
    assert (capacity.concrete_shear + hoops) / bending == pytest.approx(ratio)
    assert replace(pier, hoop_area=PIER.hoop_area) == PIER
    load = 800e3 * 9.80665 / capacity.section.balanced_force
    by_hand = load + (1 - load) * (12 * (capacity.concrete_shear / 2 + hoops) / bending - 3)
    assert capacity.ductility == pytest.approx(by_hand)


def test_displacements_are_the_curvature_summed_up_the_column():
    points, arms = PIER.capacity.section, (np.arange(9000) + 0.5) / 1000
    curvatures, moments = np.array([(0, 0), points.cracking, points.yielding]).T
    for corner in (PIER.capacity.cracking, PIER.capacity.yielding):
        along = np.interp(corner.force * arms, moments, curvatures)
        assert corner.displacement == pytest.approx(along @ arms / 1000, rel=1e-6)
    along[arms > 8] += points.ultimate.curvature - points.yielding.curvature
    assert PIER.capacity.ultimate.displacement == pytest.approx(along @ arms / 1000, rel=1e-6)


def test_weak_shaking_gives_the_linear_response_on_the_soil_springs():
    modulus, cracking = 1900 * 280**2, PIER.capacity.cracking
    sway = 8 * modulus * (81 / np.pi) ** 0.5 / 1.65
    rocking = 8 * modulus * (4 * 9**4 / 12 / np.pi) ** 0.75 / (3 * 0.65)
    stiffness = 1 / (cracking.displacement / cracking.force + 1 / sway + 81 / rocking)
    omega = (stiffness / 800e3) ** 0.5
    motion = synthetic_motion(duration=5, step=0.0025)
    surface = site_response(SITE, motion.scaled_to(0.1))
    moved = lsim(([1], [1, 2 * 0.03 * omega, omega**2]), surface.acceleration, surface.time)[1]
    response = pier_response(PIER, motion, SITE, peak_accelerations=0.1)
    assert response.period == pytest.approx([2 * np.pi / omega])
    assert response.peak_force == pytest.approx([stiffness * abs(moved).max()], rel=2e-3)


def test_a_coarse_record_is_subdivided():
    motion = synthetic_motion(duration=4, step=0.05)
    response = pier_response(PIER, motion, SITE, peak_accelerations=[6], history=True)
    assert response.history.time[1] <= response.period[0] / 20
    assert response.energy_error[0] < 0.01


@pytest.mark.parametrize(
    ("change", "error", "words"),
    [
        ({"height": 9000}, InputError, "height .in m"),
        ({"height": 3}, InputError, "squat"),
        ({"mass": -1}, InputError, "mass"),
        ({"mass": 9e6}, NoSolutionError, "balanced force"),
        ({"damping": 5}, InputError, "percentage"),
        ({"hoop_strength": 380}, InputError, "in Pa"),
        ({"footing_width": 2}, InputError, "narrower"),
        ({"section": None}, InputError, "Section"),
        ({"section": replace(PIER.section, bars=PIER.section.bars[1:])}, InputError, "symmetric"),
        (
            {
                "mass": 1000,
                "section": replace(
                    PIER.section, bars=[Bars(depth=y, area=1e-3) for y in (0.15, 1.85)]
                ),
            },
            NoSolutionError,
            "add bars",
        ),
    ],
)
def test_a_bad_pier_is_refused(change, error, words):
    with pytest.raises(error, match=words):
        replace(PIER, **change)


def test_a_pier_is_frozen_and_an_unreachable_ratio_is_refused():
    with pytest.raises(FrozenInstanceError):
        PIER.height = 10
    with pytest.raises(NoSolutionError, match="no hoops at all"):
        PIER.with_capacity_ratio(0.5)


@pytest.mark.parametrize("peaks", [[], [0], [-1], [[1, 2]], [300], [np.nan], "strong"])
def test_bad_intensities_are_refused(peaks):
    with pytest.raises(InputError, match="peak_accelerations"):
        pier_response(PIER, synthetic_motion(duration=2), SITE, peak_accelerations=peaks)
