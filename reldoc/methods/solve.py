"""The one entry to every method."""

from typing import Any

from reldoc.errors import InputError
from reldoc.methods.exact import solve_exact
from reldoc.methods.exact.measure import FAST_DIGITS
from reldoc.methods.result import Result
from reldoc.model import limits
from reldoc.model.names import keyword, quoted
from reldoc.model.problem import Problem, located

METHODS: dict[str, tuple[str, ...]] = {"auto": (), "exact": ()}


def solve(problem: Problem, method: str = "auto", *, digits: int | None = None) -> Result:
    """Return the failure probability of `problem`.

    Raises:
        InputError: if an argument is wrong.
        NoAnswerError: if the method cannot give an answer that can be trusted.

    >>> from reldoc import Normal
    >>> pair = Problem("R - S", {"R": Normal(mean=7, sd=3), "S": Normal(mean=2, sd=4)})
    >>> solve(pair, method="exact", digits=30).pf
    0.158655253931457051414767454368
    """
    if not isinstance(problem, Problem):
        raise InputError(f"problem: {quoted(problem)} is not a Problem; use reldoc.load for a file")
    with located("method"):
        keyword(method, METHODS, "a method")
    return solve_exact(
        problem, _whole(FAST_DIGITS if digits is None else digits, "digits", 1, limits.DIGITS)
    )


def _whole(value: Any, name: str, least: int, most: int) -> int:
    if isinstance(value, bool) or not hasattr(value, "__index__") or not least <= value <= most:
        raise InputError(f"{name}: give a whole number from {least} to {most}, not {value}")
    return int(value)
