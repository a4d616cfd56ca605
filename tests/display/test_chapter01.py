import pytest

from reldoc.display.exercises import check


@pytest.mark.parametrize(("number", "answer"), [("1.1", 0.00522), ("1.3", 0.141), ("1.4", 0.228)])
def test_an_answer_rounded_as_the_task_asks_is_accepted(number, answer):
    assert check(number, answer)
