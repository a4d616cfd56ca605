"""One problem solved for many values of a constant."""

from collections.abc import Iterable
from concurrent.futures import Executor
from functools import partial
from typing import Any

from reldoc.errors import InputError, NoAnswerError
from reldoc.methods.result import Result
from reldoc.methods.solve import solve
from reldoc.model.problem import Problem
from reldoc.numerics.reals import Real


def sweep(
    problem: Problem,
    vary: str,
    values: Iterable[Real],
    method: str = "auto",
    *,
    executor: Executor | None = None,
    **options: Any,
) -> list[Result]:
    """Return the result for each of the `values` of the constant `vary`, in their order.

    `options` are those of `solve`. Every value gets the same seed, which keeps a sampled curve
    smooth. An `executor` solves the values side by side and does not change the results.

    >>> from reldoc import Normal
    >>> bar = Problem("f - s", {"f": Normal(mean=25, sd=2.5)}, {"s": 20})
    >>> [round(result.beta, 6) for result in sweep(bar, "s", [20, 15], "form")]
    [2.0, 4.0]
    """
    if isinstance(values, str) or not isinstance(values, Iterable):
        raise InputError(f"values: give a list of numbers, not {values!r}")
    cases = [(f"{vary} = {value}", problem.replace(**{vary: value})) for value in values]
    task = partial(_solved, method=method, options={"progress": False} | options)
    return list((executor.map if executor else map)(task, cases))


def _solved(case: tuple[str, Problem], method: str, options: dict[str, Any]) -> Result:
    try:
        return solve(case[1], method, **options)
    except NoAnswerError as error:
        raise type(error)(f"{case[0]}: {error}") from None
