"""Reading a problem file. `docs/problem-files.md` describes the format."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from reldoc.errors import InputError
from reldoc.model import limits
from reldoc.model.distributions import Distribution
from reldoc.model.families import family_named
from reldoc.model.names import keyword, quoted
from reldoc.model.parameters import NATIVE, check_names
from reldoc.model.problem import Problem, located
from reldoc.model.text import decode, read_bytes
from reldoc.model.toml_text import parse_toml

FORMAT = 1
"""The version of the file format. A file without a `format` key is version 1."""

_TOP = {
    "title": (),
    "description": (),
    "format": (),
    "limit_state": (),
    "limit_states": (),
    "constants": (),
    "variables": (),
    "correlation": ("correlations",),
    "undefined": (),
}
_VARIABLE = {
    "distribution": ("dist", "type"),
    "description": (),
    "mean": ("average",),
    "sd": ("std", "stdev", "stddev", "stdv", "standard_deviation"),
    "cov": ("cv", "coefficient_of_variation"),
    "lower": ("min", "low", "lower_bound"),
    "upper": ("max", "high", "upper_bound"),
    "location": ("loc",),
    "log_mean": ("meanlog", "mu_log"),
    "log_sd": ("sdlog", "sigma_log"),
}
_VARIABLE |= {name: () for names in NATIVE.values() for name in names if name not in _VARIABLE}


def load(path: str | os.PathLike[str]) -> Problem:
    """Return the problem in a TOML file.

    Raises:
        InputError: in one line that names the file, the place, the cause and the mend.
    """
    with located(os.fspath(path)):
        text = decode(read_bytes(Path(path), limits.FILE_BYTES))
        problem = _problem(parse_toml(text.content))
    if text.guess:
        problem._notes += (f"{text.guess}; if a name looks wrong, save it as UTF-8",)
    return problem


def _problem(document: dict[str, Any]) -> Problem:
    version = next((value for key, value in document.items() if key.lower() == "format"), FORMAT)
    if str(version) != str(FORMAT):
        raise InputError(f"format: {quoted(version)} is not version {FORMAT}; update the package")
    top = _keys(document, _TOP, "a key of a problem file")
    if ("limit_state" in top) == ("limit_states" in top):
        if "limit_state" in top:
            raise InputError("both limit_state and [limit_states] are given; keep one")
        raise InputError(
            'limit_state is missing; write limit_state = "R - S" above the first [table]'
        )
    variables = {}
    for name, entry in _table(top.get("variables", {}), "variables").items():
        with located(f"variables.{quoted(name)[1:-1]}"):
            variables[name] = _distribution(entry)
    if "limit_states" in top:
        top["limit_state"] = _table(top["limit_states"], "limit_states")
    constants = _table(top.get("constants", {}), "constants")
    return Problem(
        top["limit_state"],
        variables,
        constants,
        correlation=_correlation(top.get("correlation", [])),
        undefined=top.get("undefined", "report"),
        title=top.get("title", ""),
    )


def _correlation(entries: Any) -> dict[tuple[str, str], Any]:
    pairs = {}
    for count, entry in enumerate(entries if isinstance(entries, list) else [entries], 1):
        with located(f"correlation {count}"):
            known = {"between": (), "rho": ("ρ",)}
            given = _keys(entry, known, "a key of a correlation") if isinstance(entry, dict) else {}
            between = given.get("between")
            if "rho" not in given or not isinstance(between, list) or len(between) != 2:
                raise InputError('write [[correlation]], then between = ["R", "S"] and rho = 0.5')
            pair = str(between[0]), str(between[1])
            if pair in pairs:
                raise InputError(f"{quoted(' and '.join(pair))} are given twice; keep one")
            pairs[pair] = given["rho"]
    return pairs


def _table(value: Any, place: str) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise InputError(f"{place}: it must be a table; write [{place}] and one name a line")
    return value


def _keys(table: dict[str, Any], known: Mapping[str, Iterable[str]], kind: str) -> dict[str, Any]:
    found = {}
    for written, value in table.items():
        key = keyword(written, known, kind)
        if key in found:
            raise InputError(f"{key} is given twice, once as {quoted(written)}; keep one")
        found[key] = value
    return found


def _distribution(entry: Any) -> Distribution:
    if not isinstance(entry, dict):
        raise InputError(
            'write it like { distribution = "normal", mean = 10, sd = 1 }; a fixed value '
            "belongs under [constants]"
        )
    given = _keys(entry, _VARIABLE, "a key of a variable")
    if "distribution" not in given:
        raise InputError('the distribution is missing; add distribution = "normal" or another')
    kind = family_named(given.pop("distribution"))
    check_names(kind.family, given.keys() - {"description"})
    return kind(**given)
