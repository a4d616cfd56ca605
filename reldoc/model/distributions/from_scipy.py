"""Any continuous distribution of `scipy.stats` as a variable, by way of a table."""

import sys
import warnings
from collections.abc import Callable, Iterable
from functools import lru_cache, partial
from typing import Any

import numpy as np
import sympy as sp

from reldoc.errors import InputError, NoAnswerError
from reldoc.model.distributions.base import Distribution
from reldoc.model.distributions.families import Normal
from reldoc.model.distributions.variates import VariateInDoubles
from reldoc.numerics.normal_table import Law, NormalTable, normal_table
from reldoc.numerics.np_functions import Array
from reldoc.numerics.reals import exact
from reldoc.numerics.turns import cached_property
from reldoc.text.names import quoted

_MARGIN = 1e4
"""How many times the probability of the unknown tails an answer has to be."""


class UnknownTailError(NoAnswerError):
    """A probability is so small that the part of a tail that is not known could change it."""


class _Tabulated(VariateInDoubles):
    """Its standard variable is the standard normal itself."""

    def __init__(self, table: NormalTable) -> None:
        vars(self).update(vars(Normal(mean=0, sd=1).in_doubles))
        self.table, self.support, self.unknown, self.group = table, table.ends, table.unknown, self
        self.kinks = np.unique(np.clip([-np.inf, *table.u, np.inf], -table.reach, table.reach))

    def value(self, t: Any, order: int = 0) -> Array:
        return self.table.value(np.asarray(t), order)

    def reduced(self, x: Any) -> Array:
        return self.table.normal(np.asarray(x))


class FromSciPy(Distribution):
    """It holds only the table, so it is quick and can be pickled, whatever SciPy's object is."""

    def __init__(self, name: str, table: NormalTable, call: str | None) -> None:
        self.family, self._table, self._call = f"SciPy's {name}", table, call

    @cached_property
    def support(self) -> tuple[sp.Expr, sp.Expr]:
        return exact(self._table.ends[0]), exact(self._table.ends[1])

    @cached_property
    def in_doubles(self) -> VariateInDoubles:
        return _Tabulated(self._table)

    def python(self, arguments: str) -> str | None:
        return self._call

    def __getstate__(self) -> dict[str, Any]:
        return {name: vars(self)[name] for name in ("family", "_table", "_call")}

    def __repr__(self) -> str:
        return self._call or self.family


def as_distribution(given: Any, mend: str) -> Distribution:
    """Return a variable's distribution, or raise `InputError`; with `mend` if it is none at all."""
    if isinstance(given, Distribution):
        return given
    kinds = (given if isinstance(given, type) else type(given)).__mro__
    if not any(kind.__module__.startswith("scipy.stats") for kind in kinds):
        raise InputError(f"{quoted(given)} is not a distribution; {mend}")
    stats = sys.modules["scipy.stats"]  # Whoever holds one has imported it.
    general = getattr(given, "dist", given)
    if isinstance(general, stats.rv_discrete) or "DiscreteDistribution" in str(kinds):
        raise InputError("this SciPy distribution is discrete; give a continuous one")
    classic = isinstance(general, stats.rv_continuous)
    if isinstance(given, type) or (
        classic and general is given and (given.numargs or vars(stats).get(given.name) is given)
    ):
        raise InputError(
            "this is a whole family of SciPy's; call it with its parameters, as in "
            "scipy.stats.norm(10, 2)"
        )
    if not (classic or hasattr(given, "iccdf")):
        raise InputError(
            f"SciPy's {type(given).__name__} is not the distribution of one variable; give each "
            "variable its own, and link them by correlation"
        )
    return _adapted(given, classic)


@lru_cache(maxsize=256)
def _adapted(given: Any, classic: bool) -> FromSciPy:
    name, call = _named(given) if classic else (" ".join(str(given).split()), None)
    tails = ("sf", "ppf", "isf") if classic else ("ccdf", "icdf", "iccdf")
    with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
        if np.ndim(ends := given.support()) > 1:
            raise InputError(f"{name} holds an array of distributions; give each variable one")
        if not ends[0] < ends[1]:
            raise InputError(f"SciPy finds the parameters of {name} invalid; check their ranges")
        functions = (
            partial(_called, getattr(given, method)) for method in ("logpdf", "cdf", *tails)
        )
        table = normal_table(Law((float(ends[0]), float(ends[1])), *functions))
    if table is None:
        raise InputError(
            f"the density and the distribution function of {name} do not describe one continuous "
            "variable; check that the density integrates to 1 over the range that is declared"
        )
    return FromSciPy(name, table, call)


def _called(method: Callable[[Any], Any], x: Array) -> Array:
    try:
        return method(x)
    except (TypeError, ValueError):  # A density with an `if` in it takes one value at a time.
        return np.vectorize(method, otypes=[float])(x)


def _named(given: Any) -> tuple[str, str | None]:
    """Return what to call a classic distribution, and the Python for it if it is SciPy's own."""
    general = getattr(given, "dist", given)
    arguments = [repr(np.asarray(value).tolist()) for value in getattr(given, "args", ())]
    arguments += [f"{k}={np.asarray(v).tolist()!r}" for k, v in getattr(given, "kwds", {}).items()]
    twin: Any = vars(sys.modules["scipy.stats"]).get(general.name)
    own = type(twin) is type(general) and (twin.a, twin.b) == (general.a, general.b)
    name = f"{general.name if own else type(general).__name__}({', '.join(arguments)})"
    return name, f"scipy.stats.{name}" if own and "inf" not in name else None


def require_known_tails(distributions: Iterable[Distribution], probability: Any) -> None:
    """Raise `UnknownTailError` if tails that SciPy does not give could change this probability."""
    for each in (each for each in distributions if isinstance(each, FromSciPy)):
        if probability < (least := _MARGIN * each.in_doubles.unknown):
            raise UnknownTailError(
                f"the tails of {each} are not known well enough for a probability below "
                f"{least:.0e}; give it an accurate density, or use one of reldoc's own families"
            )
