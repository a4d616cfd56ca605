import pytest

from reldoc.display.exercises import check
from reldoc.display.exercises.chapter01 import EXERCISES


@pytest.mark.parametrize("number", EXERCISES)
def test_each_likely_mistake_gets_its_own_advice(number):
    exercise = EXERCISES[number]()
    assert exercise.mark(exercise.answer)
    for mistake, advice in exercise.mistakes:
        assert exercise.mark(mistake).message == f"Not yet. {advice}"


@pytest.mark.parametrize(("number", "answer"), [("1.1", 0.00522), ("1.3", 0.141), ("1.4", 0.228)])
def test_an_answer_rounded_as_the_task_asks_is_accepted(number, answer):
    assert check(number, answer)
