"""Parsing a mission's TOML. Unambiguous slips are repaired; others get a message with a hint."""

import re
import tomllib
from pathlib import Path
from typing import Any

from workbench.errors import InputError
from workbench.sky.decoding import decoded, read_bytes

MAX_BYTES = 2_000_000
_MAX_LINE = 20_000  # for repairs and hints, which search within lines
_STRING_OR_COMMENT = re.compile(r"""("(?:[^"\\\n]|\\.)*"|'[^'\n]*'|#.*)""")
_CURLY_QUOTES = re.compile("[\u201c\u201d\u201e]|(?<!\\w)\u2018|\u2019(?!\\w)")
_REPAIRS: list[tuple[str, Any]] = [
    (r"(?<![\w.])\.(?=\d)", "0."),  # -.85
    (r"(?<=\d)\.(?=[eE][-+]?\d|[\s,\]}]|$)", ".0"),  # 21.
    (r"(?i)(?<=[=\s\[,])(true|false)\b(?!\s*=)", lambda found: found[0].lower()),
    (
        r"\b(\d{4})[-/](\d\d?)[-/](\d\d?)(?!\d)",
        lambda found: "{}-{:0>2}-{:0>2}".format(*found.groups()),
    ),
    (r"(?<=-\d\d[T ]\d\d:\d\d)(?![:.\d])", ":00"),
]
_TOML_DATE = re.compile(
    r"\b\d{4}-\d\d-\d\d([T ]([01]\d|2[0-3]):\d\d(:[0-5]\d(\.\d+)?)?(Z|[-+]\d\d:\d\d)?)?"
    r"(?=\s*([,\]}]|\d{4}-|$))"
)
_MONTH = r"(?<![a-z_])(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"
_OTHER_DATE = re.compile(
    rf"\d[./-]\d+[./-]\d|\bM?JD|\d[-/. ]*{_MONTH}[-/., ]*\d|{_MONTH}[. ]+\d+\w*,? \d"
    r"|\b(dates?|approach)\s*=[\s\[,]*\w",
    re.IGNORECASE,
)
_HINTS = {
    r"=\s*[-+]?\d+([, ]\d+)+": "write a number with a decimal point, and no commas or spaces",
    r'"[^"]*\\': "write a path with / or in single quotes",
    r"^[^=\[]*$": "write key = value, or start a comment with #",
    r"=\s*(#|$)": "give the key a value, or remove it",
    r"=\s*[-+]?[\d.]+\s+[a-zA-Z/]+\s*(#|$)": "leave out the unit, or put a name in quotes",
    r"=\s*[^\s\"'\[{]*[^\W\d_]|=\s*\d+ \w": "put text in quotes",
}


def read_toml(path: Path) -> dict[str, Any]:
    return parse_toml(read_bytes(path, MAX_BYTES), str(path))


def parse_toml(content: bytes, name: str) -> dict[str, Any]:
    text = decoded(content, name, MAX_BYTES)
    try:
        try:
            return tomllib.loads(text)
        except tomllib.TOMLDecodeError:
            return tomllib.loads("\n".join(map(_repaired, text.split("\n"))))
    except RecursionError:
        raise InputError(f"{name} nests its lists too deeply; check its brackets.") from None
    except ValueError as error:
        raise InputError(_syntax_message(name, text, str(error))) from None


def _repaired(line: str) -> str:
    if len(line) > _MAX_LINE:
        return line
    parts = _STRING_OR_COMMENT.split(line)
    parts[::2] = [_CURLY_QUOTES.sub('"', part) for part in parts[::2]]
    parts = _STRING_OR_COMMENT.split("".join(parts))
    for pattern, replacement in _REPAIRS:
        parts[::2] = [re.sub(pattern, replacement, part) for part in parts[::2]]
    return "".join(parts)


def _syntax_message(name: str, text: str, error: str) -> str:
    cause, _, place = error.rpartition(" (at ")
    lines = text.split("\n")
    number = int(found[1]) if (found := re.match(r"line (\d+)", place)) else len(lines)
    line = lines[number - 1].strip()[:200]
    if re.match("Cannot (overwrite|declare|redefine)", cause):
        return f"{name}, line {number}: {line!r:.60} is given twice; keep one."
    hints = (hint for pattern, hint in _HINTS.items() if line and re.search(pattern, line))
    remedy = next(hints, "correct it, and check the brackets and quotes before it")
    if _OTHER_DATE.search(_TOML_DATE.sub("", _STRING_OR_COMMENT.sub("", line))):
        remedy = "put the date in quotes, or write it year first, as 2031-05-14"
    return f"{name}, line {number}: {line!r:.60} is not TOML ({cause or error:.60}); {remedy}."
