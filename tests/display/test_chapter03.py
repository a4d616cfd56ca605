import pytest
import sympy as sp

from reldoc.display.exercises import check
from reldoc.display.exercises.chapter03 import EXERCISES


@pytest.mark.parametrize("number", EXERCISES)
def test_each_likely_mistake_gets_its_own_advice(number):
    exercise = EXERCISES[number]()
    assert exercise.mark(exercise.answer)
    for mistake, advice in exercise.mistakes:
        assert exercise.mark(mistake).message == f"Not yet. {advice}"


@pytest.mark.parametrize(
    ("number", "answer"), [("3.2", -sp.Symbol("a") * sp.Symbol("sigma_R")), ("3.3", -96)]
)
def test_an_answer_written_as_the_task_asks_is_accepted(number, answer):
    assert check(number, answer)
