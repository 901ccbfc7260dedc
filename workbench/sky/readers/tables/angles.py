"""The angles of a table, in degrees. Radians are never taken for degrees in silence."""

import math
import re

import numpy as np

from workbench.errors import InputError
from workbench.kernels.jit import Array
from workbench.sky.readers.elements import APSES, PLACES
from workbench.sky.readers.tables.cells import Cells
from workbench.sky.readers.tables.headings import ANGLES_DEG, Heading

NAMES = ("i_deg", "node_deg", "peri_deg", "peri_longitude_deg", *PLACES[:-1])
_TURN = 2 * math.pi + 1e-3
_REMEDY = "put (rad) or (deg) after their headings"


def read_angles(cells: Cells) -> None:
    rows = cells.rows
    _read_small_m(cells)
    for name in cells.given(NAMES):
        rows.columns[name] = degrees(cells, cells.heading(name))
    unmarked = [name for name in cells.given(NAMES) if not cells.heading(name).unit]
    if unmarked:
        _question_radians(cells, unmarked)
    for name in cells.given(NAMES[:3]):
        is_radians = cells.heading(name).unit[:3] == "rad" or rows["radians"] == 1
        is_marked_deg = cells.heading(name).unit[:3] == "deg"
        large = is_radians & (not is_marked_deg) & (abs(rows[name]) > 720.1)
        rows.reject(large, f"{cells.heading(name).text!r:.30} is too large to be in radians")
    _question_conventions(cells)


def _question_conventions(cells: Cells) -> None:
    """Warn where tools mean different things by one heading."""
    rows = cells.rows
    if "x" in cells:
        return
    if cells.given(APSES) == ["peri_longitude_deg"]:
        text = "its longitude of perihelion is read as node + argument, though it is retrograde."
        rows.caution(text, rows["i_deg"] > 90)
    if cells.given(APSES) == ["peri_deg"]:
        text = cells.heading("peri_deg").text
        is_marked = re.search("[*`^]", text)
        if is_marked or re.search("(?i)long\\w*\\.? (?:of )?(?:the )?peri", cells.remarks):
            rows.notes.append(
                f"has a column {text!r:.40} that is read as the argument of perihelion; if it is "
                "the longitude, head it varpi."
            )
    is_wrapped = (rows["e"] > 1) & (abs(rows["mean_anomaly_deg"] - 315) < 45)
    if "perihelion_jd_tdb" not in cells:
        text = "its mean anomaly is read as after perihelion; on a hyperbola, before is negative."
        rows.caution(text, is_wrapped)
    if cells.given(PLACES) == ["mean_longitude_deg"]:
        heading = cells.heading("mean_longitude_deg")
        if not heading.word.startswith("mean"):
            rows.notes.append(f"has a column {heading.text!r:.40}, read as the mean longitude.")


def degrees(cells: Cells, heading: Heading) -> Array:
    found = cells.converted(heading, ANGLES_DEG, "deg")
    return found if heading.unit else np.where(cells.rows["radians"] == 1, np.degrees(found), found)


def _read_small_m(cells: Cells) -> None:
    """A small m is the mean anomaly only if nothing else gives the place along the orbit."""
    known, name = cells.meanings.known, "mean_anomaly_deg"
    if "mass_or_anomaly" in cells:
        heading = known.pop("mass_or_anomaly")[0]
        if cells.given([*PLACES, "x"]):
            return
        if _are_like_masses(cells.numbers(heading)):
            raise InputError(
                f"its column {heading.text!r:.20} is ambiguous: it looks like a mass, and nothing "
                "else gives the mean anomaly; head the mean anomaly M"
            )
        known[name] = [heading]
    elif name in cells and cells.heading(name).word == "m" and not cells.heading(name).unit:
        values = cells.numbers(name)
        if _are_like_masses(values) and (values.any() or not cells.heading(name).is_capital):
            cells.rows.notes.append(
                f"has a column {cells.heading(name).text!r} that is ambiguous: it is read as the "
                "mean anomaly, though it looks like a mass. Head it ma if that is right."
            )


def _are_like_masses(values: Array) -> bool:
    """Whether they are like masses of small bodies, in the Sun's mass or in kilograms."""
    values = values[np.isfinite(values)]
    return bool(values.size and ((values >= 0) & ((values < 1e-3) | (values > 720))).all())


def _question_radians(cells: Cells, unmarked: list[str]) -> None:
    """Refuse angles with no unit that all fit in one turn of radians, or warn if they are round."""
    rows = cells.rows
    values = np.array([cells.numbers(name) for name in unmarked])
    # A sum of angles may pass one turn.
    limits = [
        _TURN / 2 if name == "i_deg" else 3 * _TURN if "longitude" in name else _TURN
        for name in unmarked
    ]
    sizes = np.nan_to_num(abs(values))
    small = (sizes <= np.array(limits)[:, None]).all(axis=0) & np.isnan(rows["radians"])
    turning = sizes[[name != "i_deg" for name in unmarked]]
    counts = np.count_nonzero(turning, axis=0)
    is_precise = (abs(sizes - sizes.round(2)) > 1e-9).any(axis=0)
    if "vx" in cells:  # the state is used, and such angles cannot check it
        for name in unmarked:
            rows.columns[name] = np.where(small & np.isfinite(rows["vx"]), np.nan, rows[name])
        small &= np.isnan(rows["vx"])
    if small.all() and (counts.sum() >= 6 or (is_precise & (counts >= 2)).any()):
        raise InputError(f"its angles look like radians, and have no unit; {_REMEDY}")
    is_marked_radians = any(cells.heading(name).unit[:3] == "rad" for name in cells.given(NAMES))
    doubtful = small & sizes.any(axis=0)
    if not small.all() and not is_marked_radians:  # among rows in degrees, chance gives a few
        doubtful &= is_precise & (counts >= 3)
    if not small.all():  # an anomaly may have grown past a turn, or be the only one in radians
        orientation = np.array([name in NAMES[:3] for name in unmarked])
        fits = (sizes > 0) & (sizes <= _TURN) & np.isnan(rows["radians"]) & np.isnan(rows["vx"])
        is_oriented_so = orientation.sum() == 3 and fits[orientation].all()
        is_placed_so = len(rows) >= 3 and fits[~orientation].all(axis=1).any()
        doubtful |= is_precise & (is_oriented_so or is_placed_so or _all_but_i(fits, unmarked))
    rows.caution(
        f"its angles are read as degrees, but some are small enough to be radians; {_REMEDY}.",
        doubtful,
    )


def _all_but_i(fits: np.ndarray, names: list[str]) -> bool:
    others = [name != "i_deg" for name in names]
    return sum(others) >= 3 and bool(fits[others].all())
