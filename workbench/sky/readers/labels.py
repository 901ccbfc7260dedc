"""What a file says of its frame, centre, angles and time scale: in a label, prose or its name."""

import math
import re
from collections.abc import Collection, Iterator
from typing import Any, NamedTuple

from workbench.errors import InputError
from workbench.sky.readers import centres
from workbench.sky.readers.centres import EARTH, SSB, SUN


class Stated(NamedTuple):
    """What is not stated is NaN, or empty."""

    equatorial: float = math.nan
    centre: float = math.nan
    radians: float = math.nan
    scale: str = ""


def _each(words: str, **meaning: float | str) -> dict[str, dict[str, float | str]]:
    return dict.fromkeys(words.split(), meaning)


# `icrf` names the axes unless a plane is named too.
_WORDS: dict[str, dict[str, Any]] = {
    **_each("ecliptic ecliptical eclip ecl ec eclm emo2000", equatorial=0),
    **_each("equatorial equator earthequator earthmeanequator equ eq equm eme2000", equatorial=1),
    **_each("icrf icrf2 icrf3 icrs fk5", icrf=1),
    **_each("gcrf gcrs eci", icrf=1, centre=EARTH),
    **_each("bcrf bcrs", icrf=1, centre=SSB),
    **_each("hcrs", icrf=1, centre=SUN),
    **{name: {"centre": id} for name, id in centres.IDS.items()},
    **_each("rad radian radians", radians=1),
    **_each("deg degree degrees", radians=0),
    **{scale: {"scale": scale} for scale in ("tdb", "tt", "tdt", "utc", "tai")},
    **_each("j2000 j20000 mj2000 mean frame plane of and the equinox inertial centered centerd"),
    **_each("centric coordinates iau76 au km kms day aud jd mjd"),
}
_WORD = re.compile("|".join(sorted(_WORDS, key=len, reverse=True)))
_PLANET = "mercury|venus|earth[- ]moon|earth|moon|mars|jupiter|saturn|uranus|neptune"
_CENTRE = rf"(?:sun|ssb|emb|(?:solar[- _]system'?s?[ _])?barycent\w+|{_PLANET})(?: barycent\w+)?"
_FRAME_MENTION = re.compile(
    r"\beclip\w*|\bequator\w*|\beme ?2000|\bemo2000|mj2000e[cq]"
    r"|\b[ighb]cr[fs]|\bfk5|\beclm\b|\bequm\b"
)
_CENTRE_MENTION = re.compile(
    "|".join(
        [
            r"(?:(?:^|[#;,.]) *cent(?:er|re|ral)|\borigin)[ a-z_]{0,10}[:=] *(?:the )?"
            rf"({_CENTRE}|(?:500)?@?\d+)\b",
            r"(?:^|[#;,]) *(?:cent(?:er|re)|central[ _]body)(?:[ _](?:body|name))* *[:=] *(\w+)",
            r"(?:relative to|\bw\.?r\.?t\.?|respect to|cente?red (?:on|at)|\babout"
            rf"|origin (?:at|is)) +(?:the )?({_CENTRE})(?![-'\w])",
            rf"\b({_CENTRE})[- ]?cent(?:e?red|ric)",
            rf"\b((?:(?:{_PLANET})[- ])?barycent\w+|heliocent\w+|geocent\w+|ssb\b)",
        ]
    ),
    re.M,
)
# Phrases that use the same words for other things than the frame.
_OTHER_SENSES = re.compile(
    r"\w+centric (?:dynamical|coordinate time|julian|distance|range|approach)"
    r"|equatorial (?:radi|diam|ridge|bulge)|ecliptic (?:lat|lon)|\brad *="
    r"|(?:moid|delta.?v|distances?|approach(?:es)?|inclinations?|speeds?|data|notes?|information)"
    r"(?: \w+)? (?:relative to|w\.?r\.?t|with respect to|about)"
)
# In "ICRF, ecliptic", the first word names the system and the second the plane.
_SYSTEM = r"\b(?:[ighb]cr[fs]\d?|fk5)"
_GAP = r"(?:[^\w>]|[_\d]|j2000|mean|frame|plane|reference|heliocentric|barycentric){0,30}"
_SYSTEM_OF_ECLIPTIC = re.compile(rf"{_SYSTEM}(?={_GAP}eclip)|(?<=ecliptic){_GAP}{_SYSTEM}")
_SETTING = re.compile(r"(?:\b|_)(?:frame|coordinate[ _]?system|plane) *[:=] *([\w /.-]+)")
_UNSUPPORTED = re.compile(
    r"b1950|fk4|(?:equinox|ecliptic|equator) of date|invariable plane|\bteme\b|\bitrf|galactic [fc]"
)
_DISOWNED = re.compile(r"\b(?:from|not|non|rather than|instead of|was|originally)[- ](?:\w+ )?$")
_RADIANS, _DEGREES = re.compile(r"\brad(?:ians?)?\b"), re.compile(r"\bdeg(?:rees?)?\b|°")
_SCALE = re.compile(r"\b(?:epoch|time|date|m?jd)[a-z _]{0,20}[ :=(]+(tdb|tdt|tt|utc|tai)\b")
_IN_FILE_NAME = re.compile(
    r"(?<![a-z])(?:(?:sun|ssb)[-_]e[cq]|ecliptic|equatorial|icrf|barycentric|heliocentric)(?![a-z])"
)


