import pytest
import sympy as sp

from reldoc.display.exercises import check
from reldoc.display.exercises.chapter09 import EXERCISES


@pytest.mark.parametrize("number", EXERCISES)
def test_each_likely_mistake_gets_its_own_advice(number):
    exercise = EXERCISES[number]()
    assert exercise.mark(exercise.answer)
    for mistake, advice in exercise.mistakes:
        assert exercise.mark(mistake).message == f"Not yet. {advice}"


def test_other_forms_of_the_answers_are_accepted():
    rho, j = sp.symbols("rho j")
    assert check("9.2", sp.Rational(3, 4) - sp.asin(rho) / (2 * sp.pi))
    assert check("9.3", j * (3 - j) / 2)
