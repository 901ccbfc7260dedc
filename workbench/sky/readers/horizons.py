"""Reader of tables of vectors or elements from JPL Horizons.

A table lies between the lines $$SOE and $$EOE. Its header gives the target, centre, frame, units
and non-gravitational parameters, and its first row is taken as the body's orbit.

Format: the Horizons manual, https://ssd.jpl.nasa.gov/horizons/manual.html.
"""

import math
import re

import numpy as np

from workbench.errors import InputError
from workbench.kernels.jit import Array
from workbench.kernels.units import AU_KM, DAY_S, SUN_GM_KM3_S2, TIME_DAYS
from workbench.sky.body import Body
from workbench.sky.frames import ecliptic_from_equatorial
from workbench.sky.planets import BARYCENTRE, FIRST_JD, LAST_JD, PLANETS
from workbench.sky.readers.assembly import assembled, rows_from_records
from workbench.sky.readers.forces import JPL_NAMES, convert_non_gravitational
from workbench.sky.readers.values import in_tdb, number
from workbench.sky.small_bodies.designations import Identity, identity
from workbench.sky.small_bodies.orbit import state_from_elements
from workbench.sky.small_bodies.orbit_table import STATE, OrbitTable
from workbench.sky.time import time_from_jd

# By NAIF number. Mars lies within a metre of its barycentre; the giants do not.
_PLANET_NAMES = {planet.segments[-1][1]: name for name, planet in PLANETS.items()}
_PLANET_NAMES |= {199: "mercury", 299: "venus", 499: "mars"}
_UNITS = {"AU-D": (1.0, 1.0), "KM-S": (1 / AU_KM, 1 / DAY_S), "KM-D": (1 / AU_KM, 1.0)}  # au, days
_PAIR = re.compile(r"\b([A-Za-z]\w{0,9}) ?= *([-+]?[\d.]+(?:[EeD][-+]?\d+)?)")
_PHYSICAL = {"H": "h_mag", "ALBEDO": "albedo", "GM": "gm_km3_s2", "OCC": "uncertainty"}


def read(text: str, source: str) -> OrbitTable:
    tables = [part for part in text.split("$$EOE") if "$$SOE" in part]
    if not tables:
        raise InputError("it is from Horizons but has no $$SOE table; ask for vectors or elements")
    headers = [table.partition("$$SOE")[0] for table in tables]
    lines = [
        text.count("\n", 0, text.index(table) + len(header)) + 2
        for table, header in zip(tables, headers, strict=True)
    ]
    rows = rows_from_records([_values(*table.split("$$SOE", 1)) for table in tables], lines)
    rows.name(map(_target, headers))
    convert_non_gravitational(rows)
    for row, name in enumerate(rows["name"]):
        if name.lower() in PLANETS and not rows["number"][row]:
            rows.caution("it is in DE440, which serves it better than this file.", row)
    return assembled(rows, source)


def _setting(header: str, name: str, needed: bool = True) -> str:
    found = re.search(rf"^ *{name} *:([^{{\n]*)", header, re.M | re.I)
    if not found and needed:
        raise InputError(f"its header lacks the line '{name}'; save the whole of Horizons' output")
    return found[1].strip() if found else ""


def _target(header: str) -> Identity:
    return identity(re.sub(r" *\((-?\d+|spacecraft)\)", "", _setting(header, "Target body name")))


def _values(header: str, table: str) -> dict[str, float]:
    output = _setting(header, "Output type", needed=False)
    if not output.upper().startswith("GEOMETRIC"):
        raise InputError(
            "it is not a table of geometric states; ask Horizons for vectors or elements, "
            "with no corrections"
        )
    label, jd, row = _first_row(header, table)
    jd = float(in_tdb(np.array([jd]), label.removeprefix("JD"))[0])
    state = _from_elements(header, row) if "EC" in row else _from_vectors(header, row)
    state = ecliptic_from_equatorial(state) if _is_equatorial(header) else state
    if (centre := _centre(header)) and FIRST_JD <= jd <= LAST_JD:
        state = state + centre.state(time_from_jd(jd))
    stated = {key: number(value) for key, value in _PAIR.findall(header)}
    return {
        **dict(zip(STATE, state, strict=True)),
        **{ours: stated[key] for key, ours in (JPL_NAMES | _PHYSICAL).items() if key in stated},
        "epoch_jd_tdb": jd,
        "diameter_km": 2 * stated.get("RAD", math.nan),
    }


