"""The integrator against closed forms, SciPy's solvers, and its own equation of motion."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import solve_ivp
from scipy.signal import lsim

from reldoc.errors import InputError, NoAnswerError
from reldoc.seismic.hysteresis import Bilinear, Elastic, Trilinear
from reldoc.seismic.motion import Motion
from reldoc.seismic.response import respond

TIME = np.arange(201) * 0.02
SHAKE = Motion(np.sin(np.pi * TIME / 4) * (3 * np.sin(7 * TIME) + 2 * np.cos(17 * TIME)), 0.02)
PUSH = Motion(-np.ones(101), 0.01)
PIER = {
    "mass": 6e5,
    "height": 10,
    "column": Trilinear(cracking=(0.004, 6e5), yielding=(0.035, 2e6), ultimate=(0.2, 2.3e6)),
    "sway": Bilinear(stiffness=2e9, strength=1.5e6, hardening=0.1),
    "rocking": Bilinear(stiffness=6e10, strength=1.8e7, hardening=0.1),
}


@pytest.mark.parametrize("beta", [1 / 4, 1 / 6])
def test_a_linear_system_converges_on_the_exact_solution_at_second_order(beta):
    omega = 4 * np.pi
    exact = lsim(([-1], [1, 0.04 * omega, omega**2]), SHAKE.acceleration, TIME)[1]
    system = {"mass": 3, "column": Elastic(stiffness=3 * omega**2), "damping": 0.02}
    errors = []
    for substeps in (2, 4):
        result = respond(SHAKE, **system, substeps=substeps, beta=beta, history=True)
        errors.append(np.abs(result.history.total[::substeps] - exact).max())
    assert result.period == pytest.approx(0.5)
    assert errors[1] < 0.005 * np.abs(exact).max()
    assert errors[0] / errors[1] == pytest.approx(4, rel=0.02)


def test_a_sudden_load_gives_the_ductility_that_energy_predicts():
    strength = np.array([1.25, 1.5, 2])
    column = Bilinear(stiffness=400, strength=strength)
    result = respond(PUSH, mass=1, column=column, damping=0, substeps=8)
    assert_allclose(result.peak_force, strength, rtol=1e-4)
    ductility = result.peak_displacement * 400 / strength
    assert_allclose(ductility, strength / (2 * (strength - 1)), rtol=1e-3)


def test_an_elastoplastic_system_agrees_with_a_runge_kutta_solver():
    def rates(t, state):
        _, velocity, force = state
        yielding = abs(force) >= 1.5 and force * velocity > 0
        ground = np.interp(t, TIME, SHAKE.acceleration)
        return velocity, -ground - velocity - force, 0 if yielding else 100 * velocity

    exact = solve_ivp(rates, (0, 4), [0, 0, 0], t_eval=TIME, rtol=1e-8, atol=1e-10).y[0]
    column = Bilinear(stiffness=100, strength=1.5)
    total = respond(SHAKE, mass=1, column=column, substeps=8, history=True).history.total
    assert np.abs(exact).max() > 3 * 0.015
    assert_allclose(total[::8], exact, atol=1e-3 * np.abs(exact).max())


def test_elastic_springs_share_the_displacement_by_flexibility():
    springs = {"sway": Elastic(stiffness=600), "rocking": Elastic(stiffness=300 * 25)}
    three = respond(SHAKE, mass=1, column=Elastic(stiffness=200), height=5, **springs, history=True)
    one = respond(SHAKE, mass=1, column=Elastic(stiffness=100), history=True)
    for part, share in (("total", 1), ("column", 1 / 2), ("sway", 1 / 6), ("rocking", 1 / 3)):
        assert_allclose(getattr(three.history, part), share * one.history.total, atol=1e-12)
    assert three.peak_displacement == pytest.approx(one.peak_total / 2)


def test_every_step_of_the_full_model_is_in_equilibrium():
    result = respond(SHAKE, **PIER, scales=[0, 0.1, 1, 5], history=True)
    past = result.history
    for forces in (
        PIER["column"].trace(past.column),
        PIER["sway"].trace(past.sway),
        PIER["rocking"].trace(past.rocking / 10) / 10,
    ):
        assert_allclose(forces, past.force, atol=1e-2)
    assert_allclose(past.column + past.sway + past.rocking, past.total, atol=1e-12)
    # Average acceleration, written as a three-point recurrence in displacement alone.
    u, dashpot = past.total, 0.1 * 6e5 * 2 * np.pi / result.period
    load = past.force + 6e5 * np.outer(SHAKE.acceleration, [0, 0.1, 1, 5])
    inertia, drag = 6e5 * np.diff(u, 2, axis=0) / 0.02**2, dashpot * (u[2:] - u[:-2]) / 0.04
    assert_allclose(inertia + drag, -(load[2:] + 2 * load[1:-1] + load[:-2]) / 4, atol=1e-2)
    assert result.peak_force[0] == result.energy_error[0] == 0
    assert result.peak_force[-1] > 2e6
    assert_allclose(result.peak_displacement, np.abs(past.column).max(axis=0))
    assert_allclose(past.energies.input[-1], result.energies.input)


def test_the_full_model_converges_and_closes_its_energy_balance():
    runs = [respond(SHAKE, **PIER, scales=[1, 3], substeps=n) for n in (1, 2, 8)]
    coarse, half, fine = (run.peak_displacement for run in runs)
    assert (np.abs(half - fine) < np.abs(coarse - fine) / 2).all()
    assert_allclose(half, fine, rtol=0.01)
    errors = [run.energy_error.max() for run in runs]
    assert 0.01 > errors[0] > errors[1] > errors[2] > 0
    end = runs[-1].energies
    assert_allclose(end.kinetic + end.damping + end.springs, end.input, rtol=1e-3)
    assert not runs[0].warnings


def test_cases_run_together_as_they_do_alone():
    def run(scale, strength):
        column = Trilinear(cracking=(0.004, 6e5), yielding=(0.035, strength), ultimate=(0.2, 2.3e6))
        return respond(SHAKE, **PIER | {"column": column}, scales=scale).peak_displacement

    together = run([[1], [2], [3]], [1.7e6, 2.3e6])
    assert together.shape == (3, 2)
    assert_allclose([together[0, 1], together[2, 0]], [run(1, 2.3e6), run(3, 1.7e6)], rtol=1e-8)


def test_a_foundation_that_slides_caps_the_force():
    sway = Bilinear(stiffness=2e9, strength=1e6)
    assert respond(SHAKE, **PIER | {"sway": sway}, scales=4).peak_force == pytest.approx(1e6)


def test_a_stiff_spring_with_long_steps_does_not_cycle_but_is_flagged():
    result = respond(SHAKE, mass=1, column=Bilinear(stiffness=1e7, strength=1), max_iterations=2)
    assert result.peak_force == pytest.approx(1)
    assert "use at least 202 substeps" in result.warnings[0]


def test_an_open_energy_balance_is_flagged():
    coarse = Motion(SHAKE.acceleration[::5], 0.1)
    result = respond(coarse, mass=1, column=Bilinear(stiffness=400, strength=2))
    assert result.energy_error > 0.01
    assert "energy balance" in result.warnings[-1]


def test_a_step_that_does_not_converge_is_reported_with_its_time_and_case():
    # The elastic force 1 - cos(10 t) passes 1.5 at t = 0.2094 s.
    column = Bilinear(stiffness=100, strength=[3, 1.5])
    with pytest.raises(NoAnswerError, match=r"t = 0.21 s in case \[1\]"):
        respond(PUSH, mass=1, column=column, damping=0, max_iterations=1)


@pytest.mark.parametrize("scale", [1e200, 1e308])
def test_overflow_is_no_answer(scale):
    with pytest.raises(NoAnswerError, match=r"case \[1\]"):
        respond(PUSH, **PIER, scales=[1, scale])


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"mass": 0}, "mass: must be above 0"),
        ({"height": None}, "height: a rocking spring"),
        ({"damping": 5}, "damping: .*5 % is 0.05"),
        ({"scales": [1, np.nan]}, r"scales: must be finite, not nan in case \[1\]"),
        ({"scales": []}, "scales: is empty"),
        ({"scales": [1, 2], "mass": [1, 2, 3]}, r"mass \(3,\), scales \(2,\)"),
        ({"column": None}, "column: must be a spring"),
        ({"sway": 1e9}, "sway: must be a spring"),
        ({"substeps": 1.5}, "substeps"),
        ({"max_iterations": 0}, "max_iterations"),
        ({"beta": 0}, "beta"),
        ({"beta": 1 / 6, "mass": 100}, "unstable; use at least 7 substeps"),
    ],
)
def test_bad_input_is_named(change, message):
    with pytest.raises(InputError, match=message):
        respond(SHAKE, **PIER | change)
