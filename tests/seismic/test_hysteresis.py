"""The springs against loops worked out from their rules, and laws that every path must obey."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from reldoc.errors import InputError
from reldoc.seismic.hysteresis import Bilinear, Elastic, Trilinear

POINTS = {"cracking": (1, 2), "yielding": (4, 4), "ultimate": (14, 5)}
CASES = 200


def random_springs(kind, rng):
    if kind is Bilinear:
        hardening = rng.choice([0, 0.1, 0.9], CASES)
        return Bilinear(stiffness=1, strength=rng.uniform(0.5, 3, CASES), hardening=hardening)
    second = rng.choice([0.02, 0.3, 1], CASES)
    third = second * rng.choice([0, 0.05, 0.5, 1], CASES)
    run = rng.uniform(0.1, 5, CASES)
    return Trilinear(
        cracking=(1, 1),
        yielding=(1 + run, 1 + second * run),
        ultimate=(11 + run, 1 + second * run + 10 * third),
        unloading_exponent=rng.choice([0, 0.4, 1], CASES),
    )


def random_turns(rng, count):
    moves = rng.normal(size=(count, CASES)) * rng.choice([0.1, 1, 8], (count, CASES))
    return np.vstack([np.zeros(CASES), moves.cumsum(axis=0)])


def subdivided(turns, parts):
    legs = np.linspace(turns[:-1], turns[1:], parts, endpoint=False, axis=1)
    return np.vstack([*legs, turns[-1]])


def test_an_elastic_spring_forgets():
    assert_allclose(Elastic(stiffness=[2, 3]).trace([5, -1]), [[10, 15], [-2, -3]])


def test_a_bilinear_spring_is_an_elastic_one_beside_an_elastoplastic_one():
    path = np.random.default_rng(1).normal(size=300)
    slider, expected = 0, []
    for move, displacement in zip(np.diff(path, prepend=0), path, strict=True):
        slider = np.clip(slider + 8 * move, -4, 4)
        expected.append(slider + 2 * displacement)
    assert_allclose(Bilinear(stiffness=10, strength=5, hardening=0.2).trace(path), expected)


@pytest.mark.parametrize("sign", [1, -1])
def test_the_skeleton_passes_through_its_points_and_runs_on(sign):
    forces = Trilinear(**POINTS).trace(sign * np.array([0.5, 1, 2.5, 4, 14, 24]))
    assert_allclose(sign * forces, [1, 2, 3, 4, 5, 6])


def test_before_yield_unloading_aims_at_the_opposite_cracking_point():
    assert_allclose(Trilinear(**POINTS).trace([2.5, 0.75, -1]), [3, 0.5, -2])


@pytest.mark.parametrize("exponent", [0, 0.4, 1])
def test_a_loop_after_yield_follows_the_rules(exponent):
    unloading = 1.2 * (0.65 / 1.2) ** exponent
    zero = 9 - 4.5 / unloading
    path = [9, 8, 9, zero, (zero - 1) / 2, -9, -zero, (9 - zero) / 2, 14]
    expected = [4.5, 4.5 - unloading, 4.5, 0, -1, -4.5, 0, 2.25, 5]
    spring = Trilinear(**POINTS, unloading_exponent=exponent)
    assert_allclose(spring.trace(path), expected, atol=1e-12)


def test_a_small_reversal_leaves_no_trace():
    spring = Trilinear(**POINTS)
    assert spring.trace([9, -9, 5, 4.5, 6])[-1] == pytest.approx(spring.trace([9, -9, 6])[-1])


def test_takedas_unloading_stiffness_is_the_limit_of_a_flat_skeleton():
    spring = Trilinear(cracking=(1e-9, 2e-9), yielding=(1, 1), ultimate=(9, 1))
    assert -np.diff(spring.trace([6, 5]))[0] == pytest.approx(6**-0.4)


@pytest.mark.parametrize("kind", [Bilinear, Trilinear])
def test_any_path_is_continuous_monotone_and_generates_no_energy(kind):
    rng = np.random.default_rng(2)
    spring, turns = random_springs(kind, rng), random_turns(rng, 30)
    path = subdivided(turns, 100)
    forces = spring.trace(path)
    assert_allclose(forces[::100], spring.trace(turns), atol=1e-9)
    moves = np.diff(path, axis=0)
    slopes = np.diff(forces, axis=0) / moves
    assert slopes.min() > -1e-6
    assert slopes.max() < 1 + 1e-6
    # Whenever the force is zero nothing is stored, so the work done by then can only have grown.
    work = ((forces[1:] + forces[:-1]) / 2 * moves).cumsum(axis=0)
    trapezoid_error = (np.abs(np.diff(slopes, axis=0, prepend=1)) * moves**2).cumsum(axis=0)
    for case in range(CASES):
        zeros = np.flatnonzero(forces[1:, case] * forces[:-1, case] <= 0)
        slack = trapezoid_error[zeros[1:], case] + np.abs(moves[:, case]).max() ** 2
        assert (np.diff(work[zeros, case]) >= -slack).all()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"cracking": 1}, "cracking: must be a pair"),
        ({"cracking": (0, 2)}, "cracking displacement: must be above 0"),
        ({"yielding": (1, 4)}, "yielding: the displacement"),
        ({"yielding": (4, 2)}, "yielding: the force"),
        ({"yielding": (1.5, 4)}, "yielding: the slope"),
        ({"ultimate": (3, 5)}, "ultimate: the displacement"),
        ({"ultimate": (14, [5, 3.9])}, r"softening .* not 3.9 in case \[1\]"),
        ({"ultimate": (5, 9)}, "ultimate: the slope"),
        ({"ultimate": (14, np.nan)}, "ultimate force: must be finite"),
        ({"unloading_exponent": 1.5}, "unloading_exponent"),
        ({"ultimate": (14, [5, 6]), "unloading_exponent": [0, 0.5, 1]}, "do not broadcast"),
    ],
)
def test_a_bad_skeleton_is_named(change, message):
    with pytest.raises(InputError, match=message):
        Trilinear(**POINTS | change)


@pytest.mark.parametrize(
    "change", [{"stiffness": -1}, {"strength": "high"}, {"strength": 1j}, {"hardening": 1}]
)
def test_a_bad_bilinear_spring_is_named(change):
    with pytest.raises(InputError, match=next(iter(change))):
        Bilinear(**{"stiffness": 1, "strength": 1} | change)
