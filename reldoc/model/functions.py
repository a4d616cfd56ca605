"""A limit state that is a plain Python function."""

import inspect
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from reldoc.errors import InputError
from reldoc.model.names import suggestion
from reldoc.numerics.np_functions import Array
from reldoc.numerics.turns import stepping_aside


@dataclass(frozen=True, eq=False)
class PlainFunction:
    """A function whose arguments are named after the problem's variables and constants.

    It is given whole arrays if it handles them as it does single numbers. NaN, a complex number,
    `ValueError` or `ArithmeticError` mean that it has no value at that point.
    """

    function: Callable[..., Any]
    names: tuple[str, ...]
    positional: int

    @classmethod
    def of(cls, function: Callable[..., Any], known: Collection[str]) -> "PlainFunction":
        try:
            parameters = inspect.signature(function).parameters.values()
        except (TypeError, ValueError):
            raise InputError(
                "the function's arguments cannot be read; wrap it in a lambda"
            ) from None
        names = []
        for parameter in parameters:
            if parameter.kind is parameter.VAR_KEYWORD:
                names += [name for name in known if name not in names]
            elif parameter.name in known:
                names.append(parameter.name)
            elif parameter.default is parameter.empty:
                mend = suggestion(parameter.name, known, "name the arguments after the variables")
                raise InputError(f'the argument "{parameter.name}" is not defined; {mend}')
        only = sum(p.kind is p.POSITIONAL_ONLY and p.name in known for p in parameters)
        return cls(function, tuple(names), only)

    def __repr__(self) -> str:
        return f"{getattr(self.function, '__name__', 'function')}({', '.join(self.names)})"

    def _call(self, values: Mapping[str, Any]) -> Any:
        first = (values[name] for name in self.names[: self.positional])
        return self.function(
            *first, **{name: values[name] for name in self.names[self.positional :]}
        )

    @stepping_aside()
    def at_each(self, arrays: Mapping[str, Array], constants: Mapping[str, float]) -> Array:
        """Return the values, one call a point."""
        results = []
        for point in zip(*(array.tolist() for array in arrays.values()), strict=True):
            try:
                value = self._call({**constants, **dict(zip(arrays, point, strict=True))})
            except (ValueError, ArithmeticError):
                value = np.nan
            try:
                results.append(complex(_number(value)))
            except (TypeError, ValueError):
                raise InputError(
                    f"{self}: it returned {value!r:.40}; return the margin as one number"
                ) from None
        return _real(np.array(results))

    @stepping_aside()
    def at_all(self, arrays: Mapping[str, Array], constants: Mapping[str, float]) -> Array | None:
        """Return the values from one call, or None if the function does not take arrays."""
        try:
            # Copies, since the function may write to its arguments.
            values = np.asarray(
                self._call({**constants, **{k: a.copy() for k, a in arrays.items()}})
            )
        except (TypeError, ValueError, ArithmeticError, IndexError, AttributeError, AssertionError):
            return None
        fits = values.shape == next(iter(arrays.values())).shape and values.dtype.kind in "fiuc"
        return _real(values) if fits else None


def _number(value: Any) -> Any:
    if isinstance(value, bool | np.bool_ | str):
        raise TypeError
    return value.item() if isinstance(value, np.ndarray) else value


def _real(values: Any) -> Array:
    return np.where(values.imag == 0, values.real, np.nan).astype(float)
