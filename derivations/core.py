"""A derivation: an immutable sequence of equations, each with its reason and its check."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import sympy as sp


class DerivationError(AssertionError):
    """A step does not survive its check."""


@dataclass(frozen=True)
class Step:
    """One equation, why it holds, and an independent route that confirms it.

    `check` receives the right-hand side and returns what must vanish if that is correct: an
    expression, a matrix, a truth value, or several of these. Because the check is handed the
    claim, it can be tried on a wrong one.
    """

    name: str
    lhs: Any
    rhs: Any
    reason: str
    check: Callable[[Any], Any]

    @property
    def equation(self) -> sp.Eq:
        return sp.Eq(self.lhs, self.rhs, evaluate=False)

    def verify(self) -> None:
        """Raise `DerivationError` unless the check is proved."""
        residuals = list(_flatten(self.check(self.rhs)))
        if not residuals:
            raise DerivationError(f'step "{self.name}": the check tests nothing')
        for residual in residuals:
            if not vanishes(residual):
                raise DerivationError(f'step "{self.name}": the check leaves {residual}')

    def _repr_markdown_(self) -> str:
        return f"{self.reason}\n\n$$\n{sp.latex(self.lhs)} = {sp.latex(self.rhs)}\n$$"

    def __repr__(self) -> str:
        return f"{self.lhs} = {self.rhs}"


@dataclass(frozen=True)
class Derivation:
    """Steps in order. Indexing by a step's name gives its right-hand side, the formula."""

    title: str
    steps: tuple[Step, ...]

    def __post_init__(self) -> None:
        object.__setattr__(self, "steps", tuple(self.steps))
        if len({step.name for step in self.steps}) != len(self.steps):
            raise ValueError(f"{self.title}: two steps share a name")

    def step(self, name: str) -> Step:
        for step in self.steps:
            if step.name == name:
                return step
        raise KeyError(f"{name!r} is not among the steps {[step.name for step in self.steps]}")

    def __getitem__(self, name: str) -> Any:
        return self.step(name).rhs

    def __iter__(self) -> Iterator[Step]:
        return iter(self.steps)

    def verify(self) -> Derivation:
        """Run every check and return the derivation, so that a cell can end with this call."""
        for step in self.steps:
            step.verify()
        return self

    def with_step(self, name: str, rhs: Any) -> Derivation:
        """Return a copy in which one step claims `rhs`, to see whether its check objects."""
        changed = replace(self.step(name), rhs=rhs)
        return replace(self, steps=tuple(changed if s.name == name else s for s in self.steps))

    def _repr_markdown_(self) -> str:
        steps = (f"**{n}.** {step._repr_markdown_()}" for n, step in enumerate(self.steps, 1))
        return "\n\n".join([f"**{self.title}**", *steps])

    def __repr__(self) -> str:
        return "\n".join([self.title, *(f"  {step!r}" for step in self.steps)])


def vanishes(residual: Any) -> bool:
    """Return whether SymPy proves an expression zero, or a statement true.

    >>> x = sp.Symbol("x")
    >>> vanishes((x + 1) ** 2 - x**2 - 2 * x - 1), vanishes(x), vanishes(False)
    (True, False, False)
    """
    if residual is None or isinstance(residual, bool):
        return bool(residual)
    if not isinstance(residual, sp.Expr | int):
        return sp.simplify(residual) is sp.true
    return bool(residual == 0 or sp.expand(residual) == 0 or sp.simplify(residual) == 0)


def _flatten(outcome: Any) -> Iterator[Any]:
    if isinstance(outcome, sp.MatrixBase | Iterable):
        for part in outcome:
            yield from _flatten(part)
    else:
        yield outcome
