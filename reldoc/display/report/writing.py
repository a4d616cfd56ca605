"""Writing a report to a file, whole or not at all."""

import os
import shutil
import uuid
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from reldoc.display.report.calculation import Calculation
from reldoc.display.report.notebook import notebook
from reldoc.display.report.page import page
from reldoc.display.report.record import Origin
from reldoc.errors import InputError
from reldoc.methods.result import Result
from reldoc.model.names import quoted, suggestion
from reldoc.model.problem import Problem, located

OPTIONS = ("method", "digits", "certify", "samples", "target_cov", "seed")
_RUNNING = ("progress", "executor")


def write(
    problem: Problem,
    out: str | os.PathLike[str],
    options: Mapping[str, Any],
    file: str | os.PathLike[str] | None = None,
    changes: tuple[str, ...] = (),
) -> Result:
    """Write the report of `problem`, which is that in `file` with `changes`."""
    for key in sorted(options.keys() - {*OPTIONS, *_RUNNING}):
        mend = suggestion(key, OPTIONS, f"use {', '.join(OPTIONS)}")
        raise InputError(f"{quoted(key)} is not an option of solve; {mend}")
    given = {"method": "auto", "seed": 0} | {k: v for k, v in options.items() if v is not None}
    if given.get("certify") is False:
        del given["certify"]
    stored = {key: _plain(given[key]) for key in OPTIONS if key in given}
    running: dict[str, Any] = {key: given[key] for key in _RUNNING if key in given}
    path = _destination(out, file)
    origin = Origin() if file is None else Origin.of(Path(file), changes)
    if path.suffix.lower() == ".ipynb":
        text, calculation = notebook(problem, origin, stored, running)
    else:
        calculation = Calculation(problem, **stored, **running)
        if calculation.result.partial:
            raise KeyboardInterrupt
        text = page(calculation, origin, stored)
    _replace(path, text)
    return calculation.result


def _plain(value: Any) -> Any:
    """Return a whole number of any type as an int, which is how a notebook writes it."""
    whole = hasattr(value, "__index__") or (isinstance(value, float) and value.is_integer())
    return int(value) if whole and not isinstance(value, bool) else value


def _destination(out: Any, file: str | os.PathLike[str] | None) -> Path:
    if not isinstance(out, str | os.PathLike):
        raise InputError(f"out: {quoted(out)} is not a file's name; give one such as report.html")
    path = Path(out)
    with located(os.fspath(out) or '""'), _writable():
        if file is not None and path.exists() and path.samefile(file):
            raise InputError("it is the input file; give the report another name")
        if path.suffix.lower() not in (".html", ".htm", ".ipynb"):
            raise InputError("the suffix says which format to write; end it in .html or .ipynb")
        if not path.parent.is_dir():
            raise InputError("its folder does not exist; create the folder first")
        if path.exists() and not path.is_file():
            raise InputError("it is a folder or a device; give the name of a file")
        if path.exists() and not os.access(path, os.W_OK):
            raise InputError("it is read-only; give the report another name")
    return path


@contextmanager
def _writable() -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"it cannot be written ({cause}); choose another place") from None


def _replace(path: Path, text: str) -> None:
    """Write beside `path`, then take its place in one step."""
    target = path.resolve()
    draft = target.with_name(f".reldoc-{uuid.uuid4().hex}.tmp")
    with located(os.fspath(path)), _writable():
        try:
            draft.write_bytes(text.encode(errors="replace"))
            if target.exists():
                shutil.copymode(target, draft)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
