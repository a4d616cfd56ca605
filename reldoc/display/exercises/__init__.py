"""Checking a reader's answers.

The right answers live here, in one module a chapter (`chapter02.EXERCISES`), so that a notebook
can be handed out without them.
"""

from importlib import import_module
from typing import Any

from reldoc.display.exercises.marking import Feedback
from reldoc.errors import InputError


def check(number: str, answer: Any) -> Feedback:
    """Mark `answer` to an exercise such as "2.1". The feedback is true if the answer is right."""
    chapter = str(number).partition(".")[0]
    module = f"{__name__}.chapter{chapter.zfill(2)}"
    try:
        exercises = import_module(module).EXERCISES if chapter.isdecimal() else {}
    except ModuleNotFoundError as error:
        if error.name != module:
            raise
        exercises = {}
    if str(number) not in exercises:
        raise InputError(f'there is no exercise "{number}"; write its number like "2.1"')
    return exercises[str(number)]().mark(answer)
