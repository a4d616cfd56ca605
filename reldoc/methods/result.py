"""What every method returns."""

import math
from dataclasses import dataclass, field
from typing import Any

from mpmath import mp, mpf

from derivations.distributions import ell, level
from derivations.special import PhiInv
from reldoc.numerics.decimals import Rounded, significant
from reldoc.numerics.gate import to_mpmath
from reldoc.numerics.tables import Table, as_html_text


@dataclass(frozen=True, kw_only=True, repr=False)
class Result:
    """A failure probability and how far it can be trusted.

    Attributes:
        method: the method that gave `pf`.
        pf: an `mpf` that prints only the digits that are known.
        beta: the reliability index -Φ⁻¹(pf); infinite if `pf` is exactly 0 or 1.
        error: relative to `pf`. An estimated bound for quadrature, one standard error for sampling,
            None for an approximation that has none.
        undefined: the probability that the limit state has no real value, if that was measured.
        steps: what was done, in sentences.
    """

    method: str
    pf: Rounded
    beta: float
    error: Any
    warnings: list[str] = field(default_factory=list)
    undefined: Rounded | None = None
    steps: tuple[str, ...] = ()

    def as_dict(self) -> dict[str, Any]:
        """Return what `reldoc solve --json` prints."""
        return {
            "method": self.method,
            "pf": str(self.pf),
            "beta": self.beta if math.isfinite(self.beta) else None,
            # Rounded up to the smallest double, since 0 would claim a perfect answer.
            "error": self.error and max(float(self.error), 5e-324),
            "warnings": list(self.warnings),
            "undefined": None if self.undefined is None else str(self.undefined),
            "steps": list(self.steps),
        }

    def _summary(self) -> Table:
        beta = (
            significant(self.beta, min(self.pf.digits, 6))
            if math.isfinite(self.beta)
            else self.beta
        )
        rows = [("failure probability", str(self.pf)), ("reliability index β", str(beta))]
        if self.error is not None:
            rows.append(
                ("relative error", f"below {_power_above(self.error)}" if self.error else "0")
            )
        return Table(["method", self.method], rows)

    def _remarks(self) -> list[str]:
        return [*self.steps, *(f"Warning: {warning}" for warning in self.warnings)]

    def __repr__(self) -> str:
        return "\n\n".join(filter(None, [repr(self._summary()), "\n".join(self._remarks())]))

    def _repr_html_(self) -> str:
        remarks = (f"<p>{as_html_text(remark)}</p>" for remark in self._remarks())
        return "\n".join([str(self._summary()._repr_html_()), *remarks])


def _power_above(error: Any) -> str:
    return f"1e{int(mp.floor(mp.log10(error))) + 1}"


def reliability_index(pf: mpf) -> float:
    """Return -Φ⁻¹(pf), however small `pf` is."""
    with mp.workdps(25):
        return float(to_mpmath(ell, -PhiInv(level))(mp.ln(pf))) + 0.0
