"""Hirasawa, Araki and Chiba: the failure probability of a timber bridge."""

from reldoc.papers.hirasawa.bridge import INPUTS, PRINTED_CONSTANTS, failure_probability, quantities
from reldoc.papers.hirasawa.entries import PAPER, TABLE_6

__all__ = ["INPUTS", "PAPER", "PRINTED_CONSTANTS", "TABLE_6", "failure_probability", "quantities"]
