import numpy as np
import pytest
import sympy as sp

from derivations import site_response as theory
from reldoc.errors import InputError, NoAnswerError
from reldoc.seismic.motion import Motion
from reldoc.seismic.site import Bedrock, Layer, Site, site_response, transfer_function

ROCK = Bedrock(shear_velocity=720, density=2000, damping=0.01)
HARD = Bedrock(shear_velocity=720, density=2000)
FREQUENCIES = np.array([0, 0.3, 2.5, 4.9, 7.5, 31])


def soil(**changes):
    usual = {"thickness": 20, "shear_velocity": 200, "density": 1800, "damping": 0.05}
    return Layer(**usual | changes)


def speed(material):
    return material.shear_velocity * np.sqrt(1 + 2j * material.damping)


def pulse(time):
    return (time - 1) * np.exp(-(((time - 1) / 0.05) ** 2))


@pytest.mark.parametrize("depth", [0, 7, 12.5, 20])
@pytest.mark.parametrize("thicknesses", [[20], [7, 13], [0.1] * 200])
def test_one_layer_whole_or_split_meets_the_closed_form(thicknesses, depth):
    formula = theory.SITE_RESPONSE["one_layer"].subs(
        {theory.H: 20, theory.z: depth, theory.alpha: 1800 * speed(soil()) / (2000 * speed(ROCK))}
    )
    numbers = 2 * np.pi * FREQUENCIES / speed(soil())
    expected = [complex(sp.N(formula.subs(theory.k, k))) for k in numbers]
    site = Site([soil(thickness=thickness) for thickness in thicknesses], ROCK)
    assert transfer_function(site, FREQUENCIES, depth) == pytest.approx(expected, rel=1e-10)


@pytest.mark.parametrize("depth", [0, 3, 5, 11, 26, 40])
def test_unlike_layers_meet_displacement_and_stress_carried_down(depth):
    layers = [
        soil(thickness=5, shear_velocity=300),
        soil(thickness=9, shear_velocity=120, density=1500, damping=0.1),
        soil(thickness=12, shear_velocity=400, damping=0.02),
    ]
    omega = 2 * np.pi * FREQUENCIES[1:]

    def state(level):
        u, stress = 1, 0
        for part in [*layers, ROCK]:
            length = min(level, getattr(part, "thickness", np.inf))
            angle, stiffness = omega * length / speed(part), omega * part.density * speed(part)
            cos, sin = np.cos(angle), np.sin(angle)
            u, stress = u * cos + stress * sin / stiffness, stress * cos - u * stiffness * sin
            level -= length
        return u, stress

    u, stress = state(26)
    outcrop = u + stress / (1j * omega * ROCK.density * speed(ROCK))
    found = transfer_function(Site(layers, ROCK), FREQUENCIES[1:], depth)
    assert found == pytest.approx(state(depth)[0] / outcrop, rel=1e-10)


def test_thick_damped_soil_does_not_overflow():
    layer = soil(thickness=3000, damping=0.3)
    alpha = layer.density * speed(layer) / (ROCK.density * speed(ROCK))
    assert transfer_function(Site([layer], ROCK), 500) == 0
    assert transfer_function(Site([layer], ROCK), 500, 3000) == pytest.approx(1 / (1 + alpha))


@pytest.mark.parametrize("rock_velocity", [720, 72_000])
def test_a_pulse_arrives_as_a_train_of_echoes_and_none_wraps_round(rock_velocity):
    time = np.arange(300) * 0.005
    site = Site([soil(damping=0)], Bedrock(shear_velocity=rock_velocity, density=2000))
    alpha = 180 / rock_velocity
    echoes = sum(((alpha - 1) / (alpha + 1)) ** n * pulse(time - 0.1 - 0.2 * n) for n in range(9))
    found = site_response(site, Motion(pulse(time), 0.005))
    assert found.acceleration == pytest.approx(2 / (1 + alpha) * echoes, abs=1e-5 * found.peak)


def test_bare_rock_moves_as_the_outcrop_and_below_it_the_two_waves_part():
    time = np.arange(400) * 0.005
    given, site = Motion(pulse(time), 0.005, "pulse"), Site([], HARD)
    assert site_response(site, given).acceleration == pytest.approx(given.acceleration, abs=1e-14)
    deep = site_response(site, given, depth=144)
    assert deep.acceleration == pytest.approx(
        (pulse(time + 0.2) + pulse(time - 0.2)) / 2, abs=1e-12
    )
    assert deep.name == "pulse at 144 m depth"


def test_thickness_and_period():
    site = Site([soil(), soil(thickness=10, shear_velocity=400)], ROCK)
    assert (site.thickness, site.period) == pytest.approx((30, 0.5))


def test_too_deep_in_damped_rock_is_refused():
    with pytest.raises(NoAnswerError, match="smaller depth"):
        transfer_function(Site([], ROCK), 50, depth=5000)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: soil(damping=5), "0.05 for 5 %"),
        (lambda: soil(density=1.8), "kg/m³"),
        (lambda: soil(shear_velocity=0.2), "m/s"),
        (lambda: soil(thickness=0), "thickness"),
        (lambda: Site([soil()], soil()), "bedrock"),
        (lambda: Site([20], ROCK), "layers"),
        (lambda: transfer_function(Site([], ROCK), [-1]), "frequencies"),
        (lambda: transfer_function(Site([], ROCK), 1, -2), "depth"),
        (lambda: site_response(Site([], ROCK), [0, 1]), "Motion"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(InputError, match=message):
        call()
