"""The epoch and the time of perihelion in a table."""

import re

import numpy as np

from workbench.errors import InputError
from workbench.kernels.jit import Array
from workbench.kernels.units import DAY_S
from workbench.sky.dates import jd_tdb_of, stated_order
from workbench.sky.readers.elements import PLACES
from workbench.sky.readers.tables.cells import Cells
from workbench.sky.readers.tables.frames import is_survey_format
from workbench.sky.readers.tables.headings import Heading
from workbench.sky.readers.values import date_jd
from workbench.sky.time import DAY_ZERO_JD, MJD_ZERO, in_tdb, scale_named

_EPOCH, _PERIHELION = "epoch_jd_tdb", "perihelion_jd_tdb"
_EPOCHS = (_EPOCH, "epoch_days", "epoch_year")
# A smaller bare number might be a spreadsheet's own count of days, and a larger one YYMMDD.
_BARE_MJD = 5e4, 1e5
_MOST_MJD, _LEAST_JD, _MOST_JD = 3e5, 1e6, 1e7
_CLOCK = re.compile(r"\d\d?:\d\d")
_MOST_GAP_DAYS = 0.11  # JPL rounds its calendar dates to a tenth of a day
NO_EPOCH = "it has no epoch, so its elements are taken to hold at perihelion."


def read_dates(cells: Cells) -> None:
    rows = cells.rows
    _join_clock(cells)
    for name in cells.given([_EPOCH, _PERIHELION]):
        used, *others = cells.meanings.known[name]
        jd = rows.columns[name] = _dates(cells, used, name)
        for other in others:
            if _differs(cells, other, jd):
                cells.note_unused(other, used)
    for name, prefix in ((_EPOCH, "epoch"), (_PERIHELION, "perihelion")):
        if (
            len(parts := cells.given([f"{prefix}_{part}" for part in ("year", "month", "day")]))
            == 3
        ):
            jd = _from_parts(cells, parts)
            if (abs(jd - rows[name]) > 1).any():
                cells.note_unused(cells.heading(parts[0]), cells.heading(name))
            rows.default(name, jd)
            if "h_mag" in cells and cells.heading("h_mag").text == "h":
                rows.notes.append("has a column 'h' that is read as a magnitude, not as an hour.")
        else:
            cells.meanings.unknown.extend(map(cells.heading, parts))
    is_cometary = "q_au" in cells and cells.given(PLACES) == [_PERIHELION]
    if "perihelion_year" in cells or (is_cometary and not cells.given(_EPOCHS)):
        rows.caution(NO_EPOCH, np.isnan(rows[_EPOCH]))
        rows.default(_EPOCH, rows[_PERIHELION])
    if "epoch_days" in cells:  # adam_core's MJD, in whole days and nanoseconds
        nanos = cells.numbers("epoch_nanos") if "epoch_nanos" in cells else 0.0
        jd = MJD_ZERO + cells.numbers("epoch_days") + nanos / (1e9 * DAY_S)
        rows.default(_EPOCH, _in_tdb(cells, jd, ""))
        if not any(rows["scale"]):
            rows.notes.append("names no time scale, so TDB is assumed; add a column time_scale.")


def _join_clock(cells: Cells) -> None:
    """Put the time of day with the date, if it has a column of its own."""
    headings = cells.meanings.known.get(_EPOCH, [])
    # Another date of the table, such as that of discovery, may have a time of day too.
    after = (each for each in headings[1:] if each.place == headings[0].place + 1)
    clock = next((each for each in after if _CLOCK.match(cells.texts(each, 1)[0])), None)
    if clock and not (cells.numbers(headings[0]) < _MOST_JD).any():
        pairs = zip(cells.texts(headings[0]), cells.texts(clock), strict=True)
        cells.columns = {**cells.columns, headings[0].place: [" ".join(pair) for pair in pairs]}
        headings[0] = headings[0]._replace(scale=headings[0].scale or clock.scale)
        headings.remove(clock)


