"""P(R < S) to 40 digits: reference values, closed forms, and properties that any pair must have."""

import random

import numpy as np
import pytest
from mpmath import mp, mpf

import reldoc
from reldoc import (
    Beta,
    Exponential,
    Frechet,
    Gamma,
    Gumbel,
    GumbelMin,
    Lognormal,
    Normal,
    Uniform,
    Weibull,
)
from reldoc.methods.exact import region_of
from reldoc.methods.exact.reduction import reduce
from reldoc.methods.exact.region import State
from reldoc.methods.exact.straight_boundary import Straight
from reldoc.model.distributions.family import FAMILIES
from reldoc.numerics.budget import Budget
from reldoc.text.decimals import significant

# Computed apart from this project, in both orders of integration, which agreed to 45 digits.
REFERENCE = {
    "timber girder, truncated load": (
        Normal(mean="105.79712", sd="15.869568"),
        Gumbel(mean="65.8033375", sd="32.3476", lower="25.1444375"),
        "1.35008168779646986113921538379328685766428e-1",
    ),
    "timber girder, whole Gumbel": (
        Normal(mean="105.79712", sd="15.869568"),
        Gumbel(mean="65.8033375", sd="32.3476"),
        "1.26918418661675996404537723405546078185374e-1",
    ),
    "deep Gumbel tail": (
        Normal(mean="2000", sd="15.87"),
        Gumbel(mean="65.8033375", sd="32.3476"),
        "3.38613326258784021614186563310411142934910e-34",
    ),
    "normal pair below the smallest double": (
        Normal(mean="1000", sd="10"),
        Normal(mean="100", sd="20"),
        "1.64950845642702478040069929153617776435483e-354",
    ),
    "narrow resistance far from the origin": (
        Normal(mean="1000000", sd="0.5"),
        Gumbel(mean="900000", sd="10000"),
        "1.51103649817880587887030033544896288206405e-6",
    ),
    "pascals": (
        Lognormal(mean="355000000", cov="0.07"),
        Gumbel(mean="150000000", cov="0.25"),
        "7.11644256174717274682390595784565671857356e-4",
    ),
    "micro-strain": (
        Lognormal(mean="0.0000035", cov="0.1"),
        Normal(mean="0.0000012", cov="0.3"),
        "5.15101902693635028334999964632344139100517e-7",
    ),
    "Weibull strength": (
        Weibull(mean="39", cov="0.15"),
        Gumbel(mean="8", cov="0.35"),
        "5.38345838512917200715493180051546901713565e-5",
    ),
    "heavy Frechet load": (
        Lognormal(mean="500", cov="0.1"),
        Frechet(mean="50", cov="0.4"),
        "3.35609688238589320381381180189083999534217e-5",
    ),
    "gamma load": (
        Normal(mean="12", sd="1"),
        Gamma(mean="2", cov="0.6"),
        "1.24659364185234595117779760606738528594797e-5",
    ),
    "uniform load with an edge": (
        Normal(mean="30", sd="2"),
        Uniform(lower="5", upper="18"),
        "2.40549199380148681217112224613343782771188e-11",
    ),
    "almost sure failure": (
        Normal(mean="40", sd="4"),
        Gumbel(mean="100", sd="10"),
        "9.99999999999999999999987056464522272825720e-1",
    ),
}


@pytest.fixture(autouse=True)
def _enough_digits():
    with mp.workdps(90):
        yield


def pair(resistance, load, digits=40, g="R - S"):
    return reldoc.solve(reldoc.Problem(g, {"R": resistance, "S": load}), "exact", digits=digits)


def assert_right(result, truth, digits):
    assert str(result.pf) == significant(truth, digits)
    # The reference values are themselves rounded to 42 digits.
    assert abs(mpf(str(result.pf)) / truth - 1) <= result.error + mpf("5e-42")
    assert result.error < 6 * mpf(10) ** -digits


@pytest.mark.parametrize("digits", [3, 12, 40])
@pytest.mark.parametrize("name", REFERENCE)
def test_reference_pairs(name, digits):
    resistance, load, pf = REFERENCE[name]
    assert_right(pair(resistance, load, digits), mpf(pf), digits)


