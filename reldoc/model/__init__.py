"""Distributions, formulas, problems and the files that hold them."""
