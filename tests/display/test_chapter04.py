import pytest
import sympy as sp

from reldoc.display.exercises import check
from reldoc.display.exercises.chapter04 import EXERCISES


@pytest.mark.parametrize("number", EXERCISES)
def test_each_likely_mistake_gets_its_own_advice(number):
    exercise = EXERCISES[number]()
    assert exercise.mark(exercise.answer)
    for mistake, advice in exercise.mistakes:
        assert exercise.mark(mistake).message == f"Not yet. {advice}"


def test_an_answer_in_plain_symbols_and_decimals_is_accepted():
    area, steel, width, concrete = sp.symbols("A_s f_yd b f_cd")
    assert check("4.1", area * steel / (0.68 * concrete * width))
