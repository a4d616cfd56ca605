"""Loads that vary in time, and rarely peak together. See docs/load-combination.md."""

from reldoc.methods.loads.combination import (
    BarDesign,
    bar_design_loads,
    combination_coefficient,
    design_load,
    turkstra_load,
)
from reldoc.methods.loads.crossings import (
    Overloads,
    crossing_rate,
    crossing_risk,
    overload_risk,
    overloads,
)
from reldoc.methods.loads.process import Load
from reldoc.methods.loads.series import count_overloads, simulate

__all__ = [
    "BarDesign",
    "Load",
    "Overloads",
    "bar_design_loads",
    "combination_coefficient",
    "count_overloads",
    "crossing_rate",
    "crossing_risk",
    "design_load",
    "overload_risk",
    "overloads",
    "simulate",
    "turkstra_load",
]
