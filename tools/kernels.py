"""The surroundings in which a chapter gives the outputs that are stored in it."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory
from unittest.mock import patch

_THREADS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")


@contextmanager
def plain_settings() -> Iterator[None]:
    """Keep the user's matplotlib and IPython settings from the kernels started inside this block.

    With `MPLBACKEND` set a kernel shows no figure, and an IPython profile can change how every
    value prints. Chapters run side by side, so each gets one thread.
    """
    with TemporaryDirectory(ignore_cleanup_errors=True) as folder, patch.dict(os.environ):
        settings = Path(folder, "matplotlibrc")
        settings.touch()
        os.environ.pop("MPLBACKEND", None)
        os.environ.update(dict.fromkeys(_THREADS, "1"), IPYTHONDIR=folder)
        os.environ["MATPLOTLIBRC"] = str(settings)
        # On its first use matplotlib says that it is listing fonts, which must not land in a cell.
        import_module("matplotlib.font_manager")
        yield
