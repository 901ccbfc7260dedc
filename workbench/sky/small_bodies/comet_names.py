"""The names of comets: 67P/Churyumov-Gerasimenko, 73P-B, C/1995 O1 (Hale-Bopp), and packed forms.

Formats: the IAU's comet designation system, and the Minor Planet Center's packed forms at
https://www.minorplanetcenter.net/iau/info/PackedDes.html.
"""

import re
from typing import NamedTuple

import numpy as np

from workbench.sky.small_bodies.designations import from_base_62, unpacked

_FRAGMENT = r"(?:-(?P<fragment>[A-Z]{1,2}\d?))?"
_PROVISIONAL = r"(?P<year>-?\d{1,4})[ _]?(?P<order>[A-Z]{1,2}\d{1,3}|[A-Z]{2})\b" + _FRAGMENT
_FORMS = [
    re.compile(pattern, re.I)
    for pattern in [
        # JPL puts a fragment's letter after the name, and the Minor Planet Center before it.
        r"0*(?P<number>\d{1,4})(?P<kind>[PDI])/(?P<name>.{3,})-(?P<fragment>(?-i:[A-Z]{1,2}))",
        rf"0*(?P<number>\d{{1,4}})(?P<kind>[PDI]){_FRAGMENT}(?:(?: ?/ ?| (?=\())(?P<name>.*))?",
        rf"(?P<kind>[CPDXA])/ ?{_PROVISIONAL} ?\(?(?P<name>[^()]*)\)?",
        rf"(?P<name>[^()]+) \((?P<kind>[CPDXA])/{_PROVISIONAL}\)",
    ]
]
_PACKED = re.compile(r"([CPDXA])([A-L])(\d\d)([A-HJ-Y])([0-9A-Za-z]\d)([0a-z])")
_PACKED_FRAGMENT = re.compile(r"(\d{4}[PDI]) *([a-z]{1,2})")


class Comet(NamedTuple):
    """A comet's number or designation, which is its own, and its name, which others may share."""

    code: str
    name: str = ""

    def __str__(self) -> str:
        if not self.name:
            return self.code
        return f"{self.code} ({self.name})" if "/" in self.code else f"{self.code}/{self.name}"

    @property
    def codes(self) -> list[str]:
        """Its code, and a designation without the letter that changes with the kind of orbit."""
        return list(dict.fromkeys([self.code, self.code.rpartition("/")[2]]))


def comet_of(text: str) -> Comet | None:
    """The parts of a comet's name, or None if the text is not one."""
    text = " ".join(text[:200].split())
    if code := _unpacked(text):
        return Comet(code)
    found = next(filter(None, (form.fullmatch(text) for form in _FORMS)), None)
    if not found:
        return None
    parts = found.groupdict("")
    kind, fragment = parts["kind"].upper(), parts["fragment"] and f"-{parts['fragment'].upper()}"
    if "number" in parts:  # a designation may stand beside the name: 1P/1982 U1 (Halley)
        words = (each.strip() for each in re.split("[()]", parts["name"]))
        name = next((each for each in words if each and not re.search(r"\d{4}", each)), "")
        return Comet(f"{parts['number']}{kind}{fragment}", name)
    return Comet(f"{kind}/{parts['year']} {parts['order'].upper()}{fragment}", parts["name"])


def comet_rows(names: np.ndarray) -> list[int]:
    """Which of a column of names, most of them blank or one word, are those of comets."""
    named = np.flatnonzero(names).tolist()
    return [row for row in named if not names[row].isalpha() and comet_of(names[row])]


def spellings_of(text: str) -> list[str]:
    """The short names of a comet: its codes, its name, and any designation in brackets."""
    comet = comet_of(text)
    if not comet:
        return []
    bracketed = filter(None, map(comet_of, re.findall(r"\(([^()]*)\)", text)))
    return [*comet.codes, comet.name, *(code for other in bracketed for code in other.codes)]


def _unpacked(text: str) -> str:
    """The code of a packed form: CJ95O010 is C/1995 O1, and 0073P b is 73P-B."""
    if found := _PACKED.fullmatch(text):
        kind, century, year, half_month, order, fragment = found.groups()
        count = 10 * from_base_62(order[0]) + int(order[1])
        code = f"{kind}/{100 * from_base_62(century) + int(year)} {half_month}{count}"
        return code if fragment == "0" else f"{code}-{fragment.upper()}"
    if found := _PACKED_FRAGMENT.fullmatch(text):
        return f"{found[1].lstrip('0')}-{found[2].upper()}"
    if len(text) == 8 and text[0] in "CPDXA" and (asteroidal := unpacked(text[1:])):
        return f"{text[0]}/{asteroidal.designation}"
    return ""
