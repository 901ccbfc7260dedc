"""The names of small bodies: numbers, provisional designations, and their packed forms.

The packed forms use base-62 digits: K04M04N is 2004 MN4, and A0001 is number 100001.

Format: the Minor Planet Center's https://www.minorplanetcenter.net/iau/info/PackedDes.html.
"""

import re
import string
import unicodedata
from typing import NamedTuple

_BASE_62 = string.digits + string.ascii_uppercase + string.ascii_lowercase
_ORDER_LETTERS = string.ascii_uppercase.replace("I", "")
_SURVEYS = {"PL": "P-L", "T1": "T-1", "T2": "T-2", "T3": "T-3"}
_PACKED_NUMBER = re.compile(r"[0-9A-Za-z][0-9]{4}|~[0-9A-Za-z]{4}")
_PACKED_DESIGNATION = re.compile(r"([I-L])([0-9]{2})([A-HJ-Y])([0-9A-Za-z])([0-9])([A-HJ-Z])")
_PACKED_EXTENDED = re.compile(r"_([0-9A-Za-z])([A-HJ-Y])([0-9A-Za-z]{4})")
_PACKED_SURVEY = re.compile(r"(PL|T[123])S([0-9]{4})")
_PROVISIONAL = re.compile(r"(A[89]\d\d|1[89]\d\d|2[01]\d\d)[ _]?([A-Z]{2}) ?(\d*)", re.I | re.A)
_SURVEY = re.compile(r"(\d{4}) ?(P-?L|T-?[123])", re.I | re.A)
_NUMBERED = re.compile(r"\( ?(\d{1,9}) ?\) ?(.*)|(\d{1,9})(?: (.*)|_?([^\W\d]{3}.*))?")
# NAIF's ids of numbered asteroids: the old series, the new, and the primary of a pair.
_SPK_SERIES = (range(2_000_000, 3_000_000), range(20_000_000, 50_000_000))
_SPK_PRIMARIES = range(920_000_000, 950_000_000)
_SIGNED_OR_DECIMAL = re.compile(r"-\d+|\d+\.\d+")
_SUBSCRIPTS = str.maketrans("₀₁₂₃₄₅₆₇₈₉", string.digits)
_BRACKETED = re.compile(r"(.*?) ?\(([^()]*)\)")


class Identity(NamedTuple):
    """A body's number, name and provisional designation. An unknown part is 0 or empty."""

    number: int = 0
    name: str = ""
    designation: str = ""

    def __str__(self) -> str:
        words = self.name or self.designation
        return f"({self.number}) {words}".strip() if self.number else words

    def spellings(self) -> list[str]:
        return [str(part) for part in self if part]


def search_key(text: str) -> str:
    """A name without its case, spacing, accents and punctuation."""
    if text.isascii():
        plain = text.replace(" ", "").lower()
        if plain.isalnum():
            return plain
    if _SIGNED_OR_DECIMAL.fullmatch(text.strip()):  # a spacecraft's -433 is not asteroid 433
        return text.strip()
    letters = unicodedata.normalize("NFKD", text.casefold())
    kept = (c for c in letters if c.isalnum() and unicodedata.category(c) != "Lm")
    return "".join(kept) or text


def from_base_62(digits: str) -> int:
    return sum(_BASE_62.index(digit) * 62**power for power, digit in enumerate(digits[::-1]))


def _provisional(year: int, letters: str, cycle: int) -> str:
    """A provisional designation. Those from before the system began, in 1925, start with an A."""
    return f"{year if year >= 1925 else f'A{year % 1000}'} {letters}{cycle or ''}"


def unpacked(packed: str) -> Identity | None:
    """What a packed number or designation stands for. Letter case matters."""
    if found := _PACKED_DESIGNATION.fullmatch(packed):
        century, year, half_month, tens, units, order = found.groups()
        cycle = 10 * _BASE_62.index(tens) + int(units)
        full_year = 100 * _BASE_62.index(century) + int(year)
        return Identity(0, "", _provisional(full_year, half_month + order, cycle))
    if _PACKED_NUMBER.fullmatch(packed):
        if packed[0] == "~":
            return Identity(620_000 + from_base_62(packed[1:]))
        return Identity(10_000 * _BASE_62.index(packed[0]) + int(packed[1:]))
    if found := _PACKED_EXTENDED.fullmatch(packed):
        cycle, place = divmod(15_500 + from_base_62(found[3]), 25)
        letters = found[2] + _ORDER_LETTERS[place]
        return Identity(0, "", _provisional(2000 + from_base_62(found[1]), letters, cycle))
    if found := _PACKED_SURVEY.fullmatch(packed):
        return Identity(0, "", f"{found[2]} {_SURVEYS[found[1]]}")
    return None


def _designation(text: str) -> str:
    """The usual spelling of a provisional designation, or nothing if the text is not one."""
    if found := _SURVEY.fullmatch(text):
        return f"{found[1]} {_SURVEYS[found[2].upper().replace('-', '')]}"
    if found := _PROVISIONAL.fullmatch(text):
        year = int(found[1].upper().replace("A", "1"))
        return _provisional(year, found[2].upper(), int(found[3] or 0))
    return ""


def identity(text: str) -> Identity:
    """The parts of a name as people and catalogues write it, like `433 Eros (A898 PA)`."""
    text = " ".join(text[:200].split())
    if not text.isascii() and _designation(text.translate(_SUBSCRIPTS)):
        text = text.translate(_SUBSCRIPTS)
    if not text.isprintable():
        text = "".join(c for c in text if unicodedata.category(c) not in ("Cc", "Cs"))
    if designation := _designation(text):
        return Identity(0, "", designation)
    if packed := unpacked(text):
        return packed
    if (found := _BRACKETED.fullmatch(text)) and (designation := _designation(found[2].strip())):
        return identity(found[1])._replace(designation=designation)
    if found := _NUMBERED.fullmatch(text):
        number, rest = int(found[1] or found[3]), found[2] or found[4] or found[5] or ""
        designation = _designation(rest)
        return Identity(
            number_of_spk_id(number) or number, "" if designation else rest, designation
        )
    return Identity(0, text)


def number_of_spk_id(spk_id: int) -> int:
    """The number of the asteroid with this id, or 0: other ids follow no rule."""
    return next((spk_id - ids.start for ids in (*_SPK_SERIES, _SPK_PRIMARIES) if spk_id in ids), 0)
