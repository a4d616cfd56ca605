"""A file of every call of a problem's functions, so that none has to be made twice.

It is JSON, one object a line. The first says which problem it is, and each other holds one call.
"""

import json
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from reldoc.errors import InputError, located
from reldoc.model.fingerprint import Fingerprint
from reldoc.model.formula.functions import PlainFunction
from reldoc.model.problem import Problem
from reldoc.text.names import quoted

FORMAT = 1


class Journal:
    """Raises `InputError`, and leaves the file alone, if that is anything but this problem's.

    It is `doubtful` if an object that the functions hold has changed, which may be harmless.
    """

    def __init__(self, path: Any, problem: Problem) -> None:
        if not isinstance(path, str | os.PathLike):
            raise InputError(f"journal: {quoted(path)} is not a file's name")
        self.path, self._values = Path(path), dict[tuple[str, str], Any]()
        found = problem.limit_states.items()
        self._modes = {g: name for name, g in found if isinstance(g, PlainFunction)}
        self._fingerprint = Fingerprint(g.function for g in self._modes)
        self._held, self._begun, self.doubtful = self._fingerprint.held(), set[str](), False
        with located(f"journal {quoted(path)}"):
            try:
                self._open(_identity(problem, self._modes) | {"code": self._fingerprint.code})
            except OSError as error:
                raise InputError(f"{error.strerror}; name a file that can be written") from None

    def _open(self, identity: dict[str, Any]) -> None:
        first = json.dumps(identity).encode() + b"\n"
        content = self.path.read_bytes() if self.path.exists() else b""
        if first.startswith(content):
            self.path.write_bytes(first)
            return
        head, *lines = content.splitlines()
        if not isinstance(stated := _parsed(head), dict) or stated.get("journal") != FORMAT:
            raise InputError("this file is not a journal; name another")
        if b"\0" in head:
            raise InputError("it has been saved as UTF-16; save it as UTF-8")
        for key in (key for key in identity if stated.get(key, identity[key]) != identity[key]):
            mend = '; if its values are the same, delete "code" from the first line' * (
                key == "code"
            )
            what = "code or settings" if key == "code" else key
            raise InputError(f"it is of another problem, with other {what}; name another{mend}")
        # A line that was cut off, now or in an earlier run, is a call that has to be made again.
        calls = [entry for entry in map(_parsed, lines) if _is_call(entry)]
        self._values = {(entry["mode"], _key(entry["at"])): entry for entry in calls}
        self._begun = {entry["mode"] for entry in calls}
        earlier = [entry["held"] for entry in calls if isinstance(entry.get("held"), list)]
        self.doubtful = any(
            None not in then and {now} != set(then)
            for now, *then in zip(self._held, *earlier, strict=False)
            if then
        )
        if not content.endswith(b"\n"):
            self._append(b"")

    def find(self, function: PlainFunction, point: Mapping[str, float]) -> tuple[float, str] | None:
        """Return the value at a point and the error that it raised, if it has been recorded."""
        if (entry := self._values.get((self._modes[function], _key(point)))) is None:
            return None
        return float("nan" if entry["g"] is None else entry["g"]), entry.get("error", "")

    def record(
        self, function: PlainFunction, point: Mapping[str, float], value: float, error: str
    ) -> None:
        shown = None if value != value else str(value) if abs(value) == float("inf") else value
        mode = self._modes[function]
        entry: dict[str, Any] = {"mode": mode, "at": dict(point), "g": shown}
        if mode not in self._begun and any(self._held):
            self._begun.add(mode)
            # What a first call has changed is the function's own record, and no setting.
            pairs = zip(self._held, self._fingerprint.held(), strict=True)
            entry["held"] = [then if then == now else None for then, now in pairs]
        if error:
            entry["error"] = error
        self._values[mode, _key(point)] = entry
        self._append(json.dumps(entry).encode())

    def _append(self, line: bytes) -> None:
        with self.path.open("ab") as file:
            file.write(line + b"\n")


def _is_call(entry: Any) -> bool:
    return (
        isinstance(entry, dict)
        and isinstance(entry.get("mode"), str)
        and isinstance(entry.get("at"), dict)
        and (isinstance(g := entry.get("g", ""), float | int | None) or g in ("inf", "-inf"))
    )


def _key(point: Mapping[str, float]) -> str:
    return repr(sorted(point.items()))


def _parsed(line: bytes) -> Any:
    try:
        return json.loads(line)
    except ValueError:
        return None


def _identity(problem: Problem, functions: Mapping[PlainFunction, str]) -> dict[str, Any]:
    return {
        "journal": FORMAT,
        "arguments": {name: sorted(g.names) for g, name in functions.items()},
        "variables": {name: repr(variable) for name, variable in problem.variables.items()},
        "constants": {name: str(value) for name, value in problem.constants.items()},
        "correlations": {
            f"{a} {b}": f"{r:.9f}" for (a, b), r in problem.normal_correlations.items()
        },
    }
