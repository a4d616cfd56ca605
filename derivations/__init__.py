"""Pure SymPy: one module a topic, each formula stated once with the checks that prove it."""
