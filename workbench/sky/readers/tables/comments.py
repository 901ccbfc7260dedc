"""What a table's comments say of its frame, centre, angles and time scale.

A comment that is a label, or a line such as `frame: ICRF`, declares. Other prose only suggests, so
whatever it changes is reported.
"""

import math
import re
import unicodedata
from collections.abc import Iterator

from workbench.errors import InputError
from workbench.sky.readers import centres, labels
from workbench.sky.readers.centres import SSB, SUN
from workbench.sky.readers.labels import Stated

_KEY = re.compile(
    r"(?:(?P<frame>(?:ref(?:erence)? ?)?(?:frame|plane)|ref ?sys"
    r"|coord(?:inate)? ?(?:system|systm|sys))"
    r"|(?P<centre>(?:cent(?:er|re)|central body)(?: body)?(?: name)?|location)|(?P<origin>origin)"
    r"|(?P<other>(?:time ?)?scale|time ?system"
    r"|units?|angles?))(?: *[:=] *| (?=(?:500)?@))(?P<value>.+)"
)
_PLANET = "mercury|venus|earth[- ]moon|earth|moon|mars|jupiter|saturn|uranus|neptune"
_CENTRE = rf"(?:sun|ssb|emb|(?:solar[- ]system'?s? )?barycent\w+|{_PLANET})(?: barycent\w+)?"
_FRAME_MENTION = re.compile(
    r"\be[ck]lip\w*|\b(?:ae?|e)[qc]uator\w*|\beme ?j?2000|\bemo2000|mj2000 ?e[cq]|\b[ighb]cr[fs]"
    r"|\bfk5|\beclm\b|\bequm\b|\bequ ?j2000|j2000 equ\b"
)
_CENTRE_MENTION = re.compile(
    r"(?:relative to|\bw\.?r\.?t\.?|respect to|cente?red (?:on|at)|\babout"
    rf"|origin(?: at| is| ?[:=])) *(?:the )?({_CENTRE})(?![-'\w])"
    rf"|\b({_CENTRE})[- ]?cent(?:e?red|ric)|\b(500@\d+|[bg]cr[fs])"
    rf"|\b((?:(?:{_PLANET})[- ])?barycent\w+|heliocent\w+|geocent\w+|ssb\b)"
)
# Phrases that use the same words for other things than the frame.
_OTHER_SENSES = re.compile(
    r"centric (?:dynamical|coordinate time|julian|distance|range|approach|fly-?by)"
    r"|equatorial (?:radi|diam|ridge|bulge)|ecliptic (?:lat|lon)|\brad *[=/]|\bdeg\w* */"
    r"|(?<!solar[- ])system barycent"
    r"|(?:moid|delta.?v|distances?|approach(?:es)?|inclinations?|speeds?|data|notes?|information)"
    r"(?: \w+)? (?:relative to|w\.?r\.?t|with respect to|about)"
)
_SUBJECT = re.compile(r"state|vector|position|element|coordinate|frame|eclip|equator|icr[fs]|2000")
# In "ICRF, ecliptic", the first word names the system and the second the plane.
_SYSTEM = r"\b(?:[ighb]cr[fs]\d?|fk5)"
_GAP = r"(?:[^\w>]|\d|j2000|mean|frame|plane|reference|coordinate system|\w+centric){0,30}"
_SYSTEM_OF_ECLIPTIC = re.compile(rf"{_SYSTEM}(?={_GAP}eclip)|(?<=ecliptic){_GAP}{_SYSTEM}")
_UNSUPPORTED = re.compile(
    r"b1950|fk4|(?:equinox|ecliptic|equator) of date|invariable plane|\bteme\b|\bitrf|galactic [fc]"
)
_DISOWNED = re.compile(r"\b(?:from|not|non|rather than|instead of|was|originally)[- ](?:\w+ )?$")
_ABOUT_ANGLES = re.compile(r"angles?\b|units?\b|\bin (?:radians|degrees)|[(\[](?:rad|deg)")
_RADIANS, _DEGREES = re.compile(r"\brad(?:ians?)?\b"), re.compile(r"\bdeg(?:rees?)?\b|°")
_SCALE = re.compile(
    r"\b(?:epoch|time|date|m?jd)s?(?: are| is)?(?: in| ?[:=(]) ?(tdb|tdt|tt|utc|tai)\b"
)


def mentions_frame(text: str) -> bool:
    """Whether text names a frame, radians or a centre other than the Sun."""
    text = _plain(text)
    return bool(_FRAME_MENTION.search(text) or re.search(r"barycent|geocent|\bssb\b|radian", text))


