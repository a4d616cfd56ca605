"""Bring .venv in step with uv.lock: `python3 tools/bootstrap.py`.

This runs before anything is installed, so it uses the standard library alone, and only syntax
that an old Python 3 can read far enough to say that it is too old.
"""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

OLDEST = (3, 11)
ROOT = Path(__file__).resolve().parent.parent
VENV = ROOT / ".venv"
SCRIPTS = VENV / ("Scripts" if os.name == "nt" else "bin")
PYTHON = SCRIPTS / "python"
STAMP = VENV / "made-at"
"""Empty while .venv is being made, then its path. So a half-made or moved .venv can be told."""


def main() -> None:
    if sys.version_info < OLDEST:
        sys.exit(
            f"This project needs Python {OLDEST[0]}.{OLDEST[1]} or later, but {sys.executable} is "
            f"{sys.version.split()[0]}.\n"
            "Install a newer one and name it, as in: make run PYTHON=python3.12"
        )
    fresh = not _sound()
    if fresh:
        _create()
    options = ["--frozen", "--all-extras", "--inexact", "--quiet", "--python", str(PYTHON)]
    # Jupyter checks no IRI, but this optional checker would add seconds to each import of nbformat.
    options += ["--no-install-package", "rfc3987-syntax"]
    _call(
        [*_uv(), "sync", *options, *(["--compile-bytecode"] if fresh else [])],
        "The packages could not be installed. Check the network, then run the command again.",
    )
    STAMP.write_bytes(os.fsencode(VENV))


def _sound() -> bool:
    if STAMP.is_file() and STAMP.read_bytes() != os.fsencode(VENV):
        return False
    return _works([str(PYTHON), "-c", f"import sys; sys.exit(sys.version_info < {OLDEST})"])


def _create() -> None:
    print("Setting up .venv. The first time takes a minute or two.", file=sys.stderr, flush=True)
    # The interpreter behind this one, which may itself live in the folder about to be cleared.
    base = getattr(sys, "_base_executable", sys.executable)
    pip = ["--without-pip"] if _uv_on_path() else []
    _call(
        [os.path.realpath(base), "-m", "venv", "--clear", *pip, str(VENV)],
        "Python could not make .venv. On Debian or Ubuntu: sudo apt install python3-venv",
    )
    STAMP.touch()


def _uv_on_path() -> "str | None":
    """Return the user's own uv. One inside .venv does not count: it goes when .venv does."""
    folders = [folder for folder in os.get_exec_path() if Path(folder).resolve() != SCRIPTS]
    found = shutil.which("uv", path=os.pathsep.join(folders))
    return found if found and _works([found, "--version"]) else None


def _uv() -> "list[str]":
    found = _uv_on_path()
    if found:
        return [found]
    module = [str(PYTHON), "-m", "uv"]
    if not _works([*module, "--version"]):
        pip = [str(PYTHON), "-m", "pip", "--disable-pip-version-check"]
        advice = "uv could not be installed. Check the network, then run the command again."
        if not _works([*pip, "--version"]):
            _call([str(PYTHON), "-m", "ensurepip"], advice)
        _call([*pip, "install", "--quiet", "uv==" + _locked_uv()], advice)
    return module


def _locked_uv() -> str:
    lock = (ROOT / "uv.lock").read_text(encoding="utf-8")
    return str(re.findall(r'^name = "uv"\nversion = "(.+)"', lock, re.MULTILINE)[0])


def _works(command: "list[str]") -> bool:
    try:
        return subprocess.run(command, capture_output=True).returncode == 0
    except OSError:
        return False


def _call(command: "list[str]", advice: str) -> None:
    environment = {**os.environ, "UV_PROJECT_ENVIRONMENT": str(VENV), "VIRTUAL_ENV": str(VENV)}
    if subprocess.run(command, cwd=ROOT, env=environment).returncode:
        sys.exit(advice)


if __name__ == "__main__":
    try:
        main()
    except KeyboardInterrupt:
        sys.exit("Set-up was interrupted. Run the command again to finish it.")
