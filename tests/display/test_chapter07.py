import pytest

from reldoc.display.exercises import check


@pytest.mark.parametrize(("number", "answer"), [("7.2", 0.00144), ("7.4", 570)])
def test_an_answer_rounded_as_the_task_asks_is_accepted(number, answer):
    assert check(number, answer)
