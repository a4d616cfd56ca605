"""A limit on processor time, so that a hopeless computation ends in a refusal."""

import time
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import TypeVar

from reldoc.errors import NoAnswerError

T = TypeVar("T")


class OutOfTimeError(NoAnswerError):
    """The time allowed for a computation has run out."""


@dataclass(frozen=True)
class Deadline:
    """Deadlines all compare equal, so that passing one does not defeat a cache."""

    seconds: float = field(compare=False)
    _start: float = field(default_factory=time.thread_time, compare=False)

    def check(self) -> None:
        if time.thread_time() > self._start + self.seconds:
            raise OutOfTimeError(
                f"the integral did not converge in {self.seconds:.0f} s; ask for fewer digits"
            )

    def over(self, items: Iterable[T]) -> Iterator[T]:
        """Yield the items for as long as there is time."""
        for item in items:
            self.check()
            yield item
