"""What every random variable offers, whether a family of ours describes it or SciPy does."""

from collections.abc import Mapping
from types import MappingProxyType
from typing import Any, Self

import numpy as np
import sympy as sp

from reldoc.errors import InputError
from reldoc.model.distributions.expectations import Moments, integrated_moments
from reldoc.model.distributions.variates import VariateInDoubles
from reldoc.numerics.arguments import whole
from reldoc.numerics.np_functions import Array
from reldoc.numerics.turns import cached_property


class Distribution:
    """The distribution of one random variable. It never changes once made.

    Attributes:
        family: its name in problem files and reports.
        gaussian: whether it is normal before truncation, or with `logarithmic` its logarithm is.
        logarithmic: whether its location and scale are those of its logarithm.
    """

    family: str
    gaussian = logarithmic = False

    @property
    def support(self) -> tuple[sp.Expr, sp.Expr]:
        """The exact least and greatest values, after every stage."""
        raise NotImplementedError

    @property
    def in_doubles(self) -> VariateInDoubles:
        raise NotImplementedError

    @property
    def parameters(self) -> Mapping[str, sp.Expr]:
        """The parameters as they were given, exactly."""
        return MappingProxyType({})

    @property
    def cuts(self) -> dict[str, sp.Expr]:
        """Those of the parameters that truncate the variable."""
        return {}

    @property
    def description(self) -> str:
        return ""

    @property
    def unit(self) -> str:
        """The unit of its values, as it was written. It is empty for a plain number."""
        return ""

    @cached_property
    def depends_on(self) -> tuple[str, ...]:
        """The names that its parameters still hold. In a problem, those are other variables."""
        return tuple(sorted({x.name for v in self.parameters.values() for x in v.free_symbols}))

    @property
    def written(self) -> Mapping[str, str]:
        """The text of each parameter that was given as text."""
        return MappingProxyType({})

    @property
    def characteristic(self) -> sp.Expr | None:
        """The exact value that a code's factor refers to, if the parameters define one."""
        return None

    @property
    def fixed(self) -> sp.Expr | None:
        """Its one exact value, if it has no scatter at all."""
        return None

    @property
    def atoms(self) -> tuple[sp.Expr, ...]:
        """The exact values that have a probability of their own."""
        return ()

    @property
    def is_gaussian(self) -> bool:
        """Whether the variable as it is, or its logarithm, is normal."""
        return self.gaussian and not self.in_doubles.truncated

    @property
    def is_normal(self) -> bool:
        return self.is_gaussian and not self.logarithmic

    @property
    def underflow(self) -> float:
        """The probability of a value that is too near 0 for a double, as a tiny shape can give."""
        return float(self.cdf(1e-290)) if self.in_doubles.support[0] == 0 else 0.0

    def with_constants(self, constants: Mapping[sp.Symbol, sp.Expr]) -> Self:
        """Return the variable with the constants' values in its parameters."""
        return self

    def untruncated(self) -> Self:
        """Return the first stage: before `lower`, `upper`, `occurrence` and `maximum_of`."""
        return self

    def with_moments(self, mean: float, sd: float | None) -> Self:
        """Return the same family and later stages, with another mean and sd in the first.

        Without `sd` the present one stays, unless it follows from the mean.
        """
        raise InputError(f"{self} cannot be given by these moments")

    def as_gamma(self) -> tuple[sp.Expr, sp.Expr] | None:
        """Return its exact shape and scale if, but for truncation, it is a gamma variable."""
        return None

    def python(self, arguments: str) -> str | None:
        """Return the call that makes it, given its parameters as text, if there is such a call."""
        return None

    @property
    def moments(self) -> Moments:
        """The mean, sd and skewness of the variable as it is, after every stage."""
        return integrated_moments(self.in_doubles)

    @property
    def mean(self) -> float:
        """The mean, after every stage. If a tail is too heavy it is infinite, or NaN if unknown."""
        return self.moments.mean

    @property
    def sd(self) -> float:
        """The standard deviation, after every stage. Like the mean it may be infinite or NaN."""
        return self.moments.sd

    @np.errstate(all="ignore")
    def sample(self, n: int, *, seed: int | np.random.Generator | None = None) -> Array:
        """Return `n` independent values, after every stage.

        Args:
            n: how many.
            seed: a whole number, which always gives the same values, or a NumPy `Generator` to
                draw from. Without one, every call gives new values.
        """
        if not isinstance(seed, np.random.Generator | None):
            seed = whole(seed, "seed", at_least=0)
        u = np.random.default_rng(seed).standard_normal(whole(n, "n", at_least=0, at_most=10**9))
        return np.clip(self.in_doubles.at_normal(u), *self.in_doubles.support)

    @np.errstate(all="ignore")
    def cdf(self, x: Any) -> Array:
        """Return P(X ≤ x), in doubles."""
        variate = self.in_doubles
        return np.exp(variate.log_mass(variate.ends[0], variate.reduced(np.asarray(x, float))))[()]

    @np.errstate(all="ignore")
    def survival(self, x: Any) -> Array:
        """Return P(X > x), in doubles and accurate far into the tail."""
        variate = self.in_doubles
        return np.exp(variate.log_mass(variate.reduced(np.asarray(x, float)), variate.ends[1]))[()]

    @np.errstate(all="ignore")
    def pdf(self, x: Any) -> Array:
        """Return the density, in doubles. A value with a probability of its own adds nothing."""
        return self.in_doubles.density_at(np.asarray(x, float))[()]

    @np.errstate(all="ignore")
    def quantile(self, p: Any) -> Array:
        """Return the x with P(X ≤ x) = p, in doubles."""
        variate, p = self.in_doubles, np.asarray(p, float)
        if not np.all((p >= 0) & (p <= 1)):
            raise InputError("p: a probability lies between 0 and 1")
        below, above = variate.quantile(np.log(p), False), variate.quantile(np.log1p(-p), True)
        return np.clip(variate.value(np.where(p < 0.5, below, above)), *variate.support)[()]
