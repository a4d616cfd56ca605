"""The ways from a problem to its failure probability."""
