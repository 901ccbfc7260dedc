"""Reader of the Minor Planet Center's table of comets, CometEls.txt.

A line holds a packed designation, the date of perihelion, q, e, the argument of perihelion, the
node, the inclination, the epoch if the orbit is perturbed, two magnitude parameters and the name.
The elements are heliocentric, ecliptic J2000, and dates are TT.

Format: the "Ephemerides and Orbital Elements" format of
https://minorplanetcenter.net/iau/info/CometOrbitFormat.html.
"""

import re

import numpy as np

from workbench.sky.readers.assembly import assembled
from workbench.sky.readers.rows import rows_from_records
from workbench.sky.readers.series import joined_by_name
from workbench.sky.readers.tables.dates import NO_EPOCH
from workbench.sky.readers.values import date_jd, number
from workbench.sky.small_bodies.comet_names import comet_of
from workbench.sky.small_bodies.designations import Identity
from workbench.sky.small_bodies.orbit_table import OrbitTable

# The fields are found by their order, since a copied line loses its leading spaces.
_LINE = re.compile(
    r"^ *(?P<packed>(?:\d{4})?[CPDXAI][\w ]{0,7}?) +(?P<passage>-?\d{1,4} +\d\d? +\d\d?\.\d+)"
    r"(?P<elements>(?: +\d+\.\d+){5}) +(?P<epoch>\d{8}(?= |$))? *(?:-?\d+\.\d* +){0,2}(?P<rest>.*)",
    re.M,
)
_ELEMENTS = ("q_au", "e", "peri_deg", "node_deg", "i_deg")
_NAME_WIDTH = 56


def recognises(head: str) -> bool:
    return _LINE.search(head) is not None


def read(text: str, source: str) -> OrbitTable:
    first = _LINE.search(text)
    above = text.count("\n", 0, first.start() if first else 0)
    numbered = list(enumerate(text.split("\n"), 1))[above:]
    lines = {place: line for place, line in numbered if line.strip() and line[0] != "#"}
    found = [_LINE.match(line + " ") for line in lines.values()]
    rows = rows_from_records([_values(each) if each else {} for each in found], list(lines))
    rows.name(map(_identity, lines.values(), found))
    is_whole = [bool(each and each["rest"].strip()) for each in found]
    rows.reject(~np.array(is_whole), "it is cut short, or is not a comet's line")
    rows.caution(NO_EPOCH, np.array([not (each and each["epoch"]) for each in found]))
    return joined_by_name(assembled(rows, f"Minor Planet Center file {source}"))


def _values(line: re.Match[str]) -> dict[str, float]:
    passage_jd = date_jd(line["passage"], "TT")
    return {
        **dict(zip(_ELEMENTS, map(number, line["elements"].split()), strict=True)),
        "perihelion_jd_tdb": passage_jd,
        "epoch_jd_tdb": date_jd(line["epoch"], "TT") if line["epoch"] else passage_jd,
    }


def _identity(text: str, line: re.Match[str] | None) -> Identity:
    name = line["rest"][:_NAME_WIDTH].split("  ")[0].strip() if line else ""
    if comet_of(name):
        return Identity(0, name)
    packed = line["packed"] if line else text.split()[0]
    return Identity(0, str(comet_of(packed) or name or packed))
