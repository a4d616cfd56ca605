"""Checks on inputs that hold one number for each of many cases."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from reldoc.errors import InputError

Array: TypeAlias = NDArray[np.float64]


def finite(value: Any, name: str) -> Array:
    """Return a read-only copy of `value` as an array of finite doubles."""
    try:
        if np.iscomplexobj(value) or value is None:
            raise TypeError
        array = np.array(value, dtype=float)
    except (TypeError, ValueError):
        raise InputError(f"{name}: must be a real number or an array of them") from None
    if not array.size:
        raise InputError(f"{name}: is empty; give at least one number")
    require(np.isfinite(array), name, "must be finite", array)
    array.flags.writeable = False
    return array


def positive(value: Any, name: str) -> Array:
    array = finite(value, name)
    require(array > 0, name, "must be above 0", array)
    return array


def fraction(value: Any, name: str) -> Array:
    array = finite(value, name)
    require((array >= 0) & (array < 1), name, "must be at least 0 and below 1 (5 % is 0.05)", array)
    return array


def require(holds: Any, name: str, demand: str, values: Any) -> None:
    """Raise `InputError`, naming the first case in which `holds` is false."""
    if not np.all(holds):
        failing = np.logical_not(holds)
        value = np.broadcast_to(values, failing.shape)[failing][0]
        raise InputError(f"{name}: {demand}, not {value:g}{first_case(failing)}")


def first_case(failing: Any) -> str:
    """Return " in case [i, j]" for the first true entry, or nothing if there is only one case."""
    return f" in case {np.argwhere(failing)[0].tolist()}" if np.ndim(failing) else ""


def common_shape(**shapes: tuple[int, ...]) -> tuple[int, ...]:
    try:
        return np.broadcast_shapes(*shapes.values())
    except ValueError:
        listed = ", ".join(f"{name} {shape}" for name, shape in shapes.items() if shape)
        raise InputError(
            f"the shapes do not broadcast: {listed}; give them one length, or an axis each"
        ) from None
