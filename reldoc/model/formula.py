"""The formula language. A formula is data: it is parsed here and never run as code."""

import re
import unicodedata
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from typing import Any

import sympy as sp

from derivations.branching import Greatest, Least, Magnitude, Where, plain_branches
from reldoc.errors import InputError
from reldoc.model import limits
from reldoc.model.algebra import build, restricted, restrictions, substitute
from reldoc.model.names import identifier, quoted, suggestion, symbol
from reldoc.numerics.reals import exact, without_floats

_ONE_ARGUMENT = {
    "exp": sp.exp,
    "log": sp.log,
    "ln": sp.log,
    "sin": sp.sin,
    "cos": sp.cos,
    "tan": sp.tan,
    "abs": Magnitude,
}
_MANY_ARGUMENTS = {"min": Least, "max": Greatest}
_FUNCTIONS = ("sqrt", *_ONE_ARGUMENT, *_MANY_ARGUMENTS, "where")

_PASTED = str.maketrans(
    dict.fromkeys("−–—‐‑", "-")
    | dict.fromkeys("×·⋅∙∗・✕", "*")
    | dict.fromkeys("\u200b\ufeff", " ")
    | {"÷": "/", "∕": "/", "、": ",", "≤": "<=", "≦": "<=", "≥": ">=", "≧": ">="}
)
_SUPERSCRIPT = re.compile("[⁺⁻]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+")
_TOKEN = re.compile(
    r"(?P<number>(?:[0-9]+(?:_[0-9]+)*\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)"
    r"|(?P<name>[^\W\d][\w\u0300-\u036f]*)"
    r"|(?P<sign>\*\*|<=|>=|[-+*/^(),<>])"
    r"|(?P<other>\S)"
)
_LANGUAGE = "a formula has only numbers, names, + - * / ^ and functions, and is never run as code"


@dataclass(frozen=True)
class _Token:
    kind: str
    text: str
    start: int


def parse(text: str, names: Collection[str] | None = None) -> sp.Expr:
    """Return the formula `text` as an exact SymPy expression in the `names` (by default, any).

    Raises:
        InputError: with the place in the text, the cause and the mend.

    >>> parse("0.36 × E² − lambda")
    9*E**2/25 - lambda
    """
    if len(text) > limits.FORMULA_CHARACTERS:
        raise InputError(f"the formula is longer than {limits.FORMULA_CHARACTERS} characters")
    return _Parser(_plain(text), names).formula()


def expression(given: Any, names: Collection[str] | None = None) -> sp.Expr:
    """Return a number, a formula's text or a SymPy expression in the form that `parse` gives."""
    if isinstance(given, str):
        return parse(given, names)
    if not isinstance(given, sp.Expr):
        value = exact(given, "the value")
        return build(sp.Add, value) if value.is_finite else value
    renamed = {}
    for old in given.free_symbols:
        name = identifier(old.name, "the formula")
        if names is not None and name not in names:
            raise InputError(_unknown(name, names))
        renamed[old] = symbol(name)
    if given.has(sp.I):
        raise InputError("the formula holds the imaginary unit; write I as sympy.Symbol('I')")
    return substitute(plain_branches(without_floats(given)), renamed)


def doubts(text: str) -> Iterator[str]:
    """Yield a warning for each comma in a valid formula that could be a decimal comma."""
    for found in re.finditer(r"(?<![\w.])[0-9]+,[0-9]+(?![\w.])", _plain(text)):
        yield (
            f'"{found[0]}" was read as two arguments; write {found[0].replace(",", ".")} if it is '
            "one number, or put a space after the comma"
        )


def _plain(text: str) -> str:
    # Unicode normalisation alone would turn x² into the name x2, and 10³ into 103.
    text = _SUPERSCRIPT.sub(lambda found: f"^({found[0]})", text)
    text = unicodedata.normalize("NFKC", text).translate(_PASTED)
    return re.sub(r"√\s*\(", "sqrt(", text)


def _unknown(name: str, names: Collection[str]) -> str:
    if name.lower() in _FUNCTIONS:
        return f"{quoted(name)} is a function; write {name}(...)"
    mend = "write exp(1) for Euler's number" if name == "e" else "define it or check the spelling"
    return f"{quoted(name)} is not defined here; {suggestion(name, names, mend)}"


