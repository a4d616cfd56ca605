"""`python -m reldoc` is the `reldoc` command."""

import sys

from reldoc.cli import main

if __name__ == "__main__":
    sys.exit(main())
