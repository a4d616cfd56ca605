"""TOML as people type it, and what to tell them when it cannot be read."""

import re
import tomllib
import unicodedata
from decimal import Decimal
from typing import Any

from reldoc.errors import InputError
from reldoc.model.names import quoted

_STRING_OR_COMMENT = re.compile(
    r'''("""(?:[^\\]|\\.)*?"{3,5}|\'\'\'.*?\'{3,5}|"(?:[^"\\\n]|\\.)*"|'[^'\n]*'|\#[^\n]*)''',
    re.DOTALL,
)
_FOREIGN_KEY = re.compile(r"[\w\u0300-\u036f]+")


def parse_toml(content: str) -> dict[str, Any]:
    """Return the document, with each decimal as an exact `Decimal`.

    Beyond strict TOML it accepts bare keys in any script, such as `σ_y` or `荷重`, and full-width
    or typographic characters outside strings.
    """
    pieces = _STRING_OR_COMMENT.split(content)
    pieces[::2] = map(_plain, pieces[::2])
    try:
        return tomllib.loads("".join(pieces), parse_float=Decimal)
    except tomllib.TOMLDecodeError as error:
        raise InputError(_diagnosis(str(error), content)) from None
    except RecursionError:
        raise InputError("brackets nest too deeply; this is not a problem file") from None
    except (ValueError, ArithmeticError):
        raise InputError("a number in the file is too long; shorten it") from None


def _plain(code: str) -> str:
    if code.isascii():
        return code
    # Superscripts stay, so that 10³ is refused rather than read as 103.
    code = "".join(c if c in "⁰¹²³⁴⁵⁶⁷⁸⁹" else unicodedata.normalize("NFKC", c) for c in code)
    code = code.replace("−", "-").replace("\u200b", "").replace("\ufeff", "")

    def quote(word: re.Match[str]) -> str:
        return word[0] if word[0].isascii() or word[0][0].isdigit() else f'"{word[0]}"'

    return _FOREIGN_KEY.sub(quote, code)


def _diagnosis(message: str, content: str) -> str:
    lines = content.rstrip("\n").split("\n")
    place = re.search(r" \(at (?:line (\d+), column \d+|end of document)\)", message)
    number = min(int(place[1]), len(lines)) if place and place[1] else len(lines)
    cause = (message[: place.start()] if place else message)[:120]
    code = _STRING_OR_COMMENT.sub('""', lines[number - 1])
    if comma := re.search(r"=\s*([-+]?[\d.]+,\d+)", code):
        return (
            f"line {number}: {quoted(comma[1])} has a decimal comma or a thousands separator; "
            "write a decimal point and no separators"
        )
    if re.search("[“”‘’„]", code):
        return f'line {number}: it has curly quotes; write straight ones (")'
    if "overwrite" in cause or "twice" in cause or "Duplicate" in cause:
        return f"line {number}: {quoted(lines[number - 1].strip())} repeats a name; keep one"
    mend = 'put text and formulas in "quotes", write 0.5 for .5, and keep each { } on one line'
    line = quoted(lines[number - 1].strip())
    return f"line {number}: {cause[0].lower()}{cause[1:]} in {line}; {mend}"
