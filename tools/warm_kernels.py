"""Kernels that are forked from a process which has imported the scientific libraries already.

Those imports are a quarter of a chapter's time, and the tests start some fifty kernels. Each is
still a process of its own, and imports this project afresh. `make run` starts ordinary ones.
"""

import multiprocessing
import os
import runpy
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any
from unittest.mock import patch

_LIBRARIES = [
    "ipykernel.kernelapp",
    "ipykernel.ipkernel",
    "matplotlib.pyplot",
    "matplotlib.backends.backend_agg",
    "scipy.stats",
    "sympy",
    "sympy.physics.units",
    "sympy.tensor.tensor",
]
_INLINE = "module://matplotlib_inline.backend_inline"


@contextmanager
def warm_kernels() -> Iterator[None]:
    """Fork the kernels that this process starts inside the block. Only Linux does that safely."""
    if sys.platform != "linux":
        yield
        return
    with patch("jupyter_client.provisioning.local_provisioner.launch_kernel", _Forked):
        yield


class _Forked:
    """As much of `subprocess.Popen` as Jupyter uses."""

    stdin = stdout = stderr = None

    def __init__(self, command: list[str], env: dict[str, str], cwd: Any = None, **_: Any) -> None:
        context = multiprocessing.get_context("forkserver")
        context.set_forkserver_preload(_LIBRARIES)
        arguments = command[command.index("ipykernel_launcher") :], dict(env), cwd or "."
        self._process = context.Process(target=_serve, args=arguments)
        # A kernel chooses this backend before matplotlib is imported, so the server has to.
        with patch.dict(os.environ, MPLBACKEND=_INLINE):
            self._process.start()
        self.pid = self._process.pid
        self.kill, self.terminate = self._process.kill, self._process.terminate
        # Jupyter signals the kernel's process group, which must not be ours by then.
        while self.poll() is None and os.getpgid(self.pid or 0) != self.pid:
            self._process.join(0.005)

    def poll(self) -> int | None:
        return self._process.exitcode

    def wait(self) -> int | None:
        self._process.join()
        return self.poll()


def _serve(arguments: list[str], environment: dict[str, str], folder: Any) -> None:
    os.setsid()
    os.chdir(folder)
    os.environ.clear()
    os.environ.update(environment)
    signal.signal(signal.SIGINT, signal.default_int_handler)
    sys.argv = [*arguments, f"--IPKernelApp.parent_handle={os.getppid()}"]
    runpy.run_module("ipykernel_launcher", run_name="__main__")
