"""A limit on processor time, so that a hopeless computation ends in a refusal."""

import time

from reldoc.errors import NoAnswerError


class OutOfTimeError(NoAnswerError):
    """The time allowed for a computation has run out."""


class Deadline:
    def __init__(self, seconds: float) -> None:
        self.seconds = seconds
        self._end = time.thread_time() + seconds

    def check(self) -> None:
        if time.thread_time() > self._end:
            raise OutOfTimeError(
                f"the integral did not converge in {self.seconds:.0f} s; ask for fewer digits"
            )
