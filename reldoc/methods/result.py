"""What every method returns."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

from mpmath import mp

from reldoc.methods.design_point import DesignPoint
from reldoc.methods.index import reliability_index
from reldoc.methods.updating.findings import History, Update
from reldoc.text.decimals import Rounded, significant
from reldoc.text.pages import Page, Part, usual_parts
from reldoc.text.tables import Table

if TYPE_CHECKING:
    from reldoc.methods.systems.cut_sets import CutSets
    from reldoc.methods.systems.series import SeriesSystem

_MOST_POINTS_SHOWN = 4
_NEGLIGIBLE = 1e-6
_VERDICTS = {
    "met": "target met",
    "missed": "target missed",
    "undecided": "undecided within the error",
}


@dataclass(frozen=True, kw_only=True, repr=False)
class Result(Page):
    """A failure probability and how far it can be trusted.

    Attributes:
        method: the method that gave `pf`.
        pf: an `mpf` that prints only the digits that are known, and goes where a float does.
        beta: the reliability index -Φ⁻¹(pf); infinite if `pf` is exactly 0 or 1.
        error: relative to `pf`. An estimated bound for quadrature, one standard error for sampling,
            None for an approximation that has none.
        warnings: what to read before the number is used.
        enclosure: proved lower and upper bounds on pf, if a proof was asked for.
        undefined: the probability that the limit state has no real value, if that is known.
        steps: what was done, in sentences.
        design_points: every one that was found, nearest first.
        estimates: other values of pf, by the name of their formula.
        system: from `form` on modes in series: each mode, their correlations, and the bounds.
            If modes must fail together, from `form` and `auto`: the cut sets, to first order.
        check: the answer of an independent method.
        samples: for sampling, how many were drawn.
        seed: for sampling, that of the random numbers.
        interval: for sampling, the 95 % confidence interval of pf.
        upper_bound: whether no sample failed, so that `pf` is only a 95 % upper bound.
        partial: whether sampling was interrupted.
        evidence: for a problem with evidence: pf before it, and the updated variables.
        lifetime: for a problem with a lifetime: each step's pf so far, and its rate.
        calls: at how many points a limit state was evaluated, pilot runs and checks included.
            Exact integration works on the formula itself, and makes none.
        target_beta: the problem's, if it has one.
        verdict: then "met" or "missed", or "undecided" if the error leaves both possible.
        units: of the variables and quantities that have one.
        uncounted: the part of `undefined` that pf leaves out.
        history: for sampling, (samples, pf, error) as the run went on.
    """

    method: str
    pf: Rounded
    beta: float
    error: float | None
    warnings: list[str] = field(default_factory=list)
    enclosure: tuple[Rounded, Rounded] | None = None
    undefined: Rounded | None = None
    steps: tuple[str, ...] = ()
    design_points: tuple[DesignPoint, ...] = ()
    estimates: Mapping[str, Rounded] = field(default_factory=dict)
    system: "SeriesSystem | CutSets | None" = None
    check: "Result | None" = None
    samples: int | None = None
    seed: int | None = None
    interval: tuple[Rounded, Rounded] | None = None
    upper_bound: bool = False
    partial: bool = False
    history: tuple[tuple[int, float, float], ...] = ()
    evidence: Update | None = None
    lifetime: History | None = None
    calls: int = 0
    target_beta: float | None = None
    verdict: str | None = None
    units: Mapping[str, str] = field(default_factory=dict)
    uncounted: Rounded | int = 0

    def as_dict(self) -> dict[str, Any]:
        """Return what `reldoc solve --json` prints."""
        always = {
            "method": self.method,
            "pf": str(self.pf),
            "beta": self.beta if math.isfinite(self.beta) else None,
            "error": self.error,
            "warnings": list(self.warnings),
            "undefined": None if self.undefined is None else str(self.undefined),
            "steps": list(self.steps),
            "calls": self.calls,
        }
        sometimes = {
            "enclosure": self.enclosure and list(map(str, self.enclosure)),
            "design_points": [point.as_dict() for point in self.design_points] or None,
            "estimates": {name: str(pf) for name, pf in self.estimates.items()} or None,
            "system": self.system and self.system.as_dict(),
            "check": self.check and self.check.as_dict(),
            "samples": self.samples,
            "seed": self.seed,
            "interval": self.interval and list(map(str, self.interval)),
            "upper_bound": self.upper_bound or None,
            "partial": self.partial or None,
            "evidence": self.evidence and self.evidence.as_dict(),
            "lifetime": self.lifetime and self.lifetime.as_dict(),
            "target_beta": self.target_beta,
            "verdict": self.verdict,
            "units": dict(self.units) or None,
        }
        return always | {key: value for key, value in sometimes.items() if value is not None}

    def summary(self) -> Table:
        """Return the answer and its error."""
        digits = min(self.pf.digits, 6)
        beta = significant(self.beta, digits) if math.isfinite(self.beta) else str(self.beta)
        below, above = ("below ", "above ") if self.upper_bound else ("", "")
        rows = [("failure probability", f"{below}{self.pf}"), ("reliability index β", above + beta)]
        if self.samples is not None:
            if self.error is not None:
                rows.append(("standard error", f"{significant(100 * self.error, 2)} %"))
            if self.interval:
                rows.append(("95 % interval", " to ".join(map(str, self.interval))))
            rows.append(("samples", f"{self.samples:,} (seed {self.seed})"))
        elif self.error is not None:
            power = f"below 1e{int(mp.floor(mp.log10(self.error))) + 1}" if self.error else "0"
            rows.append(("relative error", power))
        if self.enclosure:
            rows += zip(
                ("proved at least", "proved at most"), map(str, self.enclosure), strict=True
            )
        if self.verdict:
            rows += [("target β", f"{self.target_beta:g}"), ("verdict", _VERDICTS[self.verdict])]
        return Table(["method", self.method], rows)

    def tables(self) -> list[tuple[str, Table]]:
        """Return everything that the result shows, as tables with their captions."""
        tables = [("", self.summary())]
        tables += self.evidence.tables(self.pf, self.upper_bound) if self.evidence else []
        tables += self.lifetime.tables() if self.lifetime else []
        if self.system:
            tables += self.system.tables()
        if self.estimates:
            rows = [
                (name, significant(pf, 4), reliability_index(pf))
                for name, pf in self.estimates.items()
            ]
            tables.append(("", Table(["estimate", "pf", "β"], rows)))
        if self.method in ("form", "sorm"):
            points = self.design_points
            for count, point in enumerate(points[:_MOST_POINTS_SHOWN], 1):
                mode = "" if point.mode == "g" else f" ({point.mode})"
                beta = significant(point.beta, min(point.digits(5) + 1, 5))
                caption = f"Design point {count} of {len(points)}{mode}: β = {beta}"
                tables.append((caption, point.table()))
            if rest := points[_MOST_POINTS_SHOWN:]:
                rows = [
                    (str(n), p.mode, p.beta) for n, p in enumerate(rest, _MOST_POINTS_SHOWN + 1)
                ]
                tables.append(("", Table(["design point", "mode", "β"], rows)))
        elif points := self.design_points:
            which = (
                f"The nearest of {len(points)} design points" if points[1:] else "The design point"
            )
            tables.append((which, points[0].table(sensitivities=False)))
        return tables

    def parts(self) -> Iterator[Part]:
        return usual_parts(self.tables(), self.steps, self.warnings)


def noting_undefined(result: Result, undefined: Rounded, fails: bool) -> Result:
    result = replace(result, undefined=undefined, uncounted=0 if fails else undefined)
    if not undefined:
        return result
    said = f"limit state has no real value with probability {undefined}"
    steps, warnings = list(result.steps), list(result.warnings)
    if fails:
        steps.append(f"The {said}, which counts as failure.")
    elif undefined > _NEGLIGIBLE * result.pf:
        warnings.append(f'the {said}, which pf leaves out; to count it, set undefined = "failure"')
    else:
        steps.append(f"The {said}, which is negligible beside pf.")
    return replace(result, steps=tuple(steps), warnings=warnings)
