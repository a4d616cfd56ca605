"""Drawings of the structures in the chapters, one module a structure."""
