"""Copies of the chapters and examples for a reader to work in."""

import json
import os
from dataclasses import dataclass
from enum import Enum
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from reldoc.errors import InputError

_PACKAGE = Path(__file__).resolve().parent.parent
_LAB = ("jupyterlab", "ipywidgets")


class Outcome(Enum):
    COPIED = "copied", ""
    SAME = "same", ""
    STRIPPED = "replaced", "it was unchanged; now without solutions"
    RESTORED = "replaced", "it was unchanged; now with solutions"
    CHANGED = "kept", "it differs from the original"
    NOT_A_FILE = "kept", "a link or something else is in the way"


@dataclass(frozen=True)
class Handout:
    """What became of each file, by its path within `folder`. It prints as a list."""

    folder: Path
    outcomes: tuple[tuple[str, Outcome], ...]
    warnings: tuple[str, ...]

    def __str__(self) -> str:
        lines = []
        for name, outcome in self.outcomes:
            verb, why = outcome.value
            lines.append(f"{verb:9}{name}" + f" ({why})" * bool(why))
        verbs = [outcome.value[0] for _, outcome in self.outcomes]
        counts = ", ".join(f"{verbs.count(verb)} {verb}" for verb in dict.fromkeys(verbs))
        lines.append(f"{self.folder}: {counts}.")
        if any(outcome is Outcome.CHANGED for _, outcome in self.outcomes):
            lines.append("For a fresh copy of a kept file, rename yours and run this again.")
        return "\n".join(lines)


def hand_out(folder: str | os.PathLike[str], *, solutions: bool = True) -> Handout:
    """Copy the chapters to `folder`, and the examples to `examples` within it.

    A file that is already there is replaced only if it is an unchanged copy of the other edition,
    with or without solutions. Nothing is written through a link inside `folder`.

    Raises:
        InputError: if `folder` cannot be written, or holds the originals.
    """
    if not os.fspath(folder):
        raise InputError("the folder's name is empty; give one, such as course")
    target = Path(folder)
    try:
        target = target.expanduser()
        editions = _editions()
        _prepare(target)
        outcomes = tuple(
            (name, _place(target, name, full, bare, solutions=solutions))
            for name, (full, bare) in editions.items()
        )
        leaks = [] if solutions else _with_solutions(target)
    except (OSError, RuntimeError) as error:
        cause = getattr(error, "strerror", None) or error
        place = getattr(error, "filename", None) or target
        raise InputError(f"{place}: {cause}; choose a folder that you can write to") from None
    warnings = [f"{name} still holds solutions; remove it before you hand out" for name in leaks]
    if missing := [name for name in _LAB if find_spec(name) is None]:
        warnings.append(
            'to run the chapters, add the "lab" extra of reliability-derivations: '
            f"python -m pip install {' '.join(missing)}"
        )
    return Handout(target, outcomes, tuple(warnings))


def without_solutions(notebook: bytes) -> bytes:
    """Return a notebook without the cells tagged "solution", numbered as if run from the top."""
    content = json.loads(notebook)
    content["cells"] = [cell for cell in content["cells"] if not _is_solution(cell)]
    code = (cell for cell in content["cells"] if cell["cell_type"] == "code")
    for count, cell in enumerate(code, 1):
        for part in (cell, *cell["outputs"]):
            if part.get("execution_count") is not None:
                part["execution_count"] = count
    return (json.dumps(content, indent=1, sort_keys=True, ensure_ascii=False) + "\n").encode()


def _is_solution(cell: Any) -> bool:
    return "solution" in cell["metadata"].get("tags", [])


def _editions() -> dict[str, tuple[bytes, bytes]]:
    """Return each file with and without solutions."""
    # A wheel carries the two folders inside the package. In a checkout they lie beside it.
    home = _PACKAGE / "course" if (_PACKAGE / "course").is_dir() else _PACKAGE.parent
    files = {}
    for path in sorted(home.glob("notebooks/[0-9][0-9]-*.ipynb")):
        chapter = path.read_bytes()
        files[path.name] = chapter, without_solutions(chapter)
    if not files:
        raise InputError(f"{home} holds no chapters; install reliability-derivations again")
    for path in sorted(home.glob("examples/*")):
        if path.suffix in (".toml", ".csv"):
            files[f"examples/{path.name}"] = (path.read_bytes(),) * 2
    return files


def _prepare(target: Path) -> None:
    real = target.resolve()
    root = real.parent if real.name in ("notebooks", "examples") else real
    checkout = all((root / part).is_dir() for part in ("derivations", "reldoc", "notebooks"))
    if checkout or real.is_relative_to(_PACKAGE):
        raise InputError(f"{target} is part of the project itself; name a new folder for the copy")
    if os.path.lexists(target) and not target.is_dir():
        raise InputError(f"{target} is not a folder; name a folder, or one to be made")
    target.mkdir(parents=True, exist_ok=True)


def _place(target: Path, name: str, full: bytes, bare: bytes, *, solutions: bool) -> Outcome:
    path = target / name
    wanted, other = (full, bare) if solutions else (bare, full)
    if path.parent != target:
        if path.parent.is_symlink() or (path.parent.exists() and not path.parent.is_dir()):
            return Outcome.NOT_A_FILE
        path.parent.mkdir(exist_ok=True)
    if not os.path.lexists(path):
        _create(path, wanted)
        return Outcome.COPIED
    if path.is_symlink() or not path.is_file():
        return Outcome.NOT_A_FILE
    found = path.read_bytes()
    if found == wanted:
        return Outcome.SAME
    if found != other:
        return Outcome.CHANGED
    draft = path.with_name(f".{path.name}.{os.getpid()}")
    _create(draft, wanted)
    try:
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
    return Outcome.RESTORED if solutions else Outcome.STRIPPED


def _create(path: Path, content: bytes) -> None:
    """Write a new file. Half a file would later pass for the reader's work, so none is left."""
    file = path.open("xb")
    try:
        with file:
            file.write(content)
    except BaseException:
        path.unlink()
        raise


def _with_solutions(target: Path) -> list[str]:
    """Name the notebooks that hold solutions, the backups that Jupyter hides among them."""
    found = []
    for path in sorted([*target.glob("*.ipynb"), *target.glob(".ipynb_checkpoints/*.ipynb")]):
        try:
            if path.is_file() and any(map(_is_solution, json.loads(path.read_bytes())["cells"])):
                found.append(path.relative_to(target).as_posix())
        except (OSError, ValueError, LookupError, TypeError, AttributeError):
            continue
    return found
