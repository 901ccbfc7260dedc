"""The frame, centre, unit of angles and time scale of each row of a table.

A column comes first, then the headings, then the comments, then the file's name.
"""

import math
from collections.abc import Iterator
from unicodedata import normalize

import numpy as np

from workbench.errors import InputError
from workbench.sky.planets import PLANETS
from workbench.sky.readers import labels
from workbench.sky.readers.centres import SSB, SUN, centre_id, squashed
from workbench.sky.readers.labels import Stated
from workbench.sky.readers.tables.cells import Cells
from workbench.sky.readers.tables.headings import Heading
from workbench.sky.small_bodies.orbit_table import ANGLES, STATE
from workbench.sky.time import SCALES

# The FORMAT of Sorcha and OpenOrb: a column that it implies, and its frame. All are in degrees.
_FORMATS = {"KEP": "a_au", "COM": "q_au", "CART": "x", "CAR": "x", "CAREQ": "x"}
_FORMATS |= {f"B{name}": _FORMATS[name] for name in ("KEP", "COM", "CART")}
_NUMERIC = ("equatorial", "centre", "radians")


def read_frames(cells: Cells, source: str) -> None:
    """Set the rows' `equatorial`, `centre`, `radians` and `scale`, where the table states them."""
    rows = cells.rows
    rows.columns["scale"] = np.full(len(rows), "", object)
    for name in cells.given(["format", "centre", "frame", "scale", "equinox"]):
        for heading in cells.meanings.known[name]:
            _read_column(cells, name, heading)
    for heading in [*cells.meanings.known.get("remark", []), *cells.meanings.unknown]:
        _read_if_labels(cells, heading)
    _apply(cells, _in_headings(cells))
    _apply(cells, _in_remarks(cells))
    _read_file_name(cells, source)
    # A spreadsheet's merged cell labels only the first of its rows.
    for name, usual in (("equatorial", 0), ("centre", SUN), ("radians", 0)):
        if (np.nan_to_num(rows[name], nan=usual) != usual).any():
            text = "other rows state a frame, centre or unit, and it states none; check it."
            rows.caution(text, np.isnan(rows[name]))


def is_survey_format(cells: Cells) -> bool:
    """Whether it is one of Sorcha's or OpenOrb's files, whose dates are all MJDs."""
    return "format" in cells and any(text.upper() in _FORMATS for text in cells.texts("format")[:9])


def _apply(cells: Cells, stated: Stated, chosen: np.ndarray | bool = True) -> None:
    for name in _NUMERIC:
        if not math.isnan(value := getattr(stated, name)):
            cells.rows.default(name, np.where(chosen, value, np.nan))
    if stated.scale:
        scales = cells.rows["scale"]
        scales[chosen & (scales == "")] = stated.scale


def _distinct(cells: Cells, heading: Heading) -> Iterator[tuple[str, np.ndarray]]:
    """Each text of a column of labels, and the rows that have it."""
    texts = np.array(cells.texts(heading), object)
    if len(distinct := set(texts) - {""}) > 50:
        raise InputError(f"its column {heading.text!r:.40} has over 50 labels; rename or remove it")
    return ((normalize("NFKC", text).rstrip("."), texts == text) for text in sorted(distinct))


def _read_column(cells: Cells, name: str, heading: Heading) -> None:
    if name == "centre" and "mpc_style" in cells:  # the MPC's web service has another `origin`
        return
    if name == "format" and not is_survey_format(cells):
        cells.meanings.unknown.append(heading)
        return
    for text, chosen in _distinct(cells, heading):
        try:
            _apply(cells, _MEANING_OF[name](cells, text), chosen)
        except InputError as error:
            cells.rows.reject(chosen, str(error))


def _format(cells: Cells, text: str) -> Stated:
    name = text.upper()
    if _FORMATS.get(name) not in cells.meanings.known:
        raise InputError(f"its FORMAT {text!r:.20} is not known, or is not that of the headings")
    return Stated(name == "CAREQ", SSB if name[0] == "B" else SUN, 0)


