"""Labels of a frame, a centre, a unit of angles or a time scale, such as `MJ2000Eq` or `SSB`."""

import math
import re
from typing import Any, NamedTuple

from workbench.sky.readers import centres
from workbench.sky.readers.centres import EARTH, SSB, SUN


class Stated(NamedTuple):
    """What is not stated is NaN, or empty."""

    equatorial: float = math.nan
    centre: float = math.nan
    radians: float = math.nan
    scale: str = ""
    icrf: float = math.nan  # these name the equator only if no plane is named
    j2000: float = math.nan


def _each(words: str, **meaning: float | str) -> dict[str, dict[str, float | str]]:
    return dict.fromkeys(words.split(), meaning)


_WORDS: dict[str, dict[str, Any]] = {
    **_each("ecliptic ecliptical eclip ecl ec eclm emo2000", equatorial=0),
    **_each("equatorial equator earthequator earthmeanequator equ eq equm", equatorial=1),
    **_each("eme2000 emej2000", equatorial=1),
    **_each("icrf icrf2 icrf3 icrs fk5", icrf=1),
    **_each("gcrf gcrs eci", icrf=1, centre=EARTH),
    **_each("bcrf bcrs", icrf=1, centre=SSB),
    **_each("hcrs", icrf=1, centre=SUN),
    **_each("j2000 j20000", j2000=1),
    **{name: {"centre": id} for name, id in centres.IDS.items()},
    **_each("rad radian radians", radians=1),
    **_each("deg degree degrees", radians=0),
    **{scale: {"scale": scale} for scale in ("tdb", "tt", "tdt", "utc", "tai")},
    **_each("mj2000 mean frame plane of and the equinox inertial centered centerd centric iau76"),
    **_each("reference epoch coordinates states vectors elements au km kms day aud jd mjd"),
}
_WORD = re.compile("|".join(sorted(_WORDS, key=len, reverse=True)))
_IN_FILE_NAME = re.compile(
    r"(?<![a-z])(?:(?:sun|ssb)[-_]e[cq]|ecliptic|equatorial|icrf|barycentric|heliocentric)(?![a-z])"
)


def label(text: str) -> Stated | None:
    """What a label states; None for other text."""
    letters = centres.squashed(text[:100])
    words = _WORD.findall(letters)
    pairs = {pair for word in words for pair in _WORDS[word].items()}
    if not pairs or "".join(words) != letters:
        return None
    return Stated(**dict(pairs)) if len(dict(pairs)) == len(pairs) else None


def frame_label(key: str, text: str) -> Stated | None:
    """What the value of a key such as `frame` states. A planet is no frame."""
    if centres.squashed(key).startswith("refplane") and text.lower() in ("earth", "frame"):
        return Stated(equatorial=1)  # astroquery's word, and Horizons'
    is_planet = centres.IDS.get(centres.squashed(text), SUN) not in (SUN, SSB)
    return None if is_planet and "centric" not in text.lower() else label(text)


def centre_label(text: str) -> Stated | None:
    if (id := centres.centre_id(text)) is not None:
        return Stated(centre=id)
    stated = label(text)
    return stated if stated and not math.isnan(stated.centre) else None


def in_file_name(name: str) -> Stated:
    """What a name such as `elements_ssb_eq.csv` states, as adam_core's files have no other word."""
    return label(" ".join(_IN_FILE_NAME.findall(name.lower()))) or Stated()


def frame_text(equatorial: float, centre: float) -> str:
    origins = {SUN: "heliocentric", SSB: "barycentric", EARTH: "geocentric"}
    id = SUN if math.isnan(centre) else int(centre)
    origin = origins.get(id) or f"{centres.BODIES[id].name.title()}-centred"
    return f"{origin} {'equatorial' if equatorial == 1 else 'ecliptic'}"
