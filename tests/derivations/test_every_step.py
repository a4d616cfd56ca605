"""Every step of every derivation passes its check, and a derived one passes no wrong formula."""

import pkgutil
from dataclasses import replace
from importlib import import_module

import pytest
import sympy as sp

import derivations
from derivations.core import Derivation, DerivationError, Step, vanishes, written_out
from derivations.roots import QUADRATIC
from tests.derivations.mutations import differs, mutants

FOUND = {
    id(step): pytest.param(value, step, id=f"{module.name}.{name}.{step.name}")
    for module in pkgutil.iter_modules(derivations.__path__)
    for name, value in vars(import_module(f"derivations.{module.name}")).items()
    if isinstance(value, Derivation)
    for step in value
}
x, y = sp.symbols("x y", positive=True)


def passes(step, rhs):
    try:
        replace(step, rhs=rhs).verify()
    except Exception:  # A mutant may be too wrong for the check to work on.
        return False
    return True


def other_formulas(derivation, step):
    """Return the other steps' right-hand sides, but for those that say the same."""
    known = {s.lhs: sp.sympify(s.rhs) for s in derivation if getattr(s.lhs, "is_Symbol", False)}
    ours = written_out(step.rhs, known)
    others = [other.rhs for other in derivation if other.lhs != step.lhs]
    return [rhs for rhs in others if differs(written_out(rhs, known), ours)]


@pytest.mark.parametrize("which", ["few", pytest.param("all", marks=pytest.mark.slow)])
@pytest.mark.parametrize(("derivation", "step"), FOUND.values())
def test_the_step_holds_and_no_mutant_of_a_derived_one_does(derivation, step, which):
    step.verify()
    assert not sp.sympify(step.rhs).atoms(sp.Float)
    if step.kind == "derived":
        wrong = mutants(step.rhs, other_formulas(derivation, step), one_of_a_kind=which == "few")
        assert wrong
        assert [(kind, rhs) for rhs, kind in wrong.items() if passes(step, rhs)] == []
    else:
        assert step.source in step._repr_markdown_()
        assert step.kind in step._repr_markdown_().lower()


def test_the_mutants_are_of_every_kind():
    found = mutants(3 * x - sp.sqrt(y + 2), [y])
    root = sp.sqrt(y + 2)
    expected = [-3 * x - root, 4 * x - root, 3 * x - sp.sqrt(y), 3 * x + root, 3 * x, y]
    assert set(expected) <= set(found)
    assert set(found.values()) == {"sign", "number", "term", "root", "neighbour"}
    assert (-x) ** 2 not in mutants(x**2)


def test_a_check_that_forgives_a_sign_is_found_out():
    step = Step("root", y, sp.sqrt(x), "Its square is x.", lambda root: root**2 - x)
    assert [rhs for rhs in mutants(step.rhs) if passes(step, rhs)] == [-sp.sqrt(x)]


def test_the_far_root_does_not_pass_for_the_near_one():
    with pytest.raises(DerivationError, match="near"):
        QUADRATIC.with_step("near", QUADRATIC["far"]).verify()


@pytest.mark.parametrize("outcome", [None, [], False, sp.Symbol("x") > 0, sp.Matrix([0, 1])])
def test_a_check_that_proves_nothing_is_refused(outcome):
    with pytest.raises(DerivationError):
        Step("empty", y, 1, "No reason.", lambda rhs: outcome).verify()


@pytest.mark.parametrize(
    ("given", "missing"),
    [({}, "needs a check"), ({"kind": "empirical"}, "needs a source"), ({"kind": "?"}, "one of")],
)
def test_a_step_is_checked_or_names_its_source(given, missing):
    with pytest.raises(ValueError, match=missing):
        Step("bare", y, x, "No reason.", **given)


def test_a_point_can_refute_a_claim_but_never_prove_one():
    f, negative = sp.Function("f"), sp.Symbol("n", negative=True)
    assert not vanishes(x - sp.Rational(7, 17))
    assert vanishes(sp.sqrt(negative**2 + 2 * negative * negative) + sp.sqrt(3) * negative)
    assert vanishes(f(x * (x + 1)) - f(x**2 + x))
    assert vanishes(f(x).diff(x) * (sp.sin(y) ** 2 + sp.cos(y) ** 2) - f(x).diff(x))