def _first_row(header: str, table: str) -> tuple[str, float, dict[str, float]]:
    """The label of the date, the date, and the values by their labels."""
    legend = re.search(r"^ *(JD[A-Z]{2,3})\b([^*]*)\*+\s*\Z", header, re.M)
    first, *others = table.strip().split("\n", 12)
    if not legend:
        raise InputError("the labels above $$SOE are missing; save the whole of Horizons' output")
    if "," in legend[2]:
        labels, cells = legend[2].split(",")[1:], first.split(",")[1:]
    else:
        labels = legend[2].split()
        cells = re.sub(r"[A-Za-z]\w* ?=", " ", "\n".join(others)).split()
        labels = [label for label in labels if "delta" not in label.lower()]
    if len(cells) < len(labels) or "=" in cells[: len(labels)]:
        raise InputError("its first row is cut short; save the whole of Horizons' output")
    row = {key.strip().upper(): number(cell) for key, cell in zip(labels, cells, strict=False)}
    return legend[1], number(re.split("[,=]", first)[0]), row


def _units(header: str) -> tuple[float, float]:
    units = _setting(header, "Output units").partition(",")[0].upper()
    if units not in _UNITS:
        raise InputError(f"its units {units!r:.20} are not known; ask for km and seconds")
    return _UNITS[units]


def _from_vectors(header: str, row: dict[str, float]) -> Array:
    if missing := [name.upper() for name in STATE if name.upper() not in row]:
        raise InputError(f"it lacks {', '.join(missing)}; ask Horizons for position and velocity")
    au, days = _units(header)
    return (
        np.array([row[name.upper()] for name in STATE]) * au * np.repeat([1, TIME_DAYS / days], 3)
    )


def _from_elements(header: str, row: dict[str, float]) -> Array:
    """The state from a row of elements. They are for the file's GM, which may not be the Sun's."""
    au, days = _units(header)
    q, e, *angles, mean_deg, mean_motion = (
        row.get(key, math.nan) for key in ("QR", "EC", "IN", "OM", "W", "MA", "N")
    )
    value, _, unit = _setting(header, "Keplerian GM", bool(_centre(header))).partition(" ")
    gm_km3_s2 = number(value) * (AU_KM**3 / DAY_S**2 if "au" in unit else 1)
    gm = gm_km3_s2 / SUN_GM_KM3_S2 if value else 1.0
    if not (
        q > 0 and e >= 0 and mean_motion > 0 and gm > 0 and math.isfinite(mean_deg + sum(angles))
    ):
        return np.full(6, np.nan)
    elapsed = (
        (math.remainder(mean_deg, 360) if e < 1 else mean_deg) / mean_motion * days / TIME_DAYS
    )
    i_deg, node_deg, peri_deg = angles
    state = state_from_elements(q * au, e, i_deg, node_deg, peri_deg, elapsed * math.sqrt(gm))
    return state * np.repeat([1, math.sqrt(gm)], 3)


def _is_equatorial(header: str) -> bool:
    plane = _setting(header, "Coordinate syste?m", needed=False)
    frame = f"{_setting(header, 'Reference frame')} {plane}".strip().lower()
    if not re.search("1950|fk4|of date|body|node", frame):
        if "ecliptic" in frame:
            return False
        if re.search("icrf|earth mean equator", frame):
            return True
    raise InputError(f"its frame {frame!r:.50} is not supported; ask for ICRF or ecliptic J2000")


def _centre(header: str) -> Body | None:
    name, site = _setting(header, "Center body name"), _setting(header, "Center-site name", False)
    code = int(found[1]) if (found := re.search(r"\((\d{1,9})\)", name)) else -1
    if site.upper() in ("", "BODY CENTER", "GEOCENTRIC"):
        if code in (0, 10):
            return None if code else BARYCENTRE
        if code in _PLANET_NAMES:
            return PLANETS[_PLANET_NAMES[code]]
    raise InputError(f"its centre, {name:.30} at {site:.30}, is not in DE440; ask for @sun")
