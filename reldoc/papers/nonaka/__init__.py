"""Nonaka, "Evaluation of Gallery Safety with Reliability-Based Design"."""