def _dates(cells: Cells, heading: Heading, name: str) -> Array:
    # adam_core's time of perihelion is in TDB, whatever the scale of its epoch.
    scale = heading.scale or ("TDB" if "epoch_days" in cells else "")
    jd = _in_tdb(cells, _from_counts(cells, heading, name), scale)
    if not (unread := np.flatnonzero(np.isnan(jd)).tolist()):
        return jd
    texts, scales = cells.texts(heading), cells.rows["scale"]
    dates = {row: (texts[row], heading.scale or scales[row] or "TDB") for row in unread}
    stated = {heading.scale or scales[row] for row in unread if texts[row].endswith("Z")} - {""}
    if {scale_named(scale) for scale in stated} - {"UTC"}:
        cells.rows.notes.append("has dates that end in Z, so they are read as UTC after all.")
    # One date such as 25/04/2030 shows the order of all.
    orders = {stated_order(text) for text, _ in set(dates.values())} - {None}
    day_first = orders.pop() if len(orders) == 1 else None
    read = {date: _date_or_complaint(*date, day_first) for date in set(dates.values()) if date[0]}
    is_needed = name == _EPOCH or "mean_anomaly_deg" not in cells
    for row, date in dates.items():
        if isinstance(found := read.get(date, np.nan), float):
            jd[row] = found
        elif is_needed:
            cells.rows.faults.setdefault(row, f"under {heading.text!r:.30}, {found}")
    return jd


def _date_or_complaint(text: str, scale: str, day_first: bool | None) -> float | str:
    try:
        return jd_tdb_of(text.strip("'\"="), scale, day_first)
    except InputError as error:
        return str(error)


def _from_counts(cells: Cells, heading: Heading, name: str) -> Array:
    """The Julian dates of the cells that are counts of days, and NaN for the others."""
    counts, kind = cells.numbers(heading), _kind(cells, heading, name)
    is_jd, could_be_mjd = (counts > _LEAST_JD) & (counts < _MOST_JD), abs(counts) < _MOST_MJD
    if not kind:
        is_mjd = (counts >= _BARE_MJD[0]) & (counts < _BARE_MJD[1])
        return np.select([is_mjd, is_jd], [counts + MJD_ZERO, counts], np.nan)
    is_other = could_be_mjd & (counts > 15_000) if kind == "jd" else is_jd
    if heading.unit in DAY_ZERO_JD and is_other.any():
        found = "an MJD" if kind == "jd" else "a Julian date"
        cells.rows.notes.append(
            f"has {found} under {heading.text!r:.40}, and it is read as that; correct the heading."
        )
    if kind == "mjd" and name == _EPOCH and ((counts > 0) & (counts < 40_000)).all():
        cells.rows.notes.append(
            f"has MJDs from before 1968 under {heading.text!r:.40}. If they count from the year "
            "2000, head them mjd2000; if they are GMAT's, add 29999.5."
        )
    jd = np.where(is_other, counts + MJD_ZERO * (kind == "jd"), counts + DAY_ZERO_JD[kind])
    return np.where(abs(counts) < _MOST_JD, jd, np.nan)  # 20251121 is a calendar date


def _kind(cells: Cells, heading: Heading, name: str) -> str:
    """Which count of days a column holds, if its heading or its format tells."""
    if heading.unit in DAY_ZERO_JD:
        return heading.unit
    if heading.unit not in ("", "cal", "calendar", "iso", "date", "yyyymmdd", "yyyymmddddd"):
        raise InputError(
            f"the unit of {heading.text!r:.40} is not known; use jd, mjd, mjd2000 or a date"
        )
    if is_survey_format(cells) or "epoch_days" in cells:
        return "mjd"
    # The time of perihelion is counted as the epoch is, unless it is far from that.
    epoch_kind = cells.heading(_EPOCH).unit if name == _PERIHELION and _EPOCH in cells else ""
    if epoch_kind in ("mjd", "mjd2000"):
        gaps_days = abs(cells.numbers(heading) - cells.numbers(_EPOCH))
        return epoch_kind if (gaps_days < 20_000).any() else ""
    return ""


def _in_tdb(cells: Cells, jd: Array, scale: str) -> Array:
    if scale:
        return in_tdb(jd, scale)
    scales = cells.rows["scale"]
    for each in set(scales) - {""}:
        jd[scales == each] = in_tdb(jd[scales == each], each)
    return jd


def _differs(cells: Cells, other: Heading, jd: Array) -> bool:
    """Whether a second column of dates disagrees, in the first rows, with the one that is used."""
    texts, counts = cells.texts(other, 20), cells.numbers(other, 20)
    if other.unit in DAY_ZERO_JD:
        found = counts + DAY_ZERO_JD[other.unit]
    else:
        found = np.array([date_jd(text) for text in texts])
    is_given = np.array([bool(text) for text in texts]) & np.isfinite(jd[:20])
    return bool((is_given & ~(abs(found - jd[:20]) < _MOST_GAP_DAYS)).any())


def _from_parts(cells: Cells, parts: list[str]) -> Array:
    columns = ([text.removesuffix(".0") for text in cells.texts(part)] for part in parts)
    dates = [" ".join(each) for each in zip(*columns, strict=True)]
    read = {text: date_jd(text) for text in set(dates)}
    return _in_tdb(cells, np.array([read[text] for text in dates]), "")
