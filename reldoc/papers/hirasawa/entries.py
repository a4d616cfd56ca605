"""Every computed number that the paper prints."""

from collections.abc import Callable, Iterator, Mapping
from functools import cache, partial
from math import sqrt
from types import MappingProxyType

import sympy as sp

from derivations import girder, gumbel
from derivations.all_pairs import ALL_PAIRS, m, n
from derivations.girder import GIRDER
from derivations.interference import NORMAL_GUMBEL, c, mu_R, p_f, sigma_R
from reldoc.numerics.gate import evaluate
from reldoc.papers.hirasawa import bridge
from reldoc.papers.hirasawa.bridge import PRINTED_CONSTANTS
from reldoc.papers.ledger import Entry, Paper, Verdict, rounds_to

TABLE_6: Mapping[int, tuple[str, str]] = MappingProxyType(
    {
        64: ("0.13526733", "0.13551904"),
        128: ("0.13526753", "0.13526760"),
        256: ("0.13526759", "0.13526762"),
        512: ("0.13526761", "0.13526762"),
        1024: ("0.13526762", "0.13526762"),
        2048: ("0.13526762", "0.13526762"),
    }
)
"""For each number of intervals, eq. 11 as printed for the trapezoid rule and for Simpson's."""

_UPPER_LIMIT = 1000
"""The paper does not state it. This value, in kN·m, reproduces the whole of Table 6."""

_DRAWS, _LOADS_KEPT, _FAILING_PAIRS = 10_000, 9365, 12_441_722

_unrounded = cache(bridge.quantities)
_ROUNDED_A = "Eq. 11 was computed from rounded constants; a = 0.0396 for 0.039649 matters most."
_NO_SEED = "It depends on random numbers that the paper does not give."


def _from_inputs(place: str, quantity: str, printed: str, formula: sp.Expr) -> Entry:
    return Entry(place, quantity, printed, Verdict.REPRODUCED, lambda: formula.subs(_unrounded()))


def _mechanics() -> Iterator[Entry]:
    wheel_mean, wheel_sd = (
        GIRDER["wheel moment"].subs(girder.P, value) for value in (girder.mu_P, girder.sigma_P)
    )
    for row in (
        ("Table 2", "weight of the pavement, kN/m", "1.6875", GIRDER["pavement"]),
        ("Table 2", "weight of the slab, kN/m", "5.8800", GIRDER["slab"]),
        ("Table 2", "weight of the girder, kN/m", "0.4787", GIRDER["self-weight"]),
        ("Table 2", "dead load, kN/m", "8.0462", girder.w_d),
        ("Eq. 2", "dead-load moment, kN·m", "25.1444", girder.M_d),
    ):
        yield _from_inputs(*row)
    for quantity, printed in (("mean", "23.917"), ("sd", "19.028")):
        why = "It comes from measured axle loads that the paper does not list. We take it as input."
        yield Entry("Table 3", f"wheel load, {quantity}, kN", printed, Verdict.UNCHECKABLE, why=why)
    for row in (
        ("Table 4, eq. 8", "dead-load moment, kN·m", "25.144", girder.M_d),
        ("Table 4", "wheel moment, mean, kN·m", "29.896", wheel_mean),
        ("Table 4", "wheel moment, sd, kN·m", "23.785", wheel_sd),
        ("Table 4", "impact moment, mean, kN·m", "10.763", girder.i * wheel_mean),
        ("Table 4", "load effect, mean, kN·m", "65.803", gumbel.mu),
        ("Table 4", "load effect, sd, kN·m", "32.348", gumbel.sigma),
        ("Section 4(3)", "Euler's constant", "0.5772", sp.EulerGamma),
        ("Eq. 7a", "Gumbel a, 1/(kN·m)", "0.0396", gumbel.a),
        ("Eq. 7b", "Gumbel b, kN·m", "51.245", gumbel.b),
        ("Eq. 8", "truncation constant c", "1.0637", c),
        ("Table 5", "resistance, mean, kN·m", "105.80", mu_R),
        ("Table 5", "resistance, sd, kN·m", "15.87", sigma_R),
    ):
        yield _from_inputs(*row)