def test_beta_keeps_its_digits_when_pf_rounds_to_one():
    result = pair(Normal(mean=0, sd=3), Normal(mean=150, sd=4), 12)
    assert str(result.pf) == "1.00000000000"
    assert result.beta == pytest.approx(-30, rel=1e-12)


HARD = {
    "far offset": (Normal(mean="1e30 + 5", sd=3), Normal(mean="1e30", sd=4), lambda: mp.ncdf(-1)),
    "tiny units": (
        Normal(mean="7e-400", sd="3e-400"),
        Normal(mean="2e-400", sd="4e-400"),
        lambda: mp.ncdf(-1),
    ),
    "very deep": (Normal(mean=10**6, sd=3), Normal(mean=0, sd=4), lambda: mp.ncdf(-200000)),
    "unlike widths": (
        Normal(mean=3e12, sd=1e12),
        Normal(mean=0, sd=1),
        lambda: mp.ncdf(-3e12 / mp.sqrt(10**24 + 1)),
    ),
    "a corner": (
        Uniform(lower=10, upper=20),
        Uniform(lower=0, upper="10 + 1e-60"),
        lambda: mpf("1e-120") / 20 / (10 + mpf("1e-60")),
    ),
    "a far edge": (
        Uniform(lower=-1, upper=1),
        Uniform(lower=-1e50, upper=0),
        lambda: 1 / mpf("4e50"),
    ),
    "infinite densities": (
        Gamma(shape=0.02, scale=1),
        Gamma(shape=0.05, scale=1),
        lambda: mp.betainc("0.02", "0.05", 0, 0.5, regularized=True),
    ),
    "large shapes": (
        Gamma(shape=3000, scale=1),
        Gamma(shape=2800, scale=1),
        lambda: mp.fsum(mp.binomial(5799, k) for k in range(3000, 5800)) / 2**5799,
    ),
    "powers": (Beta(alpha=3, beta=1), Beta(alpha=0.5, beta=1), lambda: mpf(1) / 7),
    "cut far out": (
        Exponential(mean=1, lower=5000),
        Exponential(mean=3, lower=5000),
        lambda: mpf(3) / 4,
    ),
}


@pytest.mark.parametrize("digits", [12, 30])
@pytest.mark.parametrize("name", HARD)
def test_scales_offsets_tails_and_edges(name, digits):
    resistance, load, truth = HARD[name]
    result = pair(resistance, load, digits)
    assert str(result.pf) == significant(truth(), digits)


def closed_form_pairs(rng):
    a, b, c = (f"{rng.uniform(0.3, 4):.3f}" for _ in range(3))
    gap = f"{10 ** rng.uniform(-1, 1.7):.3f}"
    a_, b_, c_, gap_ = map(mpf, (a, b, c, gap))
    normal = mp.ncdf(-gap_ / mp.hypot(a_, b_))
    yield Normal(mean=gap, sd=a), Normal(mean=0, sd=b), normal
    yield Lognormal(log_mean=gap, log_sd=a), Lognormal(log_mean=0, log_sd=b), normal
    for family in (Gumbel, GumbelMin):
        yield (
            family(location=gap, scale=a),
            family(location=0, scale=a),
            1 / (1 + mp.exp(gap_ / a_)),
        )
    for family in (Weibull, Frechet):
        yield family(shape=c, scale=gap), family(shape=c, scale=b), 1 / (1 + (gap_ / b_) ** c_)
    yield Exponential(mean=gap), Exponential(mean=a), a_ / (a_ + gap_)
    yield (
        Gamma(shape=a, scale=gap),
        Gamma(shape=b, scale=c),
        mp.betainc(a_, b_, 0, c_ / (c_ + gap_), regularized=True),
    )


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_closed_form_pairs(seed):
    for resistance, load, truth in closed_form_pairs(random.Random(seed)):
        for digits in (11, 25):
            assert_right(pair(resistance, load, digits), truth, digits)


