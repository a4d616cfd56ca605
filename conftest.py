"""Gives every test, and every kernel that nbval starts, the same surroundings."""

import gc
import sys
from contextlib import ExitStack
from pathlib import Path

import pytest

# The tests of the project itself import tools/, which is not installed.
sys.path.insert(0, str(Path(__file__).parent))

from tools.kernels import plain_settings
from tools.warm_kernels import warm_kernels

# These hold no outputs for nbval to compare. tests/released runs them.
collect_ignore_glob = ["tests/released/chapters/*"]


def pytest_configure(config: pytest.Config) -> None:
    surroundings = ExitStack()
    config.add_cleanup(surroundings.close)
    surroundings.enter_context(plain_settings())
    # A lone notebook gains nothing, and is then run as a student's would be.
    if hasattr(config, "workerinput"):
        surroundings.enter_context(warm_kernels())

    import matplotlib

    # For this process alone: unlike MPLBACKEND, it does not reach the kernels.
    matplotlib.use("agg")


def pytest_collection_finish() -> None:
    """Spare the garbage collector the millions of objects that stay to the end."""
    gc.freeze()
    gc.set_threshold(20_000)
