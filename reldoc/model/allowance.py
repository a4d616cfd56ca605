"""Counting the calls of the limit states, and keeping them within what the user allows.

`solve` sets an `Allowance` for its own thread, and every evaluation of a limit state is charged to
it. So no method, pilot run or check can escape the count or the cap.
"""

import math
from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any

from reldoc.errors import NoAnswerError, warn

_SLOW_CALL, _LONG_RUN, _JUDGED_AFTER = 2e-3, 600, 0.1
"""In seconds: a call and a run that are worth a warning, and the calls that are timed first."""


class OutOfCallsError(NoAnswerError):
    """The calls that were asked for would pass `max_calls`, so none of them was made."""


@dataclass
class Allowance:
    """What one answer may spend, and has spent.

    Attributes:
        most: the cap on calls, if there is one.
        check: whether to search from many starts, and to cross-check.
        samples: the most samples that a check may draw, if the user limited those.
        journal: a `Journal` of a function's values, or None.
        executor: where a function's batches go.
        usual: how many calls the method usually makes, to foretell a slow function's time.
        calls: those that were made.
        replayed: the values that came from the journal. They count against the cap too, so that a
            run that is resumed takes the same path.
        exhausted: whether the cap has cut anything short.
    """

    most: int | None = None
    check: bool = True
    samples: int | None = None
    journal: Any = None
    executor: Executor | None = None
    usual: int = 0
    calls: int = 0
    replayed: int = 0
    exhausted: bool = False
    _held_back: int = 0
    _seconds: float = 0.0
    _longest: tuple[float, int] = (0.0, 0)

    @property
    def left(self) -> float:
        """The calls that may still be made; infinite without a cap."""
        spent = self.calls + self.replayed + self._held_back
        return math.inf if self.most is None else self.most - spent

    @property
    def frugal(self) -> bool:
        """Whether the user has shown that calls are dear."""
        return self.most is not None or not self.check or self.journal is not None

    def require(self, count: int) -> None:
        """Raise `OutOfCallsError` unless so many more calls are allowed."""
        if count > self.left:
            self.exhausted = True
            if not self.most:
                raise OutOfCallsError("it would take more calls")
            raise OutOfCallsError(
                f"max_calls = {self.most:,} ran out before there was an answer; allow more, or try "
                "surrogate, or form with check=False"
            )

    def charge(self, count: int) -> None:
        self.require(count)
        self.calls += count

    @contextmanager
    def share(self, fraction: float) -> Iterator[None]:
        """Allow only this fraction of what is left, so that later work gets the rest."""
        held = 0 if self.most is None else int(self.left * (1 - fraction))
        self._held_back += held
        try:
            yield
        finally:
            self._held_back -= held

    def timed(self, seconds: float, calls: int) -> None:
        """Count a batch of a function's calls, and warn once if the usual ones would take long."""
        self.calls += calls
        self._seconds += seconds
        # The longest batch is left out, since a first call may also import or compile.
        self._longest = max(self._longest, (seconds, calls))
        judged = self._seconds - self._longest[0]
        if self.most is None and self.usual and judged > _JUDGED_AFTER:
            each = judged / (self.calls - self._longest[1])
            usual, self.usual = self.usual, 0
            if each > _SLOW_CALL and each * usual > _LONG_RUN:
                warn(
                    f"a call takes about {_duration(each)}, and this method often makes {usual:,}: "
                    f"about {_duration(each * usual)} in all; set max_calls, and a journal"
                )


_current: ContextVar[Allowance | None] = ContextVar("allowance", default=None)


def allowance() -> Allowance:
    """Return the allowance in force. Outside `solve` there is no limit, and nothing is kept."""
    return _current.get() or Allowance()


@contextmanager
def allowing(given: Allowance) -> Iterator[Allowance]:
    token = _current.set(given)
    try:
        yield given
    finally:
        _current.reset(token)


def _duration(seconds: float) -> str:
    for name, size in (("days", 86400), ("hours", 3600), ("minutes", 60)):
        if seconds >= 2 * size:
            return f"{seconds / size:,.0f} {name}"
    return f"{seconds:.2g} s" if seconds < 10 else f"{seconds:.0f} s"
