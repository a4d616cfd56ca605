import numpy as np
import pytest
from scipy.integrate import cumulative_trapezoid

from derivations import ground_motion as theory
from reldoc.errors import InputError
from reldoc.numerics.gate import to_numpy
from reldoc.seismic.motion import Motion
from reldoc.seismic.synthetic import synthetic_motion


def test_a_motion_keeps_its_own_frozen_copy():
    values = np.array([0.0, 1, -2])
    motion = Motion(values, 0.5)
    values[2] = 9
    assert (motion.peak, motion.duration, list(motion.time)) == (2, 1, [0, 0.5, 1])
    assert list(motion.scaled_to(3).acceleration) == [0, 1.5, -3]
    with pytest.raises(ValueError, match="read-only"):
        motion.acceleration[0] = 1


def test_the_seed_alone_decides_the_record():
    first = synthetic_motion(seed=3).acceleration
    assert np.array_equal(first, synthetic_motion(seed=3).acceleration)
    assert abs(np.corrcoef(first, synthetic_motion(seed=4).acceleration)[0, 1]) < 0.3


def test_a_finer_step_samples_the_same_earthquake():
    fine = synthetic_motion(step=0.005).acceleration[::2]
    assert fine / abs(fine).max() == pytest.approx(synthetic_motion().acceleration, abs=1e-4)


@pytest.mark.parametrize("seed", range(5))
def test_the_ground_ends_at_rest_where_it_began(seed):
    motion = synthetic_motion(seed=seed)
    velocity = cumulative_trapezoid(motion.acceleration, motion.time, initial=0)
    displacement = cumulative_trapezoid(velocity, motion.time, initial=0)
    assert (motion.acceleration[0], velocity[-1], displacement[-1]) == pytest.approx((0, 0, 0))
    assert abs(displacement[-200:]).max() < 0.1 * abs(displacement).max()
    assert 0.04 < abs(velocity).max() / motion.peak < 0.2


def test_the_mean_spectrum_is_the_derived_one():
    power = 0
    for seed in range(200):
        motion = synthetic_motion(seed=seed, ground_frequency=4, ground_damping=0.4)
        power += abs(np.fft.rfft(motion.acceleration)) ** 2
    frequency = np.fft.rfftfreq(3001, 0.01)
    symbols = theory.omega, theory.omega_g, theory.zeta_g, theory.omega_f, theory.zeta_f, theory.S_0
    spectrum = to_numpy(symbols, theory.GROUND_MOTION["spectrum"])(
        2 * np.pi * frequency, 8 * np.pi, 0.4, np.pi / 2, 0.6, 1
    )
    edges = [0.01, 0.4, 1, 2, 4, 8, 16, 24]
    found, derived = (np.histogram(frequency, edges, weights=w)[0] for w in (power, spectrum))
    assert found / found.sum() == pytest.approx(derived / derived.sum(), rel=0.1)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Motion([0, np.nan], 0.01), r"acceleration\[1\]"),
        (lambda: Motion([[0, 1], [1, 2]], 0.01), "one list"),
        (lambda: Motion(np.array([0, 1j]), 0.01), "real numbers"),
        (lambda: Motion([0, 1], 0), "step"),
        (lambda: Motion([0, 0], 1).scaled_to(1), "zero throughout"),
        (lambda: synthetic_motion(seed=1.5), "seed"),
        (lambda: synthetic_motion(step=1e-9), "points"),
        (lambda: synthetic_motion(peak=-1), "peak"),
        (lambda: synthetic_motion(corner_frequency=3), "corner_frequency"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(InputError, match=message):
        call()
