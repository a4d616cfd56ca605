"""Every step of every derivation is proved, and would be refused if it were wrong."""

import pkgutil
from dataclasses import replace
from importlib import import_module

import pytest
import sympy as sp

import derivations
from derivations.core import Derivation, DerivationError, Step

MODULES = [
    import_module(f"derivations.{m.name}") for m in pkgutil.iter_modules(derivations.__path__)
]
FOUND = {
    id(step): pytest.param(step, id=f"{module.__name__.split('.')[1]}.{name}.{step.name}")
    for module in MODULES
    for name, value in vars(module).items()
    if isinstance(value, Derivation)
    for step in value
}
every_step = pytest.mark.parametrize("step", FOUND.values())


@every_step
def test_the_step_is_proved_and_holds_no_float(step):
    step.verify()
    assert not sp.sympify(step.rhs).atoms(sp.Float)


@every_step
def test_a_corrupted_step_is_refused(step):
    rhs = sp.sympify(step.rhs)
    one = sp.ones(*rhs.shape) if isinstance(rhs, sp.MatrixBase) else 1
    for wrong in (rhs + one / sp.Integer(7), rhs * sp.Rational(8, 7)):
        if wrong != rhs:
            with pytest.raises(DerivationError):
                replace(step, rhs=wrong).verify()


@pytest.mark.parametrize("outcome", [None, [], False, sp.Symbol("x") > 0, sp.Matrix([0, 1])])
def test_a_check_that_proves_nothing_is_refused(outcome):
    with pytest.raises(DerivationError):
        Step("empty", sp.Symbol("y"), 1, "No reason.", lambda rhs: outcome).verify()