def _centre(cells: Cells, text: str) -> Stated:
    if (id := centre_id(text)) is not None:
        return Stated(centre=id)
    if (stated := labels.label(text)) and not math.isnan(stated.centre):
        return stated
    raise InputError(f"its centre {text!r:.30} is not known; export it about the Sun")


def _frame(cells: Cells, text: str) -> Stated:
    if squashed(text) in ("j2000", "j20000") and "x" in cells:
        cells.rows.notes.append(
            "gives its frame as J2000, which is ambiguous. It is read as equatorial, as in SPICE; "
            "write ecliptic if its states are that."
        )
        return Stated(equatorial=1)
    if text.lower() == "earth" and cells.heading("frame").word == "refplane":  # astroquery's word
        return Stated(equatorial=1)
    if text.lower() in PLANETS or (text.lower() != "unspecified" and not labels.label(text)):
        raise InputError(f"its frame {text!r:.30} is not known; use ecliptic or equatorial J2000")
    return labels.label(text) or Stated()


def _scale(cells: Cells, text: str) -> Stated:
    if text.upper() not in SCALES:
        raise InputError(f"its time scale {text!r:.20} is not known; give dates in TDB, TT or UTC")
    return Stated(scale=text)


def _equinox(cells: Cells, text: str) -> Stated:
    if "2000" not in text:
        raise InputError("the equinox is not J2000")
    return labels.label(text) or Stated()


_MEANING_OF = {
    "format": _format,
    "centre": _centre,
    "frame": _frame,
    "scale": _scale,
    "equinox": _equinox,
}


def _read_if_labels(cells: Cells, heading: Heading) -> None:
    """Honour a column of labels under any heading, and report a frame that a remark mentions."""
    texts = set(cells.texts(heading)) - {""}
    # Two letters, or the name of a planet, may stand for anything.
    if 0 < len(texts) <= 50 and all(map(labels.label, texts)) and any(map(_is_telling, texts)):
        for text, chosen in _distinct(cells, heading):
            _apply(cells, labels.label(text) or Stated(), chosen)
        if heading in cells.meanings.unknown:
            cells.meanings.unknown.remove(heading)
    elif labels.mentions_frame(" ".join(texts)):
        chosen = np.array([labels.mentions_frame(text) for text in cells.texts(heading)])
        cells.rows.caution(
            f"its column {heading.text!r:.40} seems to mention a frame or a unit, and is not used; "
            "state those in columns headed frame and centre, and in the headings.",
            chosen,
        )


def _is_telling(text: str) -> bool:
    words = ("2000", "rad", "deg", "heliocent", "gcr", "utc", "tdb", "tai")
    return labels.mentions_frame(text) or any(word in text.lower() for word in words)


def _in_headings(cells: Cells) -> Stated:
    names = cells.given(STATE if "vx" in cells else ["a_au", "q_au", "e", *ANGLES])
    words = {cells.heading(name).frame for name in names} - {""}
    stated = labels.label(" ".join(words))
    if words and not stated:
        raise InputError(
            f"its headings name {' and '.join(sorted(words))}, which is ambiguous; keep the "
            "columns of one frame"
        )
    return stated or Stated()


def _in_remarks(cells: Cells) -> Stated:
    """What the comments state. They are not questioned on what the columns have settled."""
    rows = cells.rows
    settled = {name for name in ("equatorial", "centre") if not np.isnan(rows[name]).any()}
    return labels.in_prose(cells.remarks, rows.notes, settled)


def _read_file_name(cells: Cells, source: str) -> None:
    rows, stated = cells.rows, labels.in_file_name(source)
    is_turned = stated.equatorial == 1 and np.isnan(rows["equatorial"]).any()
    is_moved = stated.centre == SSB and np.isnan(rows["centre"]).any()
    _apply(cells, stated)
    if is_turned or is_moved:
        rows.notes.append(
            f"is read as {labels.frame_text(rows['equatorial'][0], rows['centre'][0])}, not "
            "heliocentric ecliptic, because of its name alone; columns headed frame and centre "
            "would settle it."
        )