@cache
def _equation_11(*rounded: sp.Symbol) -> float:
    values = {**_unrounded(), **{symbol: PRINTED_CONSTANTS[symbol] for symbol in rounded}}
    return bridge.integral_above_cut(NORMAL_GUMBEL["integrand"], values)


def _a_matters_most() -> bool:
    worst = max(PRINTED_CONSTANTS, key=lambda symbol: abs(_equation_11(symbol) - _equation_11()))
    return worst == gumbel.a and rounds_to(_unrounded()[gumbel.a], "0.039649")


def _rounded(
    place: str,
    quantity: str,
    printed: str,
    routes: tuple[Callable[[], float], Callable[[], float]],
    why: str,
) -> Entry:
    return Entry(place, quantity, printed, Verdict.ROUNDING, *routes, why, _a_matters_most)


def _table_6(rule: str, intervals: int, as_printed: bool) -> float:
    values = PRINTED_CONSTANTS if as_printed else _unrounded()
    return bridge.by_rule(rule.lower(), intervals, values, end=_UPPER_LIMIT)


def _integration() -> Iterator[Entry]:
    why = f"{_ROUNDED_A} The upper limit, {_UPPER_LIMIT} kN·m, is inferred."
    for intervals, cells in TABLE_6.items():
        for rule, printed in zip(("trapezoid", "Simpson"), cells, strict=True):
            cell = partial(_table_6, rule, intervals)
            routes = partial(cell, False), partial(cell, True)
            quantity = f"failure probability, {rule}, n = {intervals}"
            yield _rounded("Table 6", quantity, printed, routes, why)
    quantity = "failure probability by integration"
    yield Entry("Sections 6(1), 7", quantity, "0.135", Verdict.REPRODUCED, _equation_11)
    as_printed = partial(_equation_11, *PRINTED_CONSTANTS)
    yield _rounded("Section 6(2)", quantity, "0.1353", (_equation_11, as_printed), _ROUNDED_A)


def _count_is_plausible() -> bool:
    share = 1 / float(_unrounded()[c])
    mean, sd = _DRAWS * share, sqrt(_DRAWS * share * (1 - share))
    return rounds_to(mean, "9401") and rounds_to(sd, "24") and abs(_LOADS_KEPT - mean) < 2 * sd


def _within_one_sd(estimate: float) -> bool:
    moments = bridge.pair_moments()
    sd = sqrt(evaluate(ALL_PAIRS["variance"], {**moments, m: _DRAWS, n: _LOADS_KEPT}))
    quoted = rounds_to(sd, "0.0029") and rounds_to(moments[p_f], "0.1350")
    return quoted and abs(estimate - moments[p_f]) < sd


def _by_chance(place: str, quantity: str, printed: str, estimate: float) -> Entry:
    why = f"{_NO_SEED} Such runs give 0.1350 with an sd of 0.0029, and this one is within one sd."
    evidence = partial(_within_one_sd, estimate)
    return Entry(place, quantity, printed, Verdict.UNCHECKABLE, why=why, evidence=evidence)


def _simulation() -> Iterator[Entry]:
    yield Entry(
        "Table 7",
        "loads that are not negative",
        str(_LOADS_KEPT),
        Verdict.UNCHECKABLE,
        why=f"{_NO_SEED} Such runs keep 9401 with an sd of 24, and this one is within two sd.",
        evidence=_count_is_plausible,
    )
    pairs = _DRAWS * _LOADS_KEPT
    yield Entry("Table 7", "pairs compared", "93650000", Verdict.REPRODUCED, lambda: pairs)
    share = _FAILING_PAIRS / pairs
    yield _by_chance("Table 7", "pairs that fail", str(_FAILING_PAIRS), share)
    quantity = "failure probability, from the printed counts"
    yield Entry("Table 7", quantity, "0.13285", Verdict.REPRODUCED, lambda: share)
    for run, printed in (("second", "0.1356"), ("third", "0.1342")):
        quantity = f"failure probability, {run} simulation"
        yield _by_chance("Section 6(2)", quantity, printed, float(printed))


PAPER = Paper(
    "Hirasawa",
    "Hideyuki Hirasawa, Shogo Araki and Takuya Chiba, "
    '"Failure probability for a timber bridge by integration and simulation" (received 2017)',
    (*_mechanics(), *_integration(), *_simulation()),
)
