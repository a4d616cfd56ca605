"""Each paper's inputs, printed values and recomputation."""
