"""Digests of what decides a function's values, to tell whether it has changed."""

import dis
import functools
import hashlib
import inspect
import pickle
import sysconfig
from collections.abc import Iterable, Iterator
from types import CodeType, SimpleNamespace
from typing import Any

import numpy as np

_DEEPEST = 4
_LIBRARIES = tuple(sysconfig.get_path(name) for name in ("stdlib", "purelib", "platlib"))


class Fingerprint:
    """`code` covers the functions' bytecode and the numbers, texts and arrays that they hold."""

    def __init__(self, functions: Iterable[Any]) -> None:
        self._objects: list[Any] = []
        parts = [list(self._essentials(function, _DEEPEST)) for function in functions]
        self.code = hashlib.sha256(repr(parts).encode()).hexdigest()[:16]

    def held(self) -> list[str | None]:
        """Return a digest of each list, dictionary or other object that they hold, as it is now."""
        return [_digest(each) for each in self._objects]

    def _essentials(self, part: Any, depth: int) -> Iterator[Any]:
        if isinstance(part, float | int | str | None):
            yield part
        elif isinstance(part, np.ndarray | np.generic) and part.dtype != object:
            yield hashlib.sha256(part.tobytes()).hexdigest()
        elif isinstance(part, CodeType):
            yield part.co_code.hex(), part.co_names
            yield from (x for each in part.co_consts for x in self._essentials(each, depth))
        elif isinstance(part, tuple):
            yield from (x for item in part for x in self._essentials(item, depth))
        elif not callable(part):
            self._objects.append(part)
        elif depth:
            yield from self._essentials(_parts_of(part), depth - 1)


def _digest(value: Any) -> str | None:
    if isinstance(value, set | frozenset):  # Their order differs from one process to the next.
        value = sorted(map(repr, value))
    digest = hashlib.sha256()
    try:
        pickle.dump(value, SimpleNamespace(write=digest.update), protocol=4)
    except Exception:  # A module, a lock, an open file: pickle has many ways to refuse.
        return None
    return digest.hexdigest()[:8]


def _named(code: CodeType, *operations: str) -> set[str]:
    inner = (_named(part, *operations) for part in code.co_consts if isinstance(part, CodeType))
    return {s.argval for s in dis.get_instructions(code) if s.opname in operations}.union(*inner)


def _parts_of(function: Any) -> tuple[Any, ...]:
    """Return a function's code and settings, but for names that it assigns, such as a count."""
    if isinstance(function, functools.partial):
        return function.func, *function.args, *sorted(function.keywords.items())
    if inspect.isfunction(function):
        code = function.__code__
        if code.co_filename.startswith(_LIBRARIES):
            return function.__qualname__, getattr(function, "__wrapped__", None)
        cells = zip(code.co_freevars, function.__closure__ or (), strict=True)
        held = {name: cell.cell_contents for name, cell in cells}
        held |= {name: function.__globals__.get(name) for name in _named(code, "LOAD_GLOBAL")}
        changed = _named(code, "STORE_DEREF", "STORE_GLOBAL")
        settings = (value for name, value in sorted(held.items()) if name not in changed)
        return (
            code,
            function.__defaults__,
            *sorted((function.__kwdefaults__ or {}).items()),
            *settings,
        )
    owner = getattr(function, "__self__", function)
    method = getattr(function, "__func__", type(function).__call__)
    if not inspect.isfunction(method):
        return (getattr(function, "__name__", type(function).__name__),)
    changed = _named(method.__code__, "STORE_ATTR")
    return method, *(
        v for k, v in sorted(getattr(owner, "__dict__", {}).items()) if k not in changed
    )
