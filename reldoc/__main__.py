"""The start of the `reldoc` command, and of `python -m reldoc`."""

import gc
import sys


def start() -> int:
    # Importing SymPy makes many objects and no garbage; collecting meanwhile, or looking through
    # them again at exit, would take a quarter of a short run.
    gc.disable()
    from reldoc.cli import main

    gc.freeze()
    gc.enable()
    return main()


if __name__ == "__main__":
    sys.exit(start())
