"""Reliability documents: checked derivations turned into numbers, figures and reports."""

from reldoc.display.report import Calculation, report
from reldoc.errors import InputError, NoAnswerError, NoSolutionError, ReldocError
from reldoc.methods.design import design
from reldoc.methods.result import Result
from reldoc.methods.solve import solve
from reldoc.methods.sweep import sweep
from reldoc.model.families import (
    Beta,
    Exponential,
    Frechet,
    Gamma,
    Gumbel,
    GumbelMin,
    Lognormal,
    Normal,
    Uniform,
    Weibull,
)
from reldoc.model.fitting import fit
from reldoc.model.problem import Problem
from reldoc.model.problem_file import load

__all__ = [
    "Beta",
    "Calculation",
    "Exponential",
    "Frechet",
    "Gamma",
    "Gumbel",
    "GumbelMin",
    "InputError",
    "Lognormal",
    "NoAnswerError",
    "NoSolutionError",
    "Normal",
    "Problem",
    "ReldocError",
    "Result",
    "Uniform",
    "Weibull",
    "design",
    "fit",
    "load",
    "report",
    "solve",
    "sweep",
]
