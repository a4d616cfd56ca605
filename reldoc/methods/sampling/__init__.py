"""Estimating a failure probability from random points."""
