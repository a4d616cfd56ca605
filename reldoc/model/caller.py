"""Calling a Python function at many points: counted, recorded, and on the user's executor."""

import os
import time
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Executor, as_completed
from contextlib import closing
from typing import Any

import numpy as np

from reldoc.errors import ReldocError
from reldoc.model.allowance import allowance
from reldoc.model.formula.functions import PlainFunction
from reldoc.numerics.np_functions import Array
from reldoc.numerics.turns import stepping_aside

_LARGEST_WHOLE = 2**53
_AGREEMENT = 1e-9
"""Of the function's usual size: array and scalar code may round differently."""
_WORTH_A_TRIAL = 1000
"""Where calls are dear, arrays are tried only for a batch of so many points."""
_WORTH_SENDING = 0.05
"""The seconds of work that go to a worker at a time."""
_WATCHED = 4


class NotVectorizedError(ReldocError):
    """A function has given a point one value in an array and another alone."""


def workers(executor: Executor) -> int:
    return getattr(executor, "_max_workers", None) or max(os.cpu_count() or 1, 32)


class Caller:
    """Calls a function with arrays only as long as that gives the same values as single points.

    `trials` are points from the centre to the far tails, and `central` says which are the former.
    With `lenient`, any error that the function raises means that it has no value there.
    """

    def __init__(
        self,
        function: PlainFunction,
        names: Sequence[str],
        constants: Mapping[str, float],
        trials: Array,
        central: int,
        lenient: bool,
    ) -> None:
        self.function, self.lenient, self._trials, self._central = (
            function,
            lenient,
            trials,
            central,
        )
        self.rows = {name: row for row, name in enumerate(names) if name in function.names}
        self._floats = {name: value for name, value in constants.items() if name in function.names}
        self.constants = self._floats | {
            name: int(value)
            for name, value in self._floats.items()
            if value.is_integer() and abs(value) <= _LARGEST_WHOLE
        }
        self.takes_arrays, self.size = bool(function.vectorized), 0.0
        self._tried, self._seconds_each = False, _WORTH_SENDING

    def _try(self) -> None:
        """Find out whether it takes whole numbers as integers, and whether it takes arrays."""
        self._tried, trials, central, whole = True, self._trials, self._central, self.constants
        if int in map(type, whole.values()):
            # NumPy may overflow, truncate or refuse with integers.
            exact, self.constants = self._apart(trials[:, :3], probing=True), self._floats
            plain = self._apart(trials[:, :3], probing=True)
            if not np.isfinite(plain).all() or np.allclose(plain, exact, 1e-9, 0):
                self.constants = whole
        if self.function.vectorized is None and self._together(trials[:, :central]) is not None:
            apart = self._apart(trials, probing=True)
            real = np.isfinite(apart)
            self.size = float(np.abs(apart[:central][real[:central]]).max(initial=0))
            together = self._together(trials[:, real])
            self.takes_arrays = together is not None and self._agree(together, apart[real])

    def __call__(self, x: Array, *, probing: bool = False) -> Array:
        """Return the values at the columns of `x`.

        When `probing` where the function may never have been meant to go, any error is no value.
        """
        allowed, count = allowance(), x.shape[1]
        allowed.require(count)
        worth_it = count >= _WORTH_A_TRIAL and allowed.left >= count + 3 * self._trials.shape[1]
        if not self._tried and (not allowed.frugal or (worth_it and allowed.journal is None)):
            self._try()
        declared = self.function.vectorized
        affordable = declared or allowed.left >= 2 * count + _WATCHED
        arrays = self.takes_arrays and declared is not False and affordable and not allowed.journal
        if (values := self._together(x) if arrays else None) is None:
            return self._apart(x, probing=probing)
        if declared is None and values.size:
            self._watch(x, values)
        return values

    def _watch(self, x: Array, values: Array) -> None:
        """Repeat alone the points that decide a probability: the worst, and the nearest to 0."""
        margins = np.nan_to_num(values, nan=np.inf)
        safe = np.where(margins > 0, margins, np.inf)
        places = margins.argmin(), np.abs(margins).argmin(), safe.argmin(), len(values) // 2
        chosen = np.unique(np.array(places))
        if not self._agree(values[chosen], self._apart(x[:, chosen], probing=True)):
            self.function.vectorized = False
            raise NotVectorizedError(
                f"{self.function}: it gives a point one value in an array and another alone; "
                "pass vectorized=False"
            )

    def _agree(self, together: Array, apart: Array) -> bool:
        close = np.isclose(together, apart, _AGREEMENT, _AGREEMENT * self.size, equal_nan=True)
        return bool((close | ~(np.isfinite(together) | np.isfinite(apart))).all())

    def _together(self, x: Array) -> Array | None:
        """Return the values from one call, or one for each worker; None if it takes no arrays."""
        allowed = allowance()
        allowed.require(x.shape[1])
        shared = allowed.executor and x.shape[1] >= _WORTH_A_TRIAL
        parts = (
            np.array_split(x, min(workers(allowed.executor), 8), axis=1)
            if shared and allowed.executor
            else [x]
        )
        jobs = [({n: part[row] for n, row in self.rows.items()}, self.constants) for part in parts]
        found = {}
        for place, values, seconds in _done(allowed.executor, self.function.at_all, jobs):
            # An array that the function refuses is one call.
            allowed.timed(seconds, 1 if values is None else len(values))
            found[place] = values
        if any(values is None for values in found.values()):
            return None
        return np.concatenate([found[place] for place in range(len(jobs))])

    def _apart(self, x: Array, *, probing: bool = False) -> Array:
        allowed, function, lenient = allowance(), self.function, probing or self.lenient
        allowed.require(x.shape[1])
        columns = x[list(self.rows.values())].T.tolist()
        points = [self.constants | dict(zip(self.rows, column, strict=True)) for column in columns]
        values = np.empty(len(points))
        waiting = self._not_recorded(points, lenient, values)
        while waiting:
            # Timed batches, so that a slow function is foretold early, and a journal keeps up.
            size = int(np.clip(_WORTH_SENDING / self._seconds_each, 1, 4096))
            size = 1 if allowed.journal else size
            team = 8 * workers(allowed.executor) if allowed.executor else 1
            now, waiting = waiting[: size * team], waiting[size * team :]
            batches = [now[first : first + size] for first in range(0, len(now), size)]
            jobs = [([points[place] for place in batch], lenient) for batch in batches]
            with closing(_done(allowed.executor, function.at_each, jobs)) as finished:
                for job, found, seconds in finished:
                    values[batches[job]] = [value for value, _ in found]
                    if allowed.journal:
                        allowed.journal.record(function, points[batches[job][0]], *found[0])
                    self._seconds_each = max(seconds / len(found), 1e-9)
                    allowed.timed(seconds, len(found))
        return values

    def _not_recorded(self, points: Sequence[Mapping], lenient: bool, values: Array) -> list[int]:
        """Fill in the `values` that the journal has, and return the places of the others."""
        allowed, waiting = allowance(), []
        if allowed.journal is None:
            return list(range(len(points)))
        for place, point in enumerate(points):
            found = allowed.journal.find(self.function, point)
            # An error that was passed over then has to be raised now.
            if found is None or (found[1] and not lenient):
                waiting.append(place)
            else:
                values[place], allowed.replayed = found[0], allowed.replayed + 1
        return waiting


def _done(executor: Executor | None, work: Callable[..., Any], jobs: Sequence[tuple]) -> Any:
    """Yield each job's place, outcome and time as it returns. An error waits for running ones."""
    if executor is None:
        for place, job in enumerate(jobs):
            with stepping_aside():
                outcome = _timed(work, *job)
            yield place, *outcome
        return
    with stepping_aside():
        futures = {executor.submit(_timed, work, *job): place for place, job in enumerate(jobs)}
    errors, returning = [], as_completed(futures)
    try:
        for _ in futures:
            with stepping_aside():
                future = next(returning)
            if future.cancelled():
                continue
            if (error := future.exception()) is None:
                yield futures[future], *future.result()
            else:
                errors.append(error)
                _cancel(futures)
    finally:
        _cancel(futures)
    for error in errors[:1]:
        raise error


@stepping_aside()
def _cancel(futures: Any) -> None:
    for future in futures:
        future.cancel()


def _timed(work: Callable[..., Any], *arguments: Any) -> tuple[Any, float]:
    """Runs on the worker, so that neither its start nor the round trip counts."""
    start = time.perf_counter()
    with np.errstate(all="ignore"):
        return work(*arguments), time.perf_counter() - start
