import pytest

from reldoc.display.exercises.chapter11 import EXERCISES


@pytest.mark.parametrize("number", EXERCISES)
def test_each_likely_mistake_gets_its_own_advice(number):
    exercise = EXERCISES[number]()
    assert exercise.mark(exercise.answer)
    for mistake, advice in exercise.mistakes:
        assert exercise.mark(mistake).message == f"Not yet. {advice}"