def random_distribution(rng, family):
    """Return a function from a unit to the same random variable measured in that unit."""
    mean, cov = round(rng.uniform(5, 30), 2), round(10 ** rng.uniform(-1.5, -0.4), 3)
    given = {"mean": mean} if family is Exponential else {"mean": mean, "sd": round(mean * cov, 3)}
    if family is Beta:
        given |= {"lower": -2, "upper": 70}
    elif family is not Uniform:
        cuts = {"lower": round(mean * rng.uniform(0.1, 0.9), 2), "upper": round(mean * 6, 2)}
        given |= {name: value for name, value in cuts.items() if rng.random() < 0.3}
    return lambda unit=1: family(**{name: f"{value}*{unit}" for name, value in given.items()})


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(20))
def test_units_do_not_matter_and_the_two_orders_add_up_to_one(seed):
    rng = random.Random(seed)
    resistance = random_distribution(rng, FAMILIES[seed % 10])
    load = random_distribution(rng, rng.choice(FAMILIES[:10]))
    unit = f"{rng.uniform(1, 9):.4f}e{rng.randint(-30, 30)}"
    pf = pair(resistance(), load(), 20).pf
    assert str(pair(resistance(unit), load(unit), 20).pf) == str(pf)
    assert abs(pf + pair(load(), resistance(), 20).pf - 1) < 1e-20
    assert str(pair(resistance(unit), load(unit), 12).pf) == significant(pf, 12)


@pytest.mark.parametrize(
    ("resistance", "load"),
    [
        (Uniform(lower=10, upper=20), Uniform(lower=0, upper=10)),
        (Lognormal(mean=10, sd=2), Uniform(lower=-4, upper=0)),
        (Normal(mean=10, sd=2, lower=8), Gumbel(mean=4, sd=1, upper=8)),
    ],
)
def test_ranges_that_only_touch_give_exactly_zero_and_one(resistance, load):
    never, always = pair(resistance, load), pair(load, resistance)
    assert (never.pf, never.error, never.beta) == (0, 0, float("inf"))
    assert (always.pf, always.error, always.as_dict()["beta"]) == (1, 0, None)


def test_a_probability_beyond_reach_is_refused_rather_than_called_zero():
    with pytest.raises(reldoc.NoAnswerError, match="cannot be proved to be 0"):
        pair(Gumbel(mean=1000, sd=1), GumbelMin(mean=0, sd=1))


def test_the_precision_does_not_leak():
    with mp.workdps(15):
        assert len(str(pair(Normal(mean=7, sd=3), Normal(mean=2, sd=4), 60).pf)) == 62
        assert mp.dps == 15


@pytest.mark.parametrize("name", REFERENCE)
def test_the_reference_pairs_are_certified(name):
    resistance, load, pf = REFERENCE[name]
    problem = reldoc.Problem("R - S", {"R": resistance, "S": load})
    result = reldoc.solve(problem, certify=True, digits=40)
    low, high = map(mpf, result.as_dict()["enclosure"])
    assert str(result.pf) == significant(mpf(pf), 40)
    assert low * (1 - mpf("5e-42")) <= mpf(pf) <= high * (1 + mpf("5e-42"))
    assert high - low < low * mpf("1e-40")


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(60))
def test_the_error_claimed_for_doubles_holds(seed):
    rng = random.Random(seed)
    resistance = random_distribution(rng, FAMILIES[seed % 10])
    load = random_distribution(rng, rng.choice([Normal, Lognormal, Gumbel, Weibull, Frechet]))
    shift = rng.choice([0, 7, 60])
    g = f"R*{rng.choice([1, 3])} + {shift} - S"
    problem = reldoc.Problem(g, {"R": resistance(), "S": load()})
    with np.errstate(all="ignore"):
        line = Straight.of(region_of(reduce(problem), State.FAILED, Budget(60)))
        rough = line and line.in_doubles
    proved = reldoc.solve(problem, "exact", digits=18).pf
    assert str(reldoc.solve(problem, "exact").pf) == significant(proved, 12)
    assert not rough or abs(rough.log_value - mp.ln(proved)) <= rough.error