def declared(text: str) -> Iterator[Stated]:
    """What each label, and each `key: value`, in the comments states."""
    for line in _plain(text).split("\n"):
        pieces = [each.strip(" \t%!*/\"'.()[]") for each in re.split(r"[;#,]", line[:1000])]
        keyed = [found for found in map(_KEY.fullmatch, pieces) if found]
        yield from filter(None, (_of_key(each, each["value"].strip("\"' ")) for each in keyed))
        # Beside prose a label may be about anything, and so may two letters or J2000 alone.
        bare = [piece for piece in pieces if piece and not _KEY.fullmatch(piece)]
        stated = [labels.frame_label("", piece) for piece in bare]
        if all(stated) and ">" not in line and all(len(piece) > 2 for piece in bare):
            yield from (each._replace(j2000=math.nan) for each in stated if each)
        elif re.search("j2000", line) and re.search(r"\b(?:spice|gmat|stk)\b", line):
            yield Stated(j2000=1)


def is_contradictory(text: str) -> bool:
    """Whether the comments name both planes, or both the Sun and the barycentre."""
    text = _plain(text)
    origins = {bool(found[1]) for found in re.finditer(r"(heliocent)|barycent|\bssb\b", text)}
    return len({plane for plane, _ in _frames_in(text)}) > 1 or len(origins) > 1


def suggested_frame(text: str, notes: list[str]) -> float:
    """Whether prose suggests the equator. Doubts go into `notes`, or are refused."""
    if found := _UNSUPPORTED.search(text := _plain(text)):
        raise InputError(f"its frame ({found[0]}) is not J2000; export it in ecliptic J2000")
    return _one(_frames_in(text), "frame", {0: "ecliptic", 1: "equatorial"}, notes)


def suggested_centre(text: str, notes: list[str], may_be_a_planet: bool) -> float:
    mentions = []
    for line in _plain(text).split("\n"):
        for found in _CENTRE_MENTION.finditer(line):
            name = re.sub(r"'s\b", "", next(filter(None, found.groups())))
            id = (labels.centre_label(name) or Stated()).centre
            is_likely = may_be_a_planet and (_SUBJECT.search(line) or "origin" in found[0])
            if id in (SUN, SSB) or (id in centres.BODIES and is_likely):
                mentions.append((int(id), _is_disowned(found)))
            elif may_be_a_planet or _SUBJECT.search(line):
                notes.append(f"mentions {name} in a comment, which is not taken as its centre.")
    names = {id: centres.BODIES[id].name if id != SUN else "the Sun" for id, _ in mentions}
    return _one(mentions, "centre", names, notes)


def suggested_units(text: str) -> Stated:
    """The unit of angles and the time scale, from the lines that are about those."""
    lines = _plain(text).split("\n")
    angles = " ".join(line for line in lines if _ABOUT_ANGLES.search(line))
    radians, degrees = bool(_RADIANS.search(angles)), bool(_DEGREES.search(angles))
    scales = {
        scale for line in lines if not re.search(r"\d-\d", line) for scale in _SCALE.findall(line)
    }
    return Stated(
        radians=float(radians) if radians != degrees else math.nan,
        scale=scales.pop() if len(scales) == 1 else "",
    )


def _plain(text: str) -> str:
    """In lower case, without accents, with run-together words apart and other senses removed."""
    text = re.sub(r"(?<=[a-z])(?=E[qc])|_", " ", text)
    if not text.isascii():
        text = "".join(
            c for c in unicodedata.normalize("NFD", text) if not unicodedata.combining(c)
        )
    text = re.sub(r"cent(?:er|re) of mass of the solar system", "ssb", text.lower())
    text = re.sub("zentrisch", "centric", text)
    return _OTHER_SENSES.sub("?", text)


def _frames_in(text: str) -> list[tuple[int, bool]]:
    """For each mention of a plane, whether it is the equator and whether it is disowned."""
    return [
        (int(not re.match("e[ck]l|emo|mj2000 ?ec", found[0])), _is_disowned(found))
        for found in _FRAME_MENTION.finditer(_SYSTEM_OF_ECLIPTIC.sub(" ", text))
    ]


def _of_key(keyed: re.Match[str], value: str) -> Stated | None:
    if keyed["other"]:
        return labels.label(value)
    if keyed["origin"]:  # it may be where the data or the body came from
        stated = labels.centre_label(value)
        return stated if stated and stated.centre in (SUN, SSB) else None
    kind = "frame" if keyed["frame"] else "centre"
    stated = labels.frame_label(keyed[0], value) if keyed["frame"] else labels.centre_label(value)
    is_prose = mentions_frame(value) or re.search("helio|sun|2000", value) or "location" in keyed[0]
    if not stated and not is_prose:
        raise InputError(f"its {kind} {value!r:.30} is not known; use heliocentric ecliptic J2000")
    return stated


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
