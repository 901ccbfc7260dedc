"""What the heading of a column means: the quantity, its unit and its time scale."""

import math
import re
from collections.abc import Sequence
from typing import NamedTuple

from workbench.errors import InputError
from workbench.kernels.units import AU_KM, DAY_S, SPEED_KM_S

# Spellings are in lower case, without spaces or punctuation. The first that a table has is used.
_SPELLINGS = {
    "full_name": "fullname targetname objectname object target asteroid body designationandname",
    "name": "name",
    "designation": "principaldesig pdes designation desig des provisionaldesignation",
    "number": "number",
    "id": "id spkid no num",
    "aliases": "otherdesigs",
    "epoch_jd_tdb": "epoch jd mjd mjd2000 epochcal date time t0",
    "a_au": "a sma semimajoraxis semimajor",
    "q_au": "q qr perihelion periheliondist periheliondistance",
    "e": "e ec ecc eccentricity",
    "i_deg": "i in inc incl inclination",
    "node_deg": "om node lan raan ascendingnode ascnode longnode longitudeascendingnode "
    "longitudenode longascnode",
    "peri_deg": "w peri argp aop argperi argperiap argperiapsis argperic argperihelion "
    "argumentperihelion argumentperiapsis perihelionargument",
    "omega": "omega \N{GREEK SMALL LETTER OMEGA}",
    "mean_anomaly_deg": "ma m m0 meananomaly meananom",
    "perihelion_jd_tdb": "tp tperi periheliontime timeperihelion tpcal",
    "true_anomaly_deg": "nu ta trueanomaly",
    **{axis: f"{axis} r{axis} pos{axis} position{axis}" for axis in "xyz"},
    **{f"v{axis}": f"v{axis} {axis}dot vel{axis} velocity{axis}" for axis in "xyz"},
    "h_mag": "h absolutemagnitude absmag",
    "diameter_km": "diameter",
    "albedo": "albedo",
    "gm_km3_s2": "gm",
    "uncertainty": "u conditioncode uncertainty",
    "oppositions": "numopps",
    **{f"a{n}_au_day2": f"a{n}" for n in "123"},
    "equinox": "equinox",
    "frame": "frame referenceframe refframe",
    "centre": "center centre origin",
}
_MEANINGS = {word: name for name, words in _SPELLINGS.items() for word in words.split()}
_RANKS = {word: rank for rank, word in enumerate(_MEANINGS)}
LENGTHS_AU = {"au": 1.0, "km": 1 / AU_KM, "m": 1e-3 / AU_KM}
ANGLES_DEG = dict.fromkeys(["deg", "degree", "degrees"], 1.0)
ANGLES_DEG |= dict.fromkeys(["rad", "radian", "radians"], 180 / math.pi)
_AU_DAY = AU_KM / DAY_S / SPEED_KM_S
SPEEDS = {"kms": 1 / SPEED_KM_S, "ms": 1e-3 / SPEED_KM_S, "aud": _AU_DAY, "auday": _AU_DAY}
SPEEDS |= {"kmd": _AU_DAY / AU_KM, "kmday": _AU_DAY / AU_KM}
DAY_COUNTS = ("jd", "mjd", "mjd2000")
_SCALES = ("tdb", "tt", "tdt", "utc", "ut", "tai")
_UNITS = {*LENGTHS_AU, *ANGLES_DEG, *SPEEDS, *DAY_COUNTS, "mag", "aud2", "auday2", "km3s2"}
_FILLERS = {"of", "the", "per", "j2000"}


class Heading(NamedTuple):
    place: int
    text: str
    word: str
    unit: str = ""
    scale: str = "tdb"


def is_unit(text: str) -> bool:
    return "".join(word for word in _words(text) if word not in _SCALES) in _UNITS


def with_unit(title: str, unit: str) -> str:
    """A heading and the unit under it, unless it names one itself."""
    heading = _heading(0, title.strip())
    return title if not heading or heading.unit or not _words(unit) else f"{title} ({unit})"


def meanings(texts: Sequence[str]) -> dict[str, Heading]:
    """The heading of the column that gives each quantity, keyed by the quantity."""
    found: dict[str, list[Heading]] = {}
    for place, text in enumerate(texts):
        if heading := _heading(place, text.strip()):
            found.setdefault(_meaning(heading), []).append(heading)
    _resolve_omegas(found)
    if "a_au" in found:  # Q is the aphelion
        found["q_au"] = [heading for heading in found.get("q_au", []) if heading.text[0] != "Q"]
    return {name: _preferred(headings) for name, headings in found.items() if headings}


def count_known(texts: Sequence[str]) -> int:
    return len({heading.word for text in texts if (heading := _heading(0, text))})


def _words(text: str) -> list[str]:
    spaced = re.sub(r"\b(m?jd)(?=tdb|tt|ut)", r"\1 ", text[:80].lower().replace("°", " deg "))
    return [word for word in re.findall(r"[^\W_]+", spaced) if word not in _FILLERS]


def _heading(place: int, text: str) -> Heading | None:
    words = _words(text)
    scale = next((word for word in words[1:] if word in _SCALES), "tdb")
    words = [word for word in words if word not in _SCALES]
    for cut in range(len(words), 0, -1):
        word, unit = "".join(words[:cut]), "".join(words[cut:])
        if word in _MEANINGS and (not unit or unit in _UNITS):
            return Heading(place, text, word, word if word in DAY_COUNTS else unit, scale)
    if bracketed := re.fullmatch(r"([^(\[]+)[(\[](.*)[)\]]", text[:80]):
        plain = _heading(place, bracketed[1])  # a unit that is not known is refused when used
        return plain and plain._replace(text=text, unit="".join(_words(bracketed[2])))
    return None


def _meaning(heading: Heading) -> str:
    name = _MEANINGS[heading.word]
    if heading.word in ("perihelion", "peri") and heading.unit in DAY_COUNTS:
        return "perihelion_jd_tdb"
    return "peri_deg" if heading.word == "perihelion" and heading.unit in ANGLES_DEG else name


def _resolve_omegas(found: dict[str, list[Heading]]) -> None:
    """A capital omega is the node and a small one the perihelion, unless the other is named."""
    omegas = found.pop("omega", [])
    wanted = [name for name in ("node_deg", "peri_deg") if name not in found]
    if len(omegas) == len(wanted) == 1:
        found[wanted[0]] = omegas
    elif len(omegas) == 2 and omegas[0].text[0].isupper() == omegas[1].text[0].isupper():
        raise InputError("two columns are headed omega; name them node and peri")
    else:
        for heading in omegas:
            found.setdefault("node_deg" if heading.text[0].isupper() else "peri_deg", [heading])


def _preferred(headings: list[Heading]) -> Heading:
    first, *others = sorted(headings, key=lambda each: (_RANKS[each.word], each.text[0].isupper()))
    if any(other.text == first.text for other in others):
        raise InputError(f"two columns are headed {first.text!r:.40}; keep one")
    return first
