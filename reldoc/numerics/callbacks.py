"""Handing a Python function to C code that cannot unwind an exception."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any


@contextmanager
def shielded(function: Callable[..., Any], instead: Any) -> Iterator[Callable[..., Any]]:
    """Yield a `function` that never raises; an error or Ctrl-C is raised on leaving the block.

    After one, every call returns `instead`. Arb's integrator crashes the process otherwise.
    """
    pending: list[BaseException] = []

    def call(*arguments: Any) -> Any:
        try:
            return instead if pending else function(*arguments)
        except BaseException as error:
            pending.append(error)
            return instead

    in_main = threading.current_thread() is threading.main_thread()
    hooked = in_main and signal.getsignal(signal.SIGINT) is signal.default_int_handler
    if hooked:
        signal.signal(signal.SIGINT, lambda *_: pending.append(KeyboardInterrupt()))
    try:
        yield call
    finally:
        if hooked:
            signal.signal(signal.SIGINT, signal.default_int_handler)
    if pending:
        raise pending[0]