class _Parser:
    """Recursive descent. Powers bind tightest and to the right, so -2^2 is -4."""

    def __init__(self, text: str, names: Collection[str] | None) -> None:
        self.text = text
        self.names = names
        self.tokens = [_Token(str(m.lastgroup), m[0], m.start()) for m in _TOKEN.finditer(text)]
        self.tokens.append(_Token("end", "", len(text)))
        self.position = 0
        self.depth = 0
        self.required: list[sp.Expr] = []

    @property
    def next(self) -> _Token:
        return self.tokens[self.position]

    def take(self, *signs: str) -> str:
        if self.next.kind != "sign" or self.next.text not in signs:
            return ""
        self.position += 1
        return self.tokens[self.position - 1].text

    def expect(self, sign: str) -> None:
        if not self.take(sign):
            raise self.surprise(f'"{sign}"')

    def surprise(self, wanted: str) -> InputError:
        token, before = self.next, self.tokens[max(self.position - 1, 0)]
        after = self.tokens[min(self.position + 1, len(self.tokens) - 1)]
        if token.text == "," and before.kind == after.kind == "number":
            written = f"{before.text},{after.text}"
            cause = f"{quoted(written)} has a decimal comma or a thousands separator; write a "
            cause += "decimal point and no separators"
        elif token.kind == "end":
            cause = f"the formula ends where {wanted} should follow; complete it"
        elif token.text in ("<", ">", "<=", ">=", "="):
            cause = f'"{token.text}" does not belong here; write only the margin, such as R - S '
            cause += "(it fails where that is <= 0), or use where(a <= b, x, y)"
        elif token.kind == "other":
            cause = f"{quoted(token.text)} is not allowed; {_LANGUAGE}"
        elif token.kind != "sign" or token.text == "(":
            cause = f"an operator is missing before {quoted(token.text)}; write * for a product"
        else:
            cause = f'"{token.text}" stands where {wanted} should; check brackets and operators'
        return self.error(token, cause)

    def error(self, token: _Token, cause: str) -> InputError:
        return InputError(f"character {token.start + 1}: {cause}")

    def formula(self) -> sp.Expr:
        if self.next.kind == "end":
            raise InputError("the formula is empty; write a number or a formula")
        for token in self.tokens:
            if token.kind == "other":
                self.position = self.tokens.index(token)
                raise self.surprise("")
        result = self.branch()
        if self.next.kind != "end":
            raise self.surprise("an operator")
        return result

    def branch(self) -> sp.Expr:
        outer, self.required = self.required, []
        result = self.sum()
        result, self.required = restricted(result, self.required), outer
        return result

    def sum(self) -> sp.Expr:
        terms = [self.product()]
        while sign := self.take("+", "-"):
            terms.append(self.product() if sign == "+" else -self.product())
        return self.combine(sp.Add, terms)

    def product(self) -> sp.Expr:
        factors = [self.signed()]
        while sign := self.take("*", "/"):
            factor = self.signed()
            factors.append(factor if sign == "*" else build(sp.Pow, factor, sp.S.NegativeOne))
        return self.combine(sp.Mul, factors)

    def combine(self, operation: Any, parts: list[sp.Expr]) -> sp.Expr:
        # In groups, so that a long run of large numbers meets the limit before it is multiplied.
        while len(parts) > 1:
            parts = [build(operation, *parts[i : i + 64]) for i in range(0, len(parts), 64)]
        return parts[0]

    def signed(self) -> sp.Expr:
        self.depth += 1
        if self.depth > limits.FORMULA_DEPTH:
            cause = (
                f"the formula nests deeper than {limits.FORMULA_DEPTH}; use constants or flatten it"
            )
            raise self.error(self.next, cause)
        if sign := self.take("+", "-"):
            result = self.signed() if sign == "+" else -self.signed()
        else:
            result = self.atom()
            if self.take("^", "**"):
                result = self.apply(sp.Pow, result, self.signed())
        self.depth -= 1
        return result

    def apply(self, function: Any, *args: sp.Expr) -> sp.Expr:
        result = plain_branches(build(function, *args))
        if function is sp.log or (function is sp.Pow and args[1].is_integer is False):
            self.required += restrictions(result)
        return result

    def atom(self) -> sp.Expr:
        token = self.next
        if self.take("("):
            inner = self.sum()
            self.expect(")")
            return inner
        if token.kind not in ("number", "name"):
            raise self.surprise("a number or a name")
        self.position += 1
        if token.kind == "number":
            if len(token.text) > limits.NUMBER_DIGITS:
                raise self.error(token, f"a number has over {limits.NUMBER_DIGITS} digits")
            return build(sp.Add, exact(token.text, f"character {token.start + 1}"))
        if self.take("("):
            return self.call(token)
        if token.text.lower() in ("pi", "π") and token.text not in (self.names or ()):
            return sp.pi
        if self.names is not None and token.text not in self.names:
            raise self.error(token, _unknown(token.text, self.names))
        return symbol(token.text)

    def call(self, token: _Token) -> sp.Expr:
        name = token.text.lower()
        if name not in _FUNCTIONS:
            mend = suggestion(name, _FUNCTIONS, f"{_LANGUAGE}: {', '.join(_FUNCTIONS)}")
            if token.text in (self.names or ()):
                mend = "write * for a product"
            raise self.error(token, f"{quoted(token.text)} is not a function; {mend}")
        if name == "where":
            return self.where()
        args = [self.sum()]
        if name in _MANY_ARGUMENTS:
            while self.take(","):
                args.append(self.sum())
            self.expect(")")
            if len(args) < 2:
                raise self.error(
                    token, f"{name} needs two or more arguments; separate them by commas"
                )
            return build(_MANY_ARGUMENTS[name], *args)
        self.expect(")")
        if name == "sqrt":
            return self.apply(sp.Pow, args[0], sp.S.Half)
        return self.apply(_ONE_ARGUMENT[name], *args)

    def where(self) -> sp.Expr:
        left = self.sum()
        relation = self.take("<=", "<", ">=", ">")
        if not relation:
            raise self.surprise("a comparison, as in where(a <= b, x, y),")
        gap = left - self.sum()
        self.expect(",")
        then = self.branch()
        self.expect(",")
        otherwise = self.branch()
        self.expect(")")
        test = gap if relation in ("<=", ">") else -gap
        return Where(test, then, otherwise) if "=" in relation else Where(test, otherwise, then)
