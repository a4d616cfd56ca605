"""Gives every test, and every kernel that nbval starts, the same surroundings."""

import gc
import sys
from pathlib import Path

import pytest

# The tests of the project itself import tools/, which is not installed.
sys.path.insert(0, str(Path(__file__).parent))

from tools.kernels import plain_settings

# These hold no outputs for nbval to compare. tests/released runs them.
collect_ignore_glob = ["tests/released/chapters/*"]


def pytest_configure(config: pytest.Config) -> None:
    settings = plain_settings()
    settings.__enter__()
    config.add_cleanup(lambda: settings.__exit__(None, None, None))

    import matplotlib

    # For this process alone: unlike MPLBACKEND, it does not reach the kernels.
    matplotlib.use("agg")


def pytest_collection_finish() -> None:
    """Spare the garbage collector the millions of objects that stay to the end."""
    gc.freeze()
    gc.set_threshold(20_000)