def label(text: str) -> Stated | None:
    """What a label such as `MJ2000Eq` or `heliocentric ecliptic` states; None for other text."""
    letters = centres.squashed(text[:100])
    words = _WORD.findall(letters)
    if not words or "".join(words) != letters:
        return None
    pairs = {pair for word in words for pair in _WORDS[word].items()}
    if len(found := dict(pairs)) < len(pairs):  # it contradicts itself
        return None
    if found.pop("icrf", None):
        found.setdefault("equatorial", 1)
    return Stated(**found)


def in_prose(text: str, notes: list[str], settled: Collection[str] = ()) -> Stated:
    """What comments state, apart from the fields that are `settled` already.

    Doubts go into `notes`, and what cannot be decided is refused.
    """
    text = _OTHER_SENSES.sub("?", text.lower())
    if "equatorial" not in settled and (found := _UNSUPPORTED.search(text)):
        raise InputError(f"its frame ({found[0]}) is not J2000; export it in ecliptic J2000")
    radians, degrees = bool(_RADIANS.search(text)), bool(_DEGREES.search(text))
    scales = set(_SCALE.findall(text))
    return Stated(
        math.nan if "equatorial" in settled else _frame(text, notes),
        math.nan if "centre" in settled else _centre(text, notes),
        float(radians) if radians != degrees else math.nan,
        scales.pop() if len(scales) == 1 else "",
    )


def in_file_name(name: str) -> Stated:
    """What a name such as `elements_ssb_eq.csv` states, as adam_core's files have no other word."""
    return label(" ".join(_IN_FILE_NAME.findall(name.lower()))) or Stated()


def mentions_frame(text: str) -> bool:
    words = r"equator|eclip|icr[fs]|barycent|geocent|\bssb\b|radian"
    return bool(re.search(words, _OTHER_SENSES.sub("?", text.lower())))


def frame_text(equatorial: float, centre: float) -> str:
    origin = "barycentric" if centre == SSB else "geocentric" if centre == EARTH else "heliocentric"
    return f"{origin} {'equatorial' if equatorial == 1 else 'ecliptic'}"


def _frame(text: str, notes: list[str]) -> float:
    names = {0: "ecliptic", 1: "equatorial"}
    settings = {value.strip(): label(value) for value in _SETTING.findall(text)}
    planes = {each.equatorial for each in settings.values() if each and each.equatorial in names}
    mentions = [
        (int(not re.match("ecl|emo|mj2000ec", found[0])), _is_disowned(found))
        for found in _FRAME_MENTION.finditer(_SYSTEM_OF_ECLIPTIC.sub(" ", text))
    ]
    # A line such as `frame: ecliptic` outweighs prose, but ICRF alone names no plane.
    if len(planes) == 1 and not (mentions and re.search(_SYSTEM, " ".join(settings))):
        return planes.pop()
    if not mentions and (unknown := [value for value, each in settings.items() if not each]):
        raise InputError(
            f"its frame {unknown[0]!r:.30} is not known; use ecliptic or equatorial J2000"
        )
    return _one(mentions, "frame", names, notes)


def _centre(text: str, notes: list[str]) -> float:
    mentions = list(_centres_in(text))
    names = {id: centres.BODIES[id].name if id != SUN else "the Sun" for id, _ in mentions}
    id = _one(mentions, "centre", names, notes)
    if id in centres.BODIES and id != SSB and not re.search("cent(?:er|re|ric|ral)|origin", text):
        notes.append(f"is read as centred on {names[int(id)]}, which a comment seems to say.")
    return id


def _centres_in(text: str) -> Iterator[tuple[int, bool]]:
    for found in _CENTRE_MENTION.finditer(text):
        name = next(filter(None, found.groups()))
        id = centres.centre_id(re.sub(r"'s\b", "", name))
        if id is None:
            raise InputError(f"its centre {name!r:.30} is not known; export it about the Sun")
        yield id, _is_disowned(found)


def _is_disowned(mention: re.Match[str]) -> bool:
    """Whether a frame or centre is named as what the file is not, or was turned from."""
    before = mention.string[max(mention.start() - 40, 0) : mention.start()]
    after = mention.string[mention.end() : mention.end() + 40]
    is_origin = re.match(r" ?(?:j2000 )?(?:to|-+>) ?(?:ecl|equ|icr|helio|bary|geo)", after)
    return bool(is_origin or _DISOWNED.search(before))


def _one(
    mentions: list[tuple[int, bool]], kind: str, names: dict[int, str], notes: list[str]
) -> float:
    """The one frame or centre that the mentions leave."""
    named = {value for value, _ in mentions}
    kept = {value for value, is_disowned in mentions if not is_disowned}
    listing = " and ".join(sorted(names[value] for value in named))
    if len(kept) > 1 or (len(named) > 1 and not kept):
        raise InputError(
            f"its comments name {listing}, so its {kind} is ambiguous; name only the one that "
            f"applies, or add a column headed {kind}"
        )
    if named != kept:
        taken = names[next(iter(kept))] if kept else "not stated"
        notes.append(
            f"names {listing} in a comment, which is ambiguous; its {kind} is read as {taken}. "
            f"A column headed {kind} would settle it."
        )
    return kept.pop() if kept else math.nan
