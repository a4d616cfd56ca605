"""The benchmarks. The peers get an environment of their own, since Pystra 2 needs Python 3.12."""

import os
import shutil
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
SCRIPTS = ROOT / "tests" / "benchmarks"
PEERS = ROOT / ".venv-peers"
_PACKAGES = ("openturns==1.28", "pystra==2.0.0")
_ALONE = ("scaling", "response")


def bench(arguments: Sequence[str]) -> int:
    """Run every benchmark, or those that the arguments name."""
    one_thread = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
    compared = [word for word in arguments if word not in _ALONE]
    commands: list[list[str | Path]] = [
        [SCRIPTS / f"{name}.py"] for name in _ALONE if name in arguments or not arguments
    ]
    if compared or not arguments:
        commands.insert(0, [SCRIPTS / "compare.py", _peer_python(), *compared])
    # Start-up is timed, so both sides need their bytecode, as any installed package has.
    subprocess.run(
        [sys.executable, "-m", "compileall", "-q", "derivations", "reldoc"], cwd=ROOT, check=True
    )
    for command in commands:
        if status := subprocess.call([sys.executable, *command], env=os.environ | one_thread):
            return status
        print(flush=True)
    return 0


def _peer_python() -> Path:
    python = PEERS / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    uv = [found] if (found := shutil.which("uv")) else [sys.executable, "-m", "uv"]
    # pyenv offers a version only when it is asked for.
    environment = {"PYENV_VERSION": "3.12"} | dict(os.environ)
    wanted = os.environ.get("PEER_PYTHON", "3.12")
    if not python.exists() and subprocess.call(
        [*uv, "venv", "-q", "--no-project", "--python", wanted, PEERS], env=environment
    ):
        sys.exit("The peers need Python 3.12 or later. Install it, or name it in PEER_PYTHON.")
    install: list[str | Path] = [
        *uv,
        "pip",
        "install",
        "-q",
        "--compile-bytecode",
        "--python",
        python,
        *_PACKAGES,
    ]
    if subprocess.call(install):
        sys.exit("OpenTURNS and Pystra could not be installed; uv says why above.")
    return python
