"""Names as people type them, and what to suggest for one that is not known."""

import difflib
import re
import unicodedata
from collections.abc import Iterable, Mapping
from functools import lru_cache
from typing import Any

import sympy as sp

from reldoc.errors import InputError


@lru_cache(maxsize=8192)
def symbol(name: str) -> sp.Symbol:
    """Return the symbol that stands for a constant or a variable in every formula."""
    return sp.Symbol(name, real=True)


def identifier(name: Any, place: str) -> str:
    """Return `name` as formulas spell it: full-width and subscript characters made plain."""
    plain = unicodedata.normalize("NFKC", str(name)).strip()
    if not plain.isidentifier():
        raise InputError(
            f"{place}: {quoted(name)} cannot be used in a formula; a name starts with a letter "
            "and has only letters, digits and _"
        )
    return plain


def folded(word: Any) -> str:
    """Return a keyword without case, accents, spaces or punctuation.

    >>> folded("Log-Normal"), folded("Fréchet")
    ('lognormal', 'frechet')
    """
    return re.sub(r"[\s_.\-\u0300-\u036f]", "", unicodedata.normalize("NFKD", str(word))).casefold()


def keyword(word: Any, spellings: Mapping[str, Iterable[str]], kind: str) -> str:
    """Return the key of `spellings` that `word` is a spelling of, or raise `InputError`."""
    known = {folded(alias): key for key, aliases in spellings.items() for alias in (key, *aliases)}
    if folded(word) in known:
        return known[folded(word)]
    near = difflib.get_close_matches(folded(word)[:100], known, n=1)
    mend = f'did you mean "{known[near[0]]}"?' if near else f"use one of {', '.join(spellings)}"
    raise InputError(f"{quoted(word)} is not {kind}; {mend}")


def suggestion(name: str, known: Iterable[str], otherwise: str) -> str:
    """Return the question that offers the nearest of `known`, or `otherwise` if none is near."""
    by_case = {candidate.casefold(): candidate for candidate in known}
    near = difflib.get_close_matches(name.casefold()[:100], by_case, n=1, cutoff=0.5)
    return f'did you mean "{by_case[near[0]]}"?' if near else otherwise


def quoted(text: Any) -> str:
    """Return a user's text in quotes, on one line and short enough for a message."""
    shown = "".join(c if c.isprintable() else ascii(c)[1:-1] for c in str(text)[:200])
    return f'"{shown[:57]}..."' if len(shown) > 60 else f'"{shown}"'
